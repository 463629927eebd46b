"""The mesh and its boundaries."""

import math
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Discriminator, Tag, model_validator

from maunder.calculus import AXES, Axis
from maunder.spec.values import Count, Number, Positive, Section

Side: TypeAlias = Literal["lower", "upper"]
SIDES: tuple[Side, ...] = ("lower", "upper")


def _shape(given: Any) -> str:
    return "<section>" if isinstance(given, dict | Section) else "<word>"


#: Chooses between a word and a section by what was given, so that errors speak of that one alone.
BY_SHAPE = Discriminator(_shape)
WORD, SECTION = Tag("<word>"), Tag("<section>")


class AxisSpec(Section):
    """Points along one axis."""

    n: Count
    """Number of points. An axis of one point is flat."""
    range: tuple[Number, Number] = (-math.pi, math.pi)
    """Positions of the two ends."""
    centred: bool = False
    """Put points at cell centres even between walls. Otherwise a point lies on each wall."""

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        if not 0 < self.length < math.inf:
            raise ValueError("range must go from the lower end to the upper, as in [0, 1]")
        return self

    @property
    def length(self) -> float:
        return self.range[1] - self.range[0]


class MeshSpec(Section):
    """The box and its points. Nothing varies along an axis that is left out: it is flat."""

    x: AxisSpec | None = None
    """The x axis."""
    y: AxisSpec | None = None
    """The y axis."""
    z: AxisSpec | None = None
    """The z axis."""

    def __getitem__(self, axis: Axis) -> AxisSpec:
        return getattr(self, axis) or AxisSpec(n=1, range=(-0.5, 0.5))

    @property
    def active(self) -> tuple[Axis, ...]:
        """The axes that are not flat."""
        return tuple(axis for axis in AXES if self[axis].n > 1)

    @property
    def size(self) -> int:
        return math.prod(self[axis].n for axis in AXES)


class WallHeatSpec(Section):
    """A wall that conducts heat. Give one of the two keys."""

    cs2: Positive | None = None
    """Fixed temperature, as the square of the sound speed."""
    flux: Number | None = None
    """Fixed conductive flux −K dT/dx along the axis: positive values enter at the lower wall."""

    @model_validator(mode="after")
    def _one_of(self) -> Self:
        if (self.cs2 is None) == (self.flux is None):
            raise ValueError("give either cs2 (a fixed temperature) or flux, or write insulating")
        return self


class WallSpec(Section):
    """What a wall does to the flow, the heat and the magnetic field."""

    flow: Literal["stress-free", "no-slip"] = "stress-free"
    """Nothing crosses the wall. Gas slides freely along it, or sticks to it."""
    heat: Annotated[
        Annotated[Literal["insulating"], WORD] | Annotated[WallHeatSpec, SECTION], BY_SHAPE
    ] = "insulating"
    """No heat flux, or a fixed temperature or flux. For an ideal gas."""
    field: Literal["conductor", "vertical"] = "conductor"
    """A perfect conductor (B along the wall), or B normal to the wall."""


End: TypeAlias = Annotated[
    Annotated[Literal["held"], WORD] | Annotated[WallSpec, SECTION], BY_SHAPE
]


class EndsSpec(Section):
    """A condition for each end of an axis."""

    lower: End
    """A wall, or `held`: the three outermost points keep their initial values."""
    upper: End
    """Likewise at the upper end."""


Boundary: TypeAlias = Annotated[
    Annotated[Literal["periodic", "shearing", "held"], WORD] | Annotated[EndsSpec, SECTION],
    BY_SHAPE,
]


class BoundariesSpec(Section):
    """What happens at the ends of each axis."""

    x: Boundary = "periodic"
    """`held` holds both ends. `shearing`, for x only, is periodic but for sliding along y."""
    y: Boundary = "periodic"
    """As for x."""
    z: Boundary = "periodic"
    """As for x."""

    def __getitem__(self, axis: Axis) -> Boundary:
        return (self.x, self.y, self.z)[AXES.index(axis)]

    def ends(self, axis: Axis) -> dict[Side, End]:
        """The condition on each side, or nothing if the axis wraps round."""
        match self[axis]:
            case EndsSpec(lower=lower, upper=upper):
                return {"lower": lower, "upper": upper}
            case "held":
                return dict.fromkeys(SIDES, "held")
        return {}


class BoxSpec(Section):
    """The part of a spec that fixes where the points lie."""

    mesh: MeshSpec
    boundaries: BoundariesSpec = BoundariesSpec()

    def is_centred(self, axis: Axis) -> bool:
        points = self.mesh[axis]
        return points.centred or points.n == 1 or not self.boundaries.ends(axis)

    def spacing(self, axis: Axis) -> float:
        points = self.mesh[axis]
        return points.length / (points.n if self.is_centred(axis) else points.n - 1)

    @property
    def spacings(self) -> dict[str, float]:
        """dx, dy and dz, as formulas know them."""
        return {f"d{axis}": self.spacing(axis) for axis in self.mesh.active}

    @property
    def wrapping_axes(self) -> tuple[Axis, ...]:
        """The axes that are periodic or shear-periodic."""
        return tuple(axis for axis in self.mesh.active if not self.boundaries.ends(axis))

    @property
    def slides(self) -> bool:
        """Whether the images of the box slide past it in a way that shows."""
        return self.boundaries.x == "shearing" and "y" in self.mesh.active
