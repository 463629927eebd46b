"""A figure of the validation, in the dashboard's themes and its style for print."""

import numpy as np

from maunder_frontend.figures import style
from maunder_frontend.figures.panel import Json, View


def restyled(figure: Json, view: View) -> Json:
    """`figure` is as `maunder.validation` draws it, in the colours of the light theme."""
    layout = figure["layout"]
    traces = [_trace(place, trace, view) for place, trace in enumerate(figure["data"])]
    legend = {"tracegroupgap": 0, "font": {"size": 12}}
    axes = _axis(layout["xaxis"], traces, "x", view), _axis(layout["yaxis"], traces, "y", view)
    return style.figure(view, traces, *axes, legend=layout["legend"] | legend)


def _trace(place: int, trace: Json, view: View) -> Json:
    light, theme = style.theme(View()), style.theme(view)
    colours = dict(zip((light.ink, *light.lines), (theme.ink, *theme.lines), strict=True))
    marks = {
        key: mark | {"color": colours[mark["color"]]}
        for key in ("line", "marker")
        if (mark := trace.get(key))
    }
    return style.curve(f"curve{place}", "", trace["x"], trace["y"], {}) | trace | marks


def _axis(axis: Json, traces: list[Json], along: str, view: View) -> Json:
    title = axis["title"]["text"]
    if "range" in axis:  # a page would take a fixed range for a zoom
        limits = dict(zip(("minallowed", "maxallowed"), axis["range"], strict=True))
        return style.axis(view, title, autorangeoptions=limits)
    if "tickvals" in axis:
        return style.axis(view, title, log=True, tickvals=axis["tickvals"], **style.in_full(view))
    values = [{"y": np.array(trace[along], float)} for trace in traces]
    fitted = style.value_axis(view, title, values, log=axis["type"] == "log")
    if axis["type"] == "log":  # unlike a series, these have no start from zero to cut off
        fitted.pop("autorangeoptions", None)
    return fitted
