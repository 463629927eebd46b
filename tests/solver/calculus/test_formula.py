"""Formulas mean what they say, and can do nothing else."""

import math

import pytest

from maunder.calculus import Constant, value_of
from maunder.calculus.formula import FormulaError, parse_formula


def value(text):
    return value_of(parse_formula(text, {"x": Constant(3.0)}))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5/3", 5 / 3),
        ("2*pi", math.tau),
        ("1e-3", 0.001),
        ("-x**2", -9),
        ("1 + 2*x^2", 19),
        ("2^-1", 0.5),
        ("2^x^2", 512),
        ("−2 × π", -math.tau),
        ("x² + 1", 10),
        ("2²³", 2**23),
        ("5×10⁻³", 0.005),
        ("1 < x <= 3", 1),
        ("1 < x < 2", 0),
        ("4 if x >= 3 else 5", 4),
        ("  x  # the first term\n + 1  # the second\n", 4),
    ],
)
def test_formulas_are_read_as_people_write_them(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "mend"),
    [
        ("2pi", "* for every product"),
        ("2(1 - x)", "* for every product"),
        ("x(1 - x)", "* for every product"),
        ("sin(x", "brackets"),
        ("sin", "with brackets"),
        ("0,5", "decimals with a point"),
        ("0,05", "decimals with a point"),
        ("1d-3", "exponents with e"),
        ("√2", "character '√'"),
        ("np.sin(x)", "plain sin"),
        ("math.pi", "plain pi"),
        ("arctan(x)", "did you mean 'atan'"),
        ("X", "did you mean 'x'"),
        ("max(x)", "takes 2"),
        ("x > 0 and x < 1", "(a < b) * (c < d)"),
        ("1 + 1/0", "1/0 is not a finite number"),
        ("sqrt(-1)", "not a finite number"),
    ],
)
def test_a_slip_is_answered_with_its_mend(text, mend):
    with pytest.raises(FormulaError) as caught:
        value(text)
    assert mend in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "open('FILE', 'w')",
        "__import__('pathlib').Path('FILE').touch()",
        "sin(open('FILE', 'w'))",
        "(lambda: open('FILE', 'w'))()",
        "[open('FILE', 'w') for _ in (1,)]",
        "f\"{open('FILE', 'w')}\"",
        "1; open('FILE', 'w')",
        "x.__class__",
        "(x := 1)",
        "sin(*x)",
        "sin(x, out=x)",
        "True",
        "1j",
    ],
)
def test_a_formula_cannot_run_code(tmp_path, text):
    with pytest.raises(FormulaError):
        value(text.replace("FILE", str(tmp_path / "made")))
    assert not any(tmp_path.iterdir())


EXCESSES = {
    "a tower": "9**9**9**9",
    "a shift": "1 << 10**12",
    "many digits": "9" * 1500,
    "great length": "1+" * 5000 + "1",
    "brackets": "(" * 900 + "1" + ")" * 900,
    "signs": "-" * 1900 + "1",
    "signs in a list": "[" + "-" * 1500 + "1]",
    "calls": "sin(" * 150 + "1" + ")" * 150,
}


@pytest.mark.parametrize("text", EXCESSES.values(), ids=EXCESSES)
def test_excess_is_refused(text):
    with pytest.raises(FormulaError):
        value(text)
