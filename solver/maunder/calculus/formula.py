"""Users' formulas, read from a whitelisted syntax tree. Their text is never run."""

import ast
import difflib
import math
import operator
import re
import warnings
from collections import ChainMap
from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise

from maunder.calculus import functions as f
from maunder.calculus.expression import ONE, Constant, Expr, apply
from maunder.limits import limit

MAX_LENGTH = limit("FORMULA_LENGTH", 2000)
MAX_DEPTH = limit("FORMULA_DEPTH", 100)

_PLAIN = ("abs", "sqrt", "floor", "exp", "log", "sin", "cos", "sinh", "cosh", "tanh")

#: Each function's number of arguments, and its meaning.
FUNCTIONS: dict[str, tuple[int, Callable[..., Expr]]] = {
    **{name: (1, partial(apply, name)) for name in (*_PLAIN, "asin", "acos", "atan")},
    "tan": (1, lambda a: f.sin(a) / f.cos(a)),
    "ln": (1, f.log),
    "log10": (1, lambda a: f.log(a) / math.log(10)),
    "sign": (1, f.sign),
    "atan2": (2, partial(apply, "atan2")),
    "min": (2, f.minimum),
    "max": (2, f.maximum),
    "where": (3, f.where),
}
CONSTANTS: dict[str, Expr] = {"pi": Constant(math.pi), "e": Constant(math.e)}

_ARITHMETIC: dict[type, Callable[[Expr, Expr], Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_COMPARISONS: dict[type, Callable[[Expr, Expr], Expr]] = {
    ast.Lt: f.less,
    ast.Gt: lambda a, b: f.less(b, a),
    ast.LtE: lambda a, b: 1 - f.less(b, a),
    ast.GtE: lambda a, b: 1 - f.less(a, b),
}
_AS_TYPED = str.maketrans({"^": "**", "−": "-", "–": "-", "×": "*", "·": "*", "π": "pi"})
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_LOWERED = str.maketrans(_RAISED, "0123456789-")


class FormulaError(ValueError):
    """A formula cannot be read. The message says why."""


def parse_formula(text: str, names: Mapping[str, Expr]) -> Expr:
    """The expression that `text` stands for, in which `names` may appear."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"a formula may have {MAX_LENGTH} characters; this has {len(text)}")
    source = _as_python(text)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source, mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise FormulaError(f"cannot read {text[:60]!r} as a formula; {_advice(source)}") from None
    reader = _Reader(source, ChainMap(names, CONSTANTS))  # type: ignore[arg-type]
    return reader.read(tree.body, depth=0)


def _as_python(text: str) -> str:
    """One line in ASCII. Comments go first, or they would swallow the lines that follow them."""
    text = re.sub("#.*", "", text).translate(_AS_TYPED)
    text = re.sub(f"[{_RAISED}]+", lambda power: f"**({power[0].translate(_LOWERED)})", text)
    return " ".join(text.split())


def _advice(source: str) -> str:
    if stray := re.search(r"[^ -~\w]", source):
        return f"remove or retype the character {stray[0]!r}"
    if source.count("(") != source.count(")"):
        return "its brackets do not pair up"
    if re.search(r"\d,\d", source):
        return "write decimals with a point, as in 0.5"
    if re.search(r"\d[dD][-+]?\d", source):
        return "write exponents with e, as in 1e-3"
    return "write it like 2*pi or 0.1*sin(x)**2, with * for every product"


class _Reader:
    def __init__(self, source: str, names: Mapping[str, Expr]) -> None:
        self._source, self._names = source, names

    def read(self, node: ast.expr, depth: int) -> Expr:
        if depth > MAX_DEPTH:
            raise FormulaError(f"a formula may be nested {MAX_DEPTH} deep; simplify this one")
        value = self._meaning(node, partial(self.read, depth=depth + 1))
        if isinstance(value, Constant) and not math.isfinite(value.value):
            raise FormulaError(f"{self._quote(node)} is not a finite number")
        return value

    def _quote(self, node: ast.expr) -> str:
        return (ast.get_source_segment(self._source, node) or "")[:60]

    def _meaning(self, node: ast.expr, read: Callable[[ast.expr], Expr]) -> Expr:
        match node:
            case ast.Constant(int() | float() as number) if not isinstance(number, bool):
                return Constant(float(number) if number < 1e308 else math.inf)
            case ast.Name(name) if name in self._names:
                return self._names[name]
            case ast.UnaryOp(ast.USub(), operand):
                return -read(operand)
            case ast.UnaryOp(ast.UAdd(), operand):
                return read(operand)
            case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
                return _ARITHMETIC[type(op)](read(left), read(right))
            case ast.Compare(left, ops, rest) if all(type(op) in _COMPARISONS for op in ops):
                sides = pairwise(read(side) for side in (left, *rest))
                holds = (_COMPARISONS[type(op)](*s) for op, s in zip(ops, sides, strict=True))
                return math.prod(holds, start=ONE)
            case ast.IfExp(condition, a, b):
                return f.where(read(condition), read(a), read(b))
            case ast.Call(ast.Name(name), arguments, []) if name in FUNCTIONS:
                count, function = FUNCTIONS[name]
                if len(arguments) != count:
                    raise FormulaError(f"{name} takes {count} argument(s), not {len(arguments)}")
                return function(*map(read, arguments))
        raise FormulaError(self._objection(node))

    def _objection(self, node: ast.expr) -> str:
        match node:
            case ast.Name(name) if name in FUNCTIONS:
                return f"{name} is a function; write it with brackets, as in sin(x)"
            case ast.Name(name):
                return _unknown("name", name, list(self._names))
            case ast.Call(ast.Name(name)) if name not in FUNCTIONS and name not in self._names:
                return _unknown("function", name, list(FUNCTIONS))
            case ast.Tuple():
                return "found a comma; write decimals with a point, as in 0.5"
            case ast.Attribute(attr=name) | ast.Call(ast.Attribute(attr=name)) if (
                name in FUNCTIONS or name in CONSTANTS
            ):
                mend = f"write plain {name}, with nothing before it"
            case ast.Call(ast.Name() | ast.Constant() | ast.BinOp() | ast.Call(), [_], []):
                mend = "write * for every product"
            case ast.BoolOp():
                mend = "for 'and' write (a < b) * (c < d), and for 'or' write max(a < b, c < d)"
            case _:
                mend = "use numbers, names, + - * / **, < <= > >= and functions such as sin(x)"
        return f"{self._quote(node)!r} is not allowed in a formula; {mend}"


def _unknown(kind: str, name: str, known: list[str]) -> str:
    nearest = difflib.get_close_matches(name.lower(), known, n=1)
    mend = f"did you mean {nearest[0]!r}?" if nearest else f"here you may use {', '.join(known)}"
    return f"unknown {kind} {name[:60]!r}; {mend}"
