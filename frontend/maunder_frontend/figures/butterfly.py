"""Plane averages against time and position. For a magnetic field, that is a butterfly diagram."""

from collections.abc import Iterator, Mapping
from functools import lru_cache

import numpy as np

from maunder_frontend.figures import labels, style
from maunder_frontend.figures.output import Array, Group, Output
from maunder_frontend.figures.panel import Panel, View
from maunder_frontend.figures.thinning import bucket_size, centres, strongest

_MOST_TIMES = 1024
_MOST_POSITIONS = 256
_FIELD = ("bx", "by", "bz")
_SCALES = {"absolute": "One scale", "each": "Normalise each time"}

#: The strongest field is judged over this many rows, so that the choice does not flicker.
_RECENT_ROWS = 16


def butterfly(output: Output, view: View) -> Iterator[Panel]:
    averages = output.averages
    options = {
        f"{name}.{axis}": f"{labels.plain_symbol(name)} along {axis}"
        for axis, group in averages.items()
        for name in group.variables
    }
    if not options:
        return
    field = _strongest_field(averages)
    if field:
        options = {"strongest": "Strongest mean field", **options}
    density = next((key for key in options if key.startswith("rho.")), None)
    choice = view.control("butterfly.field", "Quantity", options, None if field else density)
    scale = view.control("butterfly.scale", "Scale", _SCALES)
    chosen = field if field and choice.value == "strongest" else choice.value
    name, _, axis = chosen.rpartition(".")

    times, positions, values = _history(averages[axis], name, axis)
    label = labels.symbol(name) if len(averages) == 1 else f"mean {labels.symbol(name)}"
    if scale.value == "each":
        values, label = _normalised(values), f"{label} / its maximum"
    image = style.image(view, label, times, positions, values, signed=labels.is_component(name))
    figure = style.figure(
        view,
        [{**image, "zsmooth": "best" if len(times) > 1 else False}],
        style.axis(view, "time t", showgrid=False),
        style.axis(view, f"position {labels.literal(axis)}", showgrid=False),
        shapes=style.time_mark(view),
    )
    what = labels.described(name, averages[axis].long_name(name).removeprefix("mean "))
    how = f", averaged over planes of constant {axis}," if len(averages) > 1 else ""
    caption = f"{what}{how} against {axis} and time."
    title = "Butterfly diagram" if name in _FIELD else "Space-time diagram"
    yield Panel("butterfly", title, caption, figure, [choice, scale])


def _strongest_field(averages: Mapping[str, Group]) -> str | None:
    """The component and axis of greatest variation. An imposed, uniform field does not count."""
    strengths = {}
    for axis, group in averages.items():
        for name in filter(group.__contains__, _FIELD):
            recent = group.rows(name, max(0, group.length - _RECENT_ROWS))
            strengths[f"{name}.{axis}"] = float(np.nan_to_num(recent.var(axis=1)).sum())
    return max(strengths, key=strengths.__getitem__, default=None)


@lru_cache(maxsize=16)
def _history(group: Group, name: str, axis: str) -> tuple[Array, Array, Array]:
    signed, positions = labels.is_component(name), group.coordinate(axis)
    rows = bucket_size(group.length, _MOST_TIMES)
    columns = bucket_size(len(positions), _MOST_POSITIONS)
    values = np.concatenate(
        [strongest(batch, rows, 0, signed=signed) for batch in group.batches(name, rows)]
    )
    values = strongest(values, columns, 1, signed=signed)
    return centres(group.times, rows), centres(positions, columns), values


def _normalised(values: Array) -> Array:
    peaks = np.nan_to_num(np.abs(values)).max(axis=1, keepdims=True)
    return np.asarray(values / np.where(peaks > 0, peaks, 1))
