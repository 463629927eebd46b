"""One number from a run's series, for a sweep's table: `growth(brms)` or `mean(urms, 10, 20)`."""

import math
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from maunder.analysis import fit_growth
from maunder.analysis.phases import exponential_phase
from maunder.mesh import Array
from maunder.spec import SpecError, problem, unknown
from maunder_api.series import Series

if TYPE_CHECKING:
    from xarray import DataArray

MOST_RESULTS = 20

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FORM = re.compile(rf"(\w+)\((\w+)(?:,({_NUMBER}))?(?:,({_NUMBER}))?\)", re.ASCII)


def _as_series(t: Array, values: Array, name: str = "the series") -> "DataArray":
    from xarray import DataArray  # slow to import

    return DataArray(values, {"t": t}, name=name)


def _growth(t: Array, values: Array) -> float:
    return fit_growth(_as_series(t, values)).rate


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


class Measured(NamedTuple):
    value: float
    window: tuple[float, float]
    """The times of the first and last records that it comes from."""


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

    def of(self, series: Series) -> Measured:
        """Raises ValueError, saying why there is no such number."""
        if not series.length:
            raise ValueError("the run has no series yet")
        if self.series not in series.names:
            raise ValueError(unknown("series", self.series, series.names))
        t, values = series.read("t"), series.read(self.series)
        start, end = self._window(t, values)
        within = (start <= t) & (t <= end)
        if not within.any():
            raise ValueError(f"no record lies in that window; the run has reached t = {t[-1]:g}")
        t, values = t[within], values[within]
        with np.errstate(all="ignore"):
            value = float(_MEASURES[self.measure](t, values))
        if not math.isfinite(value):
            raise ValueError(f"{self.series} is not finite there")
        return Measured(value, (float(t[0]), float(t[-1])))

    def _window(self, t: Array, values: Array) -> tuple[float, float]:
        if self.start is not None:
            return self.start, self.end
        if self.measure == "growth":
            return exponential_phase(_as_series(t, values, self.series))
        return t[-1] / 2 if self.measure == "mean" else 0, self.end  # a mean skips transients
