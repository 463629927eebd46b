"""Several runs in one figure, each in a colour of its own."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from maunder_frontend.figures import labels, style
from maunder_frontend.figures.histories import SCALES, against_time, history
from maunder_frontend.figures.output import Array, Group, Output
from maunder_frontend.figures.panel import Control, Json, Panel, View
from maunder_frontend.figures.profiles import profile, profile_names
from maunder_frontend.figures.series import series_menu, series_names
from maunder_frontend.figures.spectra import magnitude, wavenumber_axis, whole_shells


class _Run(NamedTuple):
    place: int
    label: str
    output: Output
    group: Group

    def curve(self, view: View, x: Array, y: Array) -> Json:
        line = style.theme(view).line(self.place)
        return style.curve(f"run{self.place}", labels.literal(self.label), x, y, line)


def overlays(outputs: Mapping[str, Output], view: View) -> list[Panel]:
    """A series, a spectrum and a profile of each run that has them. The keys are the legend."""

    def having(group: str) -> list[_Run]:
        return [
            _Run(place, label, output, output.groups[group])
            for place, (label, output) in enumerate(outputs.items())
            if group in output.groups
        ]

    with np.errstate(all="ignore"):
        found = [
            *_series(having("series"), view),
            *_profiles(having("slices"), view),
            *_spectra(having("spectra"), view),
        ]
    for panel in found:  # even a lone curve must say whose it is
        panel.figure["layout"]["showlegend"] = True
    return found


def _choice(view: View, key: str, options: Mapping[str, str], usual: Iterable[str]) -> Control:
    return view.control(key, "Quantity", options, next(filter(options.__contains__, usual), None))


def _series(runs: Sequence[_Run], view: View) -> Iterator[Panel]:
    meanings = {name: run.group.long_name(name) for run in runs for name in series_names(run.group)}
    if not meanings:
        return
    errors = [name for name in meanings if name.endswith("_error")]
    choice = series_menu(
        meanings, view, next(filter(meanings.get, [*errors, "brms", "urms"]), None)
    )
    name = choice.value
    scale = view.control("series.scale", "Scale", SCALES, "log" if name == "brms" else None)
    log = scale.value == "log"
    traces = [
        run.curve(view, *history(run.group, name, log, view.window("series")))
        for run in runs
        if name in run.group
    ]
    quantity = labels.quantity(name)
    figure = against_time(view, traces, quantity, log=log)
    caption = f"{labels.capitalised(meanings[name])}."
    yield Panel("series", "Series", caption, figure, [choice, scale])


def _profiles(runs: Sequence[_Run], view: View) -> Iterator[Panel]:
    options = {name: labels.plain_symbol(name) for run in runs for name in profile_names(run.group)}
    if not options:
        return
    choice = _choice(view, "profile.field", options, ["cc", "by", "rho", "ux"])
    runs = [run for run in runs if choice.value in profile_names(run.group)]
    traces = [
        run.curve(view, *profile(run.group, choice.value, run.group.nearest(view.time)))
        for run in runs
    ]
    across = " or ".join(sorted({run.group.dims(choice.value)[0] for run in runs}))
    axes = style.axis(view, f"position {across}"), style.axis(view, labels.symbol(choice.value))
    figure = style.figure(view, traces, *axes)
    yield Panel("profile", "Profiles", _when(runs, view), figure, [choice])


def _spectra(runs: Sequence[_Run], view: View) -> Iterator[Panel]:
    options = {
        name: labels.capitalised(name.replace("_", " "))
        for run in runs
        for name in run.group.variables
    }
    if not options:
        return
    choice = _choice(view, "spectra.quantity", options, ["magnetic", "kinetic"])
    runs = [run for run in runs if choice.value in run.group]
    traces = []
    for run in runs:
        shells = whole_shells(run.output, run.group)
        values = run.group.row(choice.value, run.group.nearest(view.time))[shells]
        traces.append(run.curve(view, run.group.coordinate("k")[shells], magnitude(values)))
    quantity = labels.literal(runs[0].group.long_name(choice.value))
    figure = style.figure(
        view,
        traces,
        wavenumber_axis(view, max((trace["x"] for trace in traces), key=len)),
        style.axis(view, f"|{quantity}|" if "helicity" in quantity else quantity, log=True),
    )
    yield Panel("spectra", "Spectra", _when(runs, view), figure, [choice])


def _when(runs: Sequence[_Run], view: View) -> str:
    times = [labels.at_time(run.group.times[run.group.nearest(view.time)]) for run in runs]
    return f"At {times[0]}." if len(set(times)) == 1 else f"At {', '.join(times)}, in that order."
