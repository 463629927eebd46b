"""A spec's numbers and formulas as expressions."""

from collections.abc import Sequence

from maunder.calculus import (
    AXES,
    LOCATION,
    TIME,
    ZERO,
    Constant,
    Expr,
    Vector,
    parameter,
    parse_formula,
)
from maunder.spec import Spec


class Coefficients:
    """Looks up a spec's values by their dotted keys. What is absent is zero."""

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        spacings = {name: Constant(value) for name, value in spec.spacings.items()}
        self._names = {**LOCATION.named(""), "t": TIME, **spacings}

    def __call__(self, key: str, **variables: Expr) -> Expr:
        return self._expression(key, self._look_up(key), variables)

    def vector(self, key: str) -> Vector:
        given = self._look_up(key)
        components = given if isinstance(given, Sequence) else (None, None, None)
        return Vector(
            *(self._expression(f"{key}.{i}", c, {}) for i, c in zip(AXES, components, strict=True))
        )

    def _look_up(self, key: str) -> object:
        value: object = self._spec
        for part in key.split("."):
            value = None if value is None else getattr(value, part)
        return value

    def _expression(self, key: str, given: object, variables: dict[str, Expr]) -> Expr:
        if isinstance(given, str):
            formula = parse_formula(given, {**self._names, **variables})
            return parameter(key, formula.value) if isinstance(formula, Constant) else formula
        return parameter(key, given) if isinstance(given, int | float) else ZERO
