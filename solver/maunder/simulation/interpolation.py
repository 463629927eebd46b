"""Carries a field from one mesh to another of the same box."""

import math

import numpy as np

from maunder.calculus import Axis
from maunder.mesh import DIMS, Array, Mesh, along

#: Splines of this degree err as δx⁸, so even the current, two derivatives of A, errs as δx⁶.
_DEGREE = 7
#: A spline's ends have no effect, to round-off, this many points away.
_PADDING = 64


def interpolated(values: Array, source: Mesh, target: Mesh) -> Array:
    """Values [z, y, x] at the target's points. An axis that is unchanged keeps its very bits."""
    for axis in source.active:
        if not np.array_equal(source.points(axis), target.points(axis)):
            values = _along(axis, values, source, target.points(axis))
    return values


def _along(axis: Axis, values: Array, source: Mesh, wanted: Array) -> Array:
    from scipy.interpolate import make_interp_spline  # slow to import

    dim, points = DIMS.index(axis), source.points(axis)
    if axis in source.wrapping:
        turns, index = np.divmod(np.arange(-_PADDING, len(points) + _PADDING), len(points))
        points, values = points[index] + turns * source.length(axis), values.take(index, dim)
    return make_interp_spline(points, values, k=min(_DEGREE, len(points) - 1), axis=dim)(wanted)


def unsheared(values: Array, mesh: Mesh, slip: float) -> Array:
    """The periodic field nearest to one for which f(x + Lx, y) = f(x, y − slip)."""
    x = mesh.points("x")
    shift = along("x", slip * (x - x.mean()) / mesh.length("x"))
    k = along("y", 2 * math.pi * np.fft.rfftfreq(mesh.count("y"), mesh.box.spacing("y")))
    waves = np.fft.rfft(values, axis=DIMS.index("y")) * np.exp(1j * k * shift)
    return np.fft.irfft(waves, mesh.count("y"), axis=DIMS.index("y"))
