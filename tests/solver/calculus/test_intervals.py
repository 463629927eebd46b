"""Bounds from interval arithmetic hold every value, and close in as the range narrows."""

import numpy as np
import pytest

from maunder.calculus import Evaluator, Register, bounds, parse_formula
from maunder.calculus.expression import OPERATIONS
from maunder.calculus.intervals import _RULES

SHARE, START, LENGTH = map(Register, ("share", "start", "length"))
FORMULAS = [
    *(f"{name}(v)" for name in ("abs", "floor", "exp", "sin", "cos", "sinh", "cosh", "tanh")),
    *(f"{name}(v)" for name in ("sqrt", "log", "asin", "acos", "atan", "tan", "sign")),
    *(f"v**{n}" for n in (2, 3, 4, -1, -2, 10, 11, 1.5, -0.5, "v")),
    *("-v * sin(v) * v", "2**v - v", "atan2(v, cos(3*v))", "max(v, v**2)", "min(1 - v, v)"),
    *("where(v > 0.5, v, -2*v)", "where(floor(v), 1, v)", "where(start > 0, v, 3)", "v <= 1"),
]


def evaluate(expressions, **values):
    with np.errstate(all="ignore"):
        return Evaluator(expressions)(lambda register: values[register.name])


def test_every_operation_has_a_rule():
    assert {*_RULES, "multiply"} == set(OPERATIONS)


@pytest.mark.parametrize("text", FORMULAS)
def test_the_bounds_hold_and_close_in(text):
    formula = parse_formula(text, {"v": START + SHARE * LENGTH, "start": START})
    random = np.random.default_rng(1)
    ranges = {"start": random.uniform(-3, 3, 300), "length": random.normal(0, 2, 300)}
    (values,) = evaluate([formula], share=np.linspace(0, 1, 101)[:, None], **ranges)
    low, high = evaluate(bounds([formula], SHARE)[formula], **ranges)
    slack = 1e-12 * abs(values)
    assert (np.isnan(values) | ((low - slack <= values) & (values <= high + slack))).all()

    low, high = evaluate(bounds([formula], SHARE)[formula], **ranges | {"length": 1e-12})
    is_defined = np.isfinite(values[0])
    np.testing.assert_allclose(low[is_defined], high[is_defined], rtol=1e-6, atol=1e-9)
