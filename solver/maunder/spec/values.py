"""The kinds of value that a spec holds: numbers, formulas, and the sections that group them."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, TypeAlias

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from maunder.calculus import AXES, Constant, Coordinate, Expr, parse_formula, value_of

SPACINGS = ("dx", "dy", "dz")


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _blank_means_default(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {k: v for k, v in given.items() if v is not None or k not in cls.model_fields}


def _constants(info: ValidationInfo) -> dict[str, Expr]:
    return {name: Constant(value) for name, value in (info.context or {}).items()}


def _number(given: Any, info: ValidationInfo) -> float:
    if isinstance(given, str):
        return value_of(parse_formula(given, _constants(info)))
    if isinstance(given, bool) or not hasattr(given, "__float__"):
        raise ValueError(f"give a number, or a formula such as 2*pi, not {describe(given)}")
    if not abs(given) < 1e308:
        raise ValueError("give a finite number")
    return float(given)


def _whole_number(given: Any, info: ValidationInfo) -> int:
    if isinstance(given, int) and not isinstance(given, bool):
        return given
    number = _number(given, info)
    if not math.isclose(number, round(number), rel_tol=1e-12):
        raise ValueError(f"give a whole number, not {number:g}")
    return round(number)


def describe(given: Any) -> str:
    kinds = {dict: "a section", list: "a list", tuple: "a list", type(None): "nothing"}
    return (
        kinds.get(type(given))
        or (str(given).lower() if given in (True, False) else repr(given))[:40]
    )


def _or_formula(kind: str, label: str, **bounds: float) -> WithJsonSchema:
    schema = {"anyOf": [{"type": kind, **bounds}, {"type": "string"}], "x-kind": label}
    return WithJsonSchema(schema)


_AS_NUMBER, _AS_WHOLE = BeforeValidator(_number), BeforeValidator(_whole_number)

Number: TypeAlias = Annotated[float, _AS_NUMBER, _or_formula("number", "number")]
Positive: TypeAlias = Annotated[
    float, Field(gt=0), _AS_NUMBER, _or_formula("number", "number > 0", exclusiveMinimum=0)
]
NonNegative: TypeAlias = Annotated[
    float, Field(ge=0), _AS_NUMBER, _or_formula("number", "number ≥ 0", minimum=0)
]
Fraction: TypeAlias = Annotated[
    float,
    Field(ge=-1, le=1),
    _AS_NUMBER,
    _or_formula("number", "number from −1 to 1", minimum=-1, maximum=1),
]
Count: TypeAlias = Annotated[
    int, Field(ge=1, lt=2**53), _AS_WHOLE, _or_formula("integer", "integer ≥ 1", minimum=1)
]
Whole: TypeAlias = Annotated[
    int, Field(ge=0, lt=2**63), _AS_WHOLE, _or_formula("integer", "integer ≥ 0", minimum=0)
]


def formula_of(*variables: str) -> BeforeValidator:
    """Checks a formula in the given variables, and keeps its text."""
    return BeforeValidator(lambda given, info: _formula(given, variables, info))


def _formula(given: Any, variables: Iterable[str], info: ValidationInfo) -> float | str:
    if not isinstance(given, str):
        return _number(given, info)
    placeholders = {name: Coordinate(AXES[0]) for name in variables}
    parse_formula(given, {**placeholders, **_constants(info)})
    return given


Profile: TypeAlias = Annotated[
    float | str, formula_of(*AXES), _or_formula("number", "formula of x, y, z")
]
Driven: TypeAlias = Annotated[
    float | str, formula_of(*AXES, "t"), _or_formula("number", "formula of x, y, z, t")
]
