"""Rotation, and the shear flow (0, Sx, 0) from which the evolved velocity departs."""

import math

from maunder.calculus import LOCATION, ONE, TIME, Expr, Vector, apply, cross, parameter, unit
from maunder.mesh import Mesh

#: The rows, from the one just below the displacement, through which ghosts are interpolated.
_NODES = range(-2, 4)


def coriolis_force(u: Vector, omega: Vector) -> Vector:
    return -cross(2 * omega, u)


def shear_flow(rate: Expr) -> Vector:
    return rate * LOCATION.x * unit("y")


def shear_force(u: Vector, rate: Expr) -> Vector:
    """−u·∇ of the shear flow."""
    return -rate * u.x * unit("y")


def shear_stretching(potential: Vector, rate: Expr) -> Vector:
    """−A_j ∂_i U_j, in the gauge that keeps A periodic (special_gauge)."""
    return -rate * potential.y * unit("x")


def wound_up(imposed: Vector, rate: Expr) -> Vector:
    """A uniform field across the shear is drawn out along it, which no periodic A can describe."""
    return imposed + rate * imposed.x * TIME * unit("y")


def sliding_interpolation(rate: Expr, slip: float, mesh: Mesh) -> tuple[Expr, list[Expr]]:
    """The first row and the Lagrange weights for f(x + Lx, y) = f(x, y − slip − S Lx t)."""
    step = mesh.metric.label_step("y")
    rows = -rate * parameter("width", mesh.length("x")) / step * TIME
    rows = rows - parameter("slip", slip) / step
    whole = apply("floor", rows)
    part = rows - whole
    weights = [
        math.prod(((part - other) / (node - other) for other in _NODES if other != node), start=ONE)
        for node in _NODES
    ]
    return whole + _NODES[0], weights
