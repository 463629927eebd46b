"""Volume averages against time."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from maunder_frontend.figures import labels, style
from maunder_frontend.figures.output import Array, Group, Output
from maunder_frontend.figures.panel import Control, Panel, View, Window
from maunder_frontend.figures.thinning import extreme_indices, rows_within

_MOST_POINTS = 2000
SCALES = {"linear": "Linear", "log": "Logarithmic"}
_AMPLITUDES = ("urms", "brms")
_MEAN_FIELDS = ("bmx", "bmy", "bmz")


def amplitudes(output: Output, view: View) -> Iterator[Panel]:
    """The strengths of the flow and the field: where a dynamo's growth and saturation show."""
    if (series := output.groups.get("series")) is None:
        return
    means = [name for name in _MEAN_FIELDS if name in series]
    if len(means) == 1:  # in one dimension, the mean field is the field itself
        means = []
    if not (names := [name for name in _AMPLITUDES if name in series] + means):
        return
    magnetic = "brms" in series
    title = "Flow and field" if "urms" in series else "Field strength"
    title = title if magnetic else "Flow speed"
    caption = "Root-mean-square values over the box."
    if means:
        caption += " Mean B(z) is the field averaged over planes of constant z."
    yield _panel(series, view, "amplitudes", title, caption, names, "rms value", log=magnetic)


def accuracy(output: Output, view: View) -> Iterator[Panel]:
    if (series := output.groups.get("series")) is None:
        return
    if errors := [name for name in series.variables if name.endswith("_error")]:
        caption = "The mean distance from the exact solution."
        yield _panel(series, view, "errors", "Error", caption, errors, "L1 error")
    if drifts := [name for name in series.variables if name.endswith("_drift")]:
        caption = "Changes in what the equations conserve. They should stay small."
        yield _panel(series, view, "drifts", "Conservation", caption, drifts, "drift")


def any_series(output: Output, view: View) -> Iterator[Panel]:
    """Whichever series is asked for, so that a new diagnostic needs no new figure."""
    if (series := output.groups.get("series")) is None or not series.variables:
        return
    options = {name: f"{name}: {series.long_name(name)}" for name in series.variables}
    usual = next((name for name in ("abm", "ekin", "emag") if name in series), None)
    choice = view.control("series.variable", "Variable", options, usual)
    name = choice.value
    caption = f"{labels.capitalised(series.long_name(name))}."
    yield _panel(
        series, view, "series", "All series", caption, [name], labels.symbol(name), also=[choice]
    )


def _panel(
    series: Group,
    view: View,
    panel_id: str,
    title: str,
    caption: str,
    names: Sequence[str],
    quantity: str,
    *,
    log: bool = False,
    also: Sequence[Control] = (),
) -> Panel:
    scale = view.control(f"{panel_id}.scale", "Scale", SCALES, "log" if log else "linear")
    log = scale.value == "log"
    traces, folded = [], False
    for index, name in enumerate(names):
        times, values = history(series, name, log, view.window(panel_id))
        folded |= log and bool((values < 0).any())
        line = style.theme(view).line(index, 1.25 if name in _MEAN_FIELDS else 2)
        shown = np.where(values == 0, np.nan, np.abs(values)) if log else values
        traces.append(style.curve(name, labels.symbol(name), times, shown, line))
    if len(names) == 1 and not also:
        quantity = labels.symbol(names[0]) + ("" if names[0] in _AMPLITUDES else f" {quantity}")
    y_axis = style.axis(view, f"|{quantity}|" if folded else quantity, log=log)
    figure = style.figure(
        view, traces, style.axis(view, "time t"), y_axis, shapes=style.time_mark(view)
    )
    return Panel(panel_id, title, caption, figure, [*also, scale])


@lru_cache(maxsize=256)
def history(
    series: Group, name: str, log: bool, window: Window | None = None
) -> tuple[Array, Array]:
    """Remembered, so that moving the time slider does not read a long series again."""
    values = series.rows(name).astype(float)
    kept = extreme_indices(np.abs(values) if log else values, _MOST_POINTS)
    if window:
        first, stop = rows_within(series.times, window)
        detail = extreme_indices((np.abs(values) if log else values)[first:stop], _MOST_POINTS)
        kept = np.union1d(kept, first + detail)
    return series.times[kept], values[kept]
