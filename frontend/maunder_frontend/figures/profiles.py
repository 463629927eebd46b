"""The fields of a one-dimensional run, as points over the exact solution where one is known."""

from collections.abc import Iterator, Sequence

import numpy as np

from maunder_frontend.figures import labels, style
from maunder_frontend.figures.output import Array, Group, Output
from maunder_frontend.figures.panel import Json, Panel, View
from maunder_frontend.figures.thinning import extreme_indices

_MOST_POINTS = 2000
_EXACT = "_exact"
_ORDER = ("rho", "u", "p", "ss", "b")


def profiles(output: Output, view: View) -> Iterator[Panel]:
    """A panel for each scalar and each vector."""
    if (slices := output.groups.get("slices")) is None:
        return
    quantities: dict[str, list[str]] = {key: [] for key in _ORDER}
    for name in profile_names(slices):
        quantities.setdefault(name[0] if labels.is_component(name) else name, []).append(name)
    for key, names in quantities.items():
        if names:
            yield _panel(slices, view, key, names)


def profile_names(slices: Group) -> list[str]:
    return [
        name
        for name in slices.variables
        if slices.dims(name) in (["x"], ["y"], ["z"])
        and not name.endswith((_EXACT, "_mesh"))
        and _matters(slices, name)
    ]


def profile(slices: Group, name: str, row: int) -> tuple[Array, Array]:
    values = slices.row(name, row)
    kept = extreme_indices(values, _MOST_POINTS)
    return slices.coordinate(slices.dims(name)[0])[kept], values[kept]


def has_exact_solution(output: Output) -> bool:
    slices = output.groups.get("slices")
    return slices is not None and any(name.endswith(_EXACT) for name in slices.variables)


def _matters(slices: Group, name: str) -> bool:
    """Whether a field is anything but zero, as the components across a 1-D flow often are."""
    rows = {0, slices.length // 2, slices.length - 1}
    return name + _EXACT in slices or any(slices.row(name, row).any() for row in rows)


def _panel(slices: Group, view: View, key: str, names: Sequence[str]) -> Panel:
    row, (axis,) = slices.nearest(view.time), slices.dims(names[0])
    traces = [
        trace
        for index, name in enumerate(names)
        for trace in _traces(slices, view, name, row, index)
    ]
    first = names[0]
    title = labels.vector_name(first) if labels.is_component(first) else slices.long_name(first)
    quantity = labels.symbol(first) if len(names) == 1 else labels.vector_symbol(first)
    figure = style.figure(
        view,
        traces,
        style.axis(view, f"position {labels.literal(axis)}"),
        style.axis(view, quantity),
    )
    caption = f"At {labels.at_time(slices.times[row])}."
    if len(traces) > len(names):
        caption += " Points are computed; the line is the exact solution."
    elif any(name + _EXACT in slices for name in names):
        caption += " The exact solution does not hold at this time."
    return Panel(f"profile-{key}", labels.capitalised(title), caption, figure)


def _traces(slices: Group, view: View, name: str, row: int, index: int) -> list[Json]:
    positions, values = slices.coordinate(slices.dims(name)[0]), slices.row(name, row)
    kept, line = extreme_indices(values, _MOST_POINTS), style.theme(view).line(index)
    computed = style.curve(name, labels.symbol(name), positions[kept], values[kept], line)
    if name + _EXACT not in slices:
        return [computed]
    computed |= {"mode": "markers", "marker": {"size": 5, "color": line["color"], "opacity": 0.55}}
    exact = slices.row(name + _EXACT, row)[kept]
    if np.isnan(exact).all():
        return [computed]
    thin = {"color": style.theme(view).ink, "width": 1}
    label = f"exact {labels.symbol(name)}"
    return [computed, style.curve(name + _EXACT, label, positions[kept], exact, thin)]
