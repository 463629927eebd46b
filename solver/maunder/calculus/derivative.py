"""The chain rule. It stops at stored fields, which are all that is ever differenced."""

from collections.abc import Callable

from maunder.calculus.expression import (
    AXES,
    ONE,
    ZERO,
    Axis,
    Coordinate,
    Difference,
    Expr,
    Field,
    Operation,
    apply,
    walk,
)
from maunder.calculus.functions import cos, less, log, sign, sin, sqrt, total, where

#: For each operation f(a, …): its derivative with respect to each argument, given f and these.
_SLOPES: dict[str, Callable[..., tuple[Expr, ...]]] = {
    "add": lambda f, a, b: (ONE, ONE),
    "multiply": lambda f, a, b: (b, a),
    "reciprocal": lambda f, a: (-f * f,),
    "power": lambda f, a, b: (b * a ** (b - 1), f * log(a)),
    "abs": lambda f, a: (sign(a),),
    "sqrt": lambda f, a: (0.5 / f,),
    "floor": lambda f, a: (ZERO,),
    "exp": lambda f, a: (f,),
    "log": lambda f, a: (1 / a,),
    "sin": lambda f, a: (cos(a),),
    "cos": lambda f, a: (-sin(a),),
    "sinh": lambda f, a: (apply("cosh", a),),
    "cosh": lambda f, a: (apply("sinh", a),),
    "tanh": lambda f, a: (1 - f * f,),
    "asin": lambda f, a: (1 / sqrt(1 - a * a),),
    "acos": lambda f, a: (-1 / sqrt(1 - a * a),),
    "atan": lambda f, a: (1 / (1 + a * a),),
    "atan2": lambda f, a, b: (b / (a * a + b * b), -a / (a * a + b * b)),
    "less": lambda f, a, b: (ZERO, ZERO),
}


def differentiate(root: Expr, axis: Axis) -> Expr:
    """∂root/∂axis. A repeated derivative of a field becomes one difference of higher order."""
    slope: dict[Expr, Expr] = {}
    for node in walk([root], is_leaf=lambda node: axis not in node.varies_with):
        match node:
            case _ if axis not in node.varies_with:
                slope[node] = ZERO
            case Coordinate():
                slope[node] = ONE
            case Field(name, (0, 0, 0)):
                slope[node] = _one_order_higher(Difference(name, (0, 0, 0)), axis)
            case Difference():
                slope[node] = _one_order_higher(node, axis)
            case Operation():
                slope[node] = _chain(node, [slope[argument] for argument in node.arguments])
            case _:
                raise TypeError(f"{node} has no derivative")
    return slope[root]


def _one_order_higher(difference: Difference, axis: Axis) -> Difference:
    x, y, z = (n + (a == axis) for a, n in zip(AXES, difference.orders, strict=True))
    return Difference(difference.name, (x, y, z))


def _chain(node: Operation, slopes: list[Expr]) -> Expr:
    match node.name, node.arguments:
        case "subtract" | "negative", _:
            return apply(node.name, *slopes)
        case "where", (condition, _, _):
            return where(condition, slopes[1], slopes[2])
        case "maximum", (a, b):
            return where(less(b, a), slopes[0], slopes[1])
        case "minimum", (a, b):
            return where(less(a, b), slopes[0], slopes[1])
    outer = _SLOPES[node.name](node, *node.arguments)
    return total(a * b for a, b in zip(outer, slopes, strict=True) if b is not ZERO)
