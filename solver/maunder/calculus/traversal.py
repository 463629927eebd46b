"""Visiting and rebuilding a graph."""

from collections.abc import Callable, Iterable, Mapping

from maunder.calculus.expression import Expr
from maunder.limits import check_time


def walk(roots: Iterable[Expr], is_leaf: Callable[[Expr], bool] | None = None) -> list[Expr]:
    """Every node once, operands before the nodes that use them."""
    check_time()
    seen: dict[Expr, None] = {}
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, expanded = stack.pop()
        if node in seen:
            continue
        if expanded or (is_leaf and is_leaf(node)):
            seen[node] = None
        else:
            stack += [(node, True), *((operand, False) for operand in reversed(node.operands))]
    return list(seen)


def rewrite(roots: Iterable[Expr], rule: Callable[[Expr], Expr]) -> list[Expr]:
    """Rebuild the graph from its leaves up, passing each node through `rule`."""
    roots = list(roots)
    new: dict[Expr, Expr] = {}
    for node in walk(roots):
        new[node] = rule(node.with_operands(*(new[operand] for operand in node.operands)))
    return [new[root] for root in roots]


def substitute(root: Expr, replacements: Mapping[Expr, Expr]) -> Expr:
    return rewrite([root], lambda node: replacements.get(node, node))[0]
