"""The numbers that say whether a run can be trusted."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from maunder_frontend.figures import labels
from maunder_frontend.figures.output import Group, Output

#: Beyond this share of the budget, a drift is likely to show in the results.
_LARGE_DRIFT = 0.01
ADVICE = f"Beyond {_LARGE_DRIFT:.0%} (⚠), try more points or more diffusion."

_NUMBERS = {
    "mesh_reynolds": "Mesh Reynolds",
    "mesh_reynolds_magnetic": "Mesh magnetic Reynolds",
    "mach": "Mach number",
}


@dataclass(frozen=True)
class Reading:
    """One entry of the health strip. All of its text is plain."""

    id: str
    """The series that it comes from."""
    label: str
    text: str
    meaning: str
    is_worrying: bool = False


def health(output: Output, time: float | None = None) -> list[Reading]:
    """The readings that a run has, at the record nearest to a time; by default the latest."""
    series = output.groups.get("series")
    return list(_readings(series, series.nearest(time))) if series else []


def _readings(series: Group, row: int) -> Iterator[Reading]:
    for name in series.variables:
        if name.endswith("_drift") and not name.startswith("custom_"):
            drift = float(series.row(name, row))
            label, is_large = name.replace("_", " ").capitalize(), not abs(drift) < _LARGE_DRIFT
            text = f"{_short(100 * drift)}%" if 1e-4 <= abs(drift) < 100 else _short(drift)
            meaning = f"{labels.capitalised(series.long_name(name))}. {ADVICE}"
            yield Reading(name, label, text, meaning, is_large)
    for name, label in _NUMBERS.items():
        if name in series:
            yield Reading(name, label, _short(float(series.row(name, row))), series.long_name(name))
    if "dt_limit" in series:
        cause = series.attributes_of("dt_limit")["causes"][int(series.row("dt_limit", row))]
        yield Reading("dt_limit", "Step limited by", cause, series.long_name("dt_limit"))


def _short(value: float) -> str:
    return (
        labels.number(value, 2 if abs(value) < 1 else 3) if math.isfinite(value) else "not finite"
    )
