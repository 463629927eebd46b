"""One number from a run's series, for a sweep's table: `growth(brms)` or `mean(urms, 10, 20)`."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from maunder.analysis import fit_growth
from maunder.mesh import Array
from maunder.spec import SpecError, problem, unknown
from maunder_api.series import Series

MOST_RESULTS = 20

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FORM = re.compile(rf"(\w+)\((\w+)(?:,({_NUMBER}))?(?:,({_NUMBER}))?\)", re.ASCII)


def _growth(t: Array, values: Array) -> float:
    from xarray import DataArray  # slow to import

    return fit_growth(DataArray(values, {"t": t}, name="the series")).rate


def _mean(t: Array, values: Array) -> float:
    """Over time, since records need not be evenly spaced."""
    return float(np.trapezoid(values, t) / (t[-1] - t[0]) if t[-1] > t[0] else values[-1])


_MEASURES: dict[str, Callable[[Array, Array], float]] = {
    "growth": _growth,
    "mean": _mean,
    "last": lambda t, values: values[-1],
    "max": lambda t, values: values.max(),
    "min": lambda t, values: values.min(),
}
#: These leave out the first half of a run, with its transients, unless they are given a start.
_LATE = ("growth", "mean")


class Result(NamedTuple):
    measure: str
    series: str
    start: float | None
    end: float

    @classmethod
    def parse(cls, text: str) -> Self:
        if not (parts := _FORM.fullmatch("".join(text[:200].split()))):
            form = "MEASURE(SERIES[, START[, END]]), as in growth(brms) or mean(urms, 100, 200)"
            raise SpecError(problem("results", f"write {text[:200]!r} as {form}"))
        measure, series, start, end = parts.groups()
        if measure not in _MEASURES:
            raise SpecError(problem("results", unknown("measure", measure, list(_MEASURES))))
        return cls(measure, series, float(start) if start else None, float(end or math.inf))

    def of(self, series: Series) -> float:
        """Raises ValueError, saying why there is no such number."""
        if not series.length:
            raise ValueError("the run has no series yet")
        if self.series not in series.names:
            raise ValueError(unknown("series", self.series, series.names))
        t, start = series.read("t"), self.start
        if start is None:
            start = min(t[-1], self.end) / 2 if self.measure in _LATE else 0
        within = (start <= t) & (t <= self.end)
        if not within.any():
            raise ValueError(f"no record lies in that window; the run has reached t = {t[-1]:g}")
        with np.errstate(all="ignore"):
            value = float(_MEASURES[self.measure](t[within], series.read(self.series)[within]))
        if not math.isfinite(value):
            raise ValueError(f"{self.series} is not finite there")
        return value
