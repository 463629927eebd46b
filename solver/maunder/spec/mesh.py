"""The points of the mesh."""

import math
from typing import Annotated, Literal, Self

from pydantic import model_validator

from maunder.calculus import AXES, Axis
from maunder.spec.values import (
    BY_SHAPE,
    SECTION,
    WORD,
    Count,
    Curve,
    Driven,
    Number,
    Profile,
    Section,
)


class AxisSpec(Section):
    """Points along one axis."""

    n: Count
    """Number of points. An axis of one point is flat."""
    range: tuple[Number, Number] = (-math.pi, math.pi)
    """Positions of the two ends."""
    centred: bool = False
    """Put points at cell centres even between walls. Otherwise a point lies on each wall."""
    stretch: Curve | None = None
    """A monotone formula of s, which runs evenly from 0 to 1. It is rescaled to `range`."""

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        if not 0 < self.length < math.inf:
            raise ValueError("range must go from the lower end to the upper, as in [0, 1]")
        return self

    @property
    def length(self) -> float:
        return self.range[1] - self.range[0]


class MapSpec(Section):
    """Bends the mesh. Give `circle`, or the new positions as formulas of the old."""

    circle: Count | Literal["infinite"] | None = None
    """The even power n in the paper's map from a square in x and y to a disc."""
    x: Profile | None = None
    """The new x."""
    y: Profile | None = None
    """The new y."""
    z: Profile | None = None
    """The new z."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.circle is None) == ((self.x, self.y, self.z) == (None, None, None)):
            raise ValueError("give either circle, or formulas for some of x, y and z")
        if isinstance(self.circle, int) and self.circle % 2:
            raise ValueError("circle must be an even number, such as 8, or infinite")
        return self


class MotionSpec(Section):
    """A mesh that moves with the velocity −∇Φ."""

    potential: Driven
    """Φ. Points gather where it is low."""


class MeshSpec(Section):
    """The box and its points. Nothing varies along an axis that is left out: it is flat."""

    x: AxisSpec | None = None
    """The x axis."""
    y: AxisSpec | None = None
    """The y axis."""
    z: AxisSpec | None = None
    """The z axis."""
    geometry: Literal["cartesian", "cylindrical", "spherical"] = "cartesian"
    """In curved coordinates x is the radius. Cylindrical ones are axisymmetric, with y azimuthal;
    spherical ones have radial flow only."""
    map: MapSpec | None = None
    """A fixed bending of the mesh."""
    motion: Annotated[
        Annotated[Literal["fixed", "flow", "damped"], WORD] | Annotated[MotionSpec, SECTION],
        BY_SHAPE,
    ] = "fixed"
    """The points' velocity: the flow's u, or u/(1 + |J|), which slows them where they crowd."""

    def __getitem__(self, axis: Axis) -> AxisSpec:
        return getattr(self, axis) or _FLAT

    @property
    def active(self) -> tuple[Axis, ...]:
        """The axes that are not flat."""
        return tuple(axis for axis in AXES if self[axis].n > 1)

    @property
    def size(self) -> int:
        return math.prod(self[axis].n for axis in AXES)


_FLAT = AxisSpec(n=1, range=(-0.5, 0.5))
