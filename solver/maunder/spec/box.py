"""The part of a spec that fixes where the points lie, and what the names in a formula mean."""

import keyword
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Annotated, Any

from pydantic import AfterValidator, StrictFloat, StrictStr, ValidationError, ValidationInfo

from maunder.calculus import (
    LOCATION,
    TIME,
    ZERO,
    Axis,
    Constant,
    Expr,
    FormulaError,
    parameter,
    parse_formula,
    sqrt,
    total,
    walk,
)
from maunder.calculus.formula import CONSTANTS, FUNCTIONS
from maunder.spec.boundaries import BoundariesSpec, WallSpec
from maunder.spec.errors import SpecError, problem
from maunder.spec.mesh import MeshSpec
from maunder.spec.values import SPACINGS, Section

_TAKEN = {*"xyzrtsT", "rho", "cs2", "rho_initial", *SPACINGS, *CONSTANTS, *FUNCTIONS}
#: Definitions that use one another could otherwise make a graph too large to check or compile.
_MOST_NODES = 100_000


def _definitions(given: Mapping[str, Any], known: Mapping[str, Expr]) -> Mapping[str, Expr]:
    return _parsed(tuple((name, str(text)) for name, text in given.items()), tuple(known.items()))


@lru_cache(maxsize=16)
def _parsed(
    texts: tuple[tuple[str, str], ...], known: tuple[tuple[str, Expr], ...]
) -> Mapping[str, Expr]:
    """Each definition may use those before it. Every formula of a spec asks for them all."""
    names = {**LOCATION.named(""), "r": LOCATION.x, "t": TIME, **dict(known)}
    nodes: set[Expr] = set()
    for name, text in texts:
        if (
            not (name.isascii() and name.isidentifier())
            or keyword.iskeyword(name)
            or name in _TAKEN
        ):
            raise FormulaError(
                f"{name[:60]!r} is taken, or is not a name; choose one such as Ra or width"
            )
        try:
            names[name] = parse_formula(text, names)
        except FormulaError as error:
            raise FormulaError(f"in {name}: {error}") from None
        nodes.update(walk([names[name]], nodes.__contains__))
        if len(nodes) > _MOST_NODES:
            raise FormulaError(
                f"in {name}: the definitions may have {_MOST_NODES:,} operations in all, "
                "and here they pass that; simplify them"
            )
    return {name: names[name] for name, _ in texts}


def _checked(given: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
    context = info.context or {}
    _definitions(given, {name: Constant(context[name]) for name in SPACINGS if name in context})
    return given


class BoxSpec(Section):
    define: Annotated[dict[str, StrictFloat | StrictStr], AfterValidator(_checked)] = {}  # noqa: RUF012
    """Names for numbers and formulas, to use anywhere in the spec. Each may use earlier ones."""
    mesh: MeshSpec
    boundaries: BoundariesSpec = BoundariesSpec()

    @staticmethod
    def context(document: Mapping[str, Any]) -> dict[str, Any]:
        """The names that a document's numbers may use, as far as its faults allow."""
        given = document.get("define")
        given = given if isinstance(given, dict) else {}

        def names(spacings: Mapping[str, float]) -> dict[str, Any]:
            with suppress(FormulaError):
                return {
                    **spacings,
                    **_definitions(given, {k: Constant(v) for k, v in spacings.items()}),
                }
            return {**spacings, **dict.fromkeys(given, 1.0)}

        # A fault in the mesh or a definition is reported there, and not again where it is used.
        guess = names(dict.fromkeys(SPACINGS, 1.0))
        box = {key: document.get(key) for key in BoxSpec.model_fields}
        with suppress(ValidationError):
            return names(BoxSpec.model_validate(box, context=guess).spacings)
        return guess

    def formula(self, key: str, given: object, **variables: Expr) -> Expr:
        """The expression for the number or formula at a dotted key. What is absent is zero."""
        if not isinstance(given, str):
            return parameter(key, given) if isinstance(given, int | float) else ZERO
        known = {"r": self.distance, **{k: Constant(v) for k, v in self.spacings.items()}}
        names = {**LOCATION.named(""), "t": TIME, **known, **_definitions(self.define, known)}
        try:
            formula = parse_formula(given, {**names, **variables})
        except FormulaError as error:  # a value given for a variable may bring out a pole
            end = variables.get("s")
            where = (
                f" at s = {end.value:g}; keep it finite from 0 to 1"
                if isinstance(end, Constant)
                else ""
            )
            raise SpecError(problem(key, f"{error}{where}")) from None
        return parameter(key, formula.value) if isinstance(formula, Constant) else formula

    @property
    def distance(self) -> Expr:
        """r: the distance from the origin, along the axes that are not flat."""
        return sqrt(total(LOCATION[axis] ** 2 for axis in self.mesh.active))

    def is_centred(self, axis: Axis) -> bool:
        points, ends = self.mesh[axis], self.boundaries.ends(axis)
        return points.centred or points.n == 1 or not ends or "axis" in ends.values()

    def spacing(self, axis: Axis) -> float:
        """The distance between points, before any stretching."""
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
    def walled_axes(self) -> tuple[Axis, ...]:
        """The axes that have a wall at either end."""
        ends = {axis: self.boundaries.ends(axis).values() for axis in self.mesh.active}
        return tuple(i for i in ends if any(isinstance(end, WallSpec) for end in ends[i]))

    @property
    def slides(self) -> bool:
        """Whether the images of the box slide past it in a way that shows."""
        return self.boundaries.x == "shearing" and "y" in self.mesh.active

    @property
    def displacements(self) -> tuple[str, ...]:
        """The fields that say how far each point has moved, and for scattered ones, swollen."""
        if self.mesh.motion == "fixed":
            return ()
        return (*(f"s{i}" for i in self.mesh.active), *(("lnv",) if self.mesh.points else ()))

    @property
    def is_bent(self) -> bool:
        """Whether the lines of the mesh depart from the axes, or move, or there are none."""
        return bool(self.mesh.map or self.mesh.points or self.displacements)
