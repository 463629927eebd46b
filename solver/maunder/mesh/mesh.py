"""The points of a run, and what a derivative or an average means on them."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from maunder.calculus import (
    AXES,
    ONE,
    TIME,
    ZERO,
    Axis,
    Coordinate,
    Difference,
    Evaluator,
    Expr,
    Field,
    Partial,
    differentiate,
    parameter,
    rewrite,
    total,
)
from maunder.mesh import stencils
from maunder.mesh.records import Variable, variable
from maunder.spec import BoxSpec

Array: TypeAlias = NDArray[Any]

#: The order of an array's dimensions.
DIMS: tuple[Axis, ...] = ("z", "y", "x")


def along(axis: Axis, values: Array) -> Array:
    """One-dimensional values, shaped to broadcast against a [z, y, x] array."""
    return values.reshape([-1 if dim == axis else 1 for dim in DIMS])


class Mesh:
    def __init__(self, box: BoxSpec) -> None:
        self.box = box
        self.active = box.mesh.active
        self.wrapping = box.wrapping_axes
        self.shape = tuple(box.mesh[axis].n for axis in DIMS)
        self.radius = 3  # of sixth-order stencils

    def count(self, axis: Axis) -> int:
        return self.box.mesh[axis].n

    def length(self, axis: Axis) -> float:
        return self.box.mesh[axis].length

    def ghosts(self, axis: Axis) -> int:
        """The number of ghost points beyond each end."""
        return self.radius if axis in self.active else 0

    def position(self, axis: Axis, index: Any) -> Any:
        first = 0.5 if self.box.is_centred(axis) else 0.0
        return self.box.mesh[axis].range[0] + (index + first) * self.box.spacing(axis)

    def points(self, axis: Axis) -> Array:
        return np.asarray(self.position(axis, np.arange(self.count(axis))))

    def ghosted_points(self, axis: Axis) -> Array:
        """The points, with each ghost at the position of the point that it stands for."""
        if axis in self.wrapping:
            return np.pad(self.points(axis), self.ghosts(axis), mode="wrap")
        return np.pad(self.points(axis), self.ghosts(axis), mode="reflect")

    def coordinate(self, axis: Axis) -> Variable:
        return variable((axis,), self.points(axis), axis)

    def describe_place(self, index: Iterable[int]) -> str:
        """Where the point [k, j, i] is, in words."""
        at = dict(zip(DIMS, index, strict=True))
        return ", ".join(f"{a} = {self.position(a, at[a]):.4g}" for a in self.active)

    # Derivatives

    def spacing(self, axis: Axis) -> Expr:
        return parameter(f"d{axis}", self.box.spacing(axis))

    def discretise(self, expressions: Iterable[Expr]) -> list[Expr]:
        """The same expressions in terms of differences of stored fields."""

        def rule(node: Expr) -> Expr:
            match node:
                case Partial(operand, axis):
                    return differentiate(operand, axis) if axis in self.active else ZERO
                case Coordinate(axis) if axis not in self.active:
                    return parameter(axis, self.position(axis, 0))
            return node

        return rewrite(expressions, rule)

    def stencil(self, difference: Difference) -> Expr:
        """A difference as a sum over neighbours, with one product for each distinct weight."""
        powers = zip(AXES, difference.orders, strict=True)
        scale = math.prod((self.spacing(axis) ** -order for axis, order in powers), start=ONE)
        groups: dict[Fraction, Expr] = {}
        for offset, weight in stencils.centred(difference.orders, self.radius).items():
            neighbour = Field(difference.name, offset)
            signed = neighbour if weight > 0 else -neighbour
            groups[abs(weight)] = groups.get(abs(weight), ZERO) + signed
        return total(scale * float(weight) * group for weight, group in sorted(groups.items()))

    # Values

    def evaluate(
        self, expression: Expr, t: float = 0.0, points: Mapping[Axis, Array] | None = None
    ) -> Array:
        """A function of position and time, with length one along the axes that it ignores."""

        def leaf(node: Expr) -> Any:
            if isinstance(node, Coordinate):
                return along(node.axis, points[node.axis] if points else self.points(node.axis))
            return {TIME: t}[node]  # type: ignore[index]

        (values,) = Evaluator(self.discretise([expression]))(leaf)
        return np.array(values, dtype=float, ndmin=3, copy=None)

    @cached_property
    def weights(self) -> dict[Axis, Array]:
        """The share of each axis that each point stands for. A point on a wall has half a cell."""
        shares = {axis: np.ones(self.count(axis)) for axis in AXES}
        for axis in AXES:
            if not self.box.is_centred(axis):
                shares[axis][[0, -1]] = 0.5
        return {axis: share / share.sum() for axis, share in shares.items()}

    def average(self, values: Array, keep: Axis | None = None) -> Array:
        """The mean over the volume, or over the planes across `keep`, summed in a fixed order."""
        dims = "".join(DIMS)
        for axis in AXES:
            if axis != keep:
                rest = dims.replace(axis, "")
                values = np.einsum(f"{dims},{axis}->{rest}", values, self.weights[axis])
                dims = rest
        return values
