"""A sweep's result against its parameter."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from maunder_frontend.figures import labels, style
from maunder_frontend.figures.output import Array
from maunder_frontend.figures.panel import Json, Panel, View

#: Positive values that span more than this ratio start on a logarithmic axis.
_WIDE_RATIO = 20


def sweep_panel(
    points: Sequence[Mapping[str, Any]], results: Mapping[str, Sequence[float | None]], view: View
) -> Panel | None:
    """`points` has each run's parameters, and each of `results` a value for each run, or None.

    There is a line for each combination of the other parameters.
    """
    if not (points and results):
        return None
    result = view.control("sweep.result", "Result", {name: name for name in results})
    parameter = view.control("sweep.parameter", "Against", {key: key for key in points[0]})
    places = [point[parameter.value] for point in points]
    values = np.array(results[result.value], float)

    ticks: Json = {}
    if all(type(place) in (int, float) for place in places):
        x = np.array(places, float)
    else:
        kinds = list(dict.fromkeys(map(_text, places)))
        x = np.array([kinds.index(_text(place)) for place in places], float)
        ticks = {"tickvals": list(range(len(kinds))), "ticktext": list(map(labels.literal, kinds))}
    scales = {"linear": "Linear"}
    if not ticks and (x > 0).all():
        scales["log-x"] = "Logarithmic parameter"
    if not (values <= 0).any():
        scales["log-y"] = "Logarithmic result"
    if len(scales) == 3:
        scales["log-xy"] = "Both logarithmic"
    wide = "x" * ("log-x" in scales and _is_wide(x)) + "y" * _is_wide(values)
    scale = view.control("sweep.scale", "Scale", scales, f"log-{wide}" if wide else None)
    logarithmic = scale.value.partition("-")[2]

    families: dict[str, list[int]] = {}
    for run in np.argsort(x, kind="stable"):
        others = (f"{k} = {_text(v)}" for k, v in points[run].items() if k != parameter.value)
        families.setdefault(", ".join(others), []).append(int(run))
    traces = [
        style.curve(
            f"family{index}",
            labels.literal(label or result.value),
            x[runs],
            values[runs],
            style.theme(view).line(index, 1.5),
            mode="markers" if ticks else "lines+markers",
            marker={"size": 8},
        )
        for index, (label, runs) in enumerate(families.items())
    ]
    figure = style.figure(
        view,
        traces,
        style.axis(view, labels.literal(parameter.value), log="x" in logarithmic, **ticks),
        style.axis(view, labels.literal(result.value), log="y" in logarithmic),
    )
    caption = f"{result.value} against {parameter.value}."
    if missing := int(np.isnan(values).sum()):
        caption += f" There is no result for {missing} of the {len(points)} runs."
    return Panel("sweep", "Sweep", caption, figure, [result, parameter, scale])


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _is_wide(values: Array) -> bool:
    known = values[np.isfinite(values)]
    return len(known) > 0 and bool(0 < _WIDE_RATIO * known.min() < known.max())
