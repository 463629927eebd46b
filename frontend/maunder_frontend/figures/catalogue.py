"""Which figures a run gets, and in what order."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np

from maunder_frontend.figures.butterfly import butterfly
from maunder_frontend.figures.output import Array, Output
from maunder_frontend.figures.panel import Panel, View
from maunder_frontend.figures.planes import planes
from maunder_frontend.figures.profiles import has_exact_solution, profiles
from maunder_frontend.figures.series import accuracy, amplitudes, any_series
from maunder_frontend.figures.spectra import spectra
from maunder_frontend.figures.thinning import bucket_size

#: Yields no panel for a run that lacks its data.
Maker: TypeAlias = Callable[[Output, View], Iterable[Panel]]

_MOST_FRAMES = 2000


def panels(output: Output, view: View) -> list[Panel]:
    """The panels that suit a run, the most telling first."""
    with np.errstate(all="ignore"):  # a run that blew up has values whose squares overflow
        return [panel for make in _makers(output) for panel in make(output, view)]


def cover(output: Output, view: View) -> Panel | None:
    """The one panel that best shows a run."""
    return next(iter(panels(output, view)), None)


def _makers(output: Output) -> Sequence[Maker]:
    series, shells = output.groups.get("series"), output.groups.get("spectra")
    if has_exact_solution(output):
        return profiles, planes, accuracy, butterfly, spectra, any_series
    if series is not None and "rhom" not in series:  # no gas: only the field evolves
        return butterfly, amplitudes, profiles, planes, spectra, accuracy, any_series
    if shells is not None and len(shells.attributes["axes"]) == 3:
        return spectra, amplitudes, butterfly, planes, any_series, accuracy
    return profiles, planes, amplitudes, butterfly, spectra, any_series, accuracy


def frame_times(output: Output) -> Array:
    """The times at which some panel has something new to show."""
    framed = [output.groups[name].times for name in ("spectra", "slices") if name in output.groups]
    if not framed:
        return np.empty(0)
    times = np.unique(np.concatenate(framed))
    return np.union1d(times[:: bucket_size(len(times), _MOST_FRAMES)], times[-1:])
