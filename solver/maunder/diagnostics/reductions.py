"""From values at every point to one number.

These, `Mesh.average` and `Shells` are the only places where a diagnostic joins distant points.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from maunder.diagnostics.quantities import MakeProbe
from maunder.mesh import Array, Mesh

Average: TypeAlias = Callable[[Array], float]
Reduction: TypeAlias = Callable[[Average, Array], float]


def total(values: Array) -> float:
    return float(values.sum(dtype=float))


def highest(values: Array) -> float:
    return float(values.max())


def lowest(values: Array) -> float:
    return float(values.min())


#: Those whose names begin with root are given squares.
REDUCTIONS: dict[str, Reduction] = {
    "mean": lambda average, values: average(values),
    "max": lambda average, values: highest(values),
    "min": lambda average, values: lowest(values),
    "root mean": lambda average, squares: float(np.sqrt(average(squares))),
    "root max": lambda average, squares: float(np.sqrt(highest(squares))),
}


class Volume:
    """Averages weighted by the cells' volumes, which change if the mesh moves."""

    def __init__(self, mesh: Mesh, make_probe: MakeProbe) -> None:
        self._mesh = mesh
        self._bending = make_probe([mesh.metric.bending]) if mesh.box.is_bent else None

    def present_average(self) -> Average:
        mesh = self._mesh
        if not self._bending:
            return lambda values: float(mesh.average(values))
        volumes = next(self._bending()).copy()
        volumes /= mesh.average(volumes)
        return lambda values: float(mesh.average(values * volumes))
