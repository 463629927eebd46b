"""Performs the studies, and gathers what they find as plain data."""

import tempfile
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeAlias

from maunder.spec import SpecError
from maunder.store import RunError
from maunder.validation.figures import Figure
from maunder.validation.findings import Check, Study, Table
from maunder.validation.laboratory import Laboratory
from maunder.validation.studies import STUDIES

#: Plain data, fit for JSON. docs/validation.md lists its keys.
Results: TypeAlias = dict[str, Any]

_FORMAT_VERSION = 1


def validate(
    *,
    quick: bool = False,
    only: Iterable[str] | None = None,
    threads: int | None = None,
    on_study: Callable[[Results], None] | None = None,
) -> Results:
    """Every study's checks and figures, or those of the keys in `only`.

    `on_study` is given each study's results as soon as they are known.
    """
    chosen = (
        [k for k, s in STUDIES.items() if not (quick and s.is_long)] if only is None else [*only]
    )
    if not chosen or not set(chosen) <= set(STUDIES):
        raise ValueError(f"choose one or more of the studies {', '.join(STUDIES)}")
    studies = []
    for key in chosen:
        with tempfile.TemporaryDirectory(prefix="maunder-validate-") as folder:
            studies.append(_perform(STUDIES[key], Laboratory(Path(folder), quick, threads)))
        if on_study:
            on_study(studies[-1])
    return {
        "format_version": _FORMAT_VERSION,
        "maunder_version": version("maunder"),
        "quick": quick,
        "passed": all(study["passed"] for study in studies),
        "studies": studies,
    }


def _perform(study: Study, laboratory: Laboratory) -> Results:
    found: dict[type, list[Results]] = {Check: [], Figure: [], Table: []}
    error = None
    try:
        for finding in study.perform(laboratory):
            found[type(finding)].append(finding.as_data())
    except (RunError, SpecError) as failure:
        error = f"A run failed. {failure}"
    except (
        ValueError,
        LookupError,
        ArithmeticError,
    ) as failure:  # as when a wind has no sonic point
        error = f"A result is too far out to be measured: {failure!r}"
    return {
        "key": study.key,
        "title": study.title,
        "paper": study.paper,
        "presets": laboratory.presets,
        "method": study.method,
        "corrections": list(study.corrections),
        "passed": error is None and all(check["passed"] for check in found[Check]),
        "error": error,
        "checks": found[Check],
        "tables": found[Table],
        "figures": found[Figure],
    }
