"""Cuts a graph into short passes along a pencil of points.

One loop over the whole graph would read some 150 rows of memory at once, and spill. Instead each
early pass takes the differences that need only a few rows, and leaves them in scratch space that
stays in the first-level cache. The last pass does the algebra.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from maunder.calculus import AXES, Difference, Expr, Field, Operation, walk
from maunder.mesh import Mesh

#: Each row that a pass reads takes an address register, of which x86 has sixteen.
_ROWS_PER_PASS = 13


@dataclass(frozen=True)
class Schedule:
    saved: list[list[Expr]]
    """What each early pass leaves in scratch space."""
    slots: dict[Expr, int]
    uses: Counter[Expr]

    @property
    def slot_count(self) -> int:
        return max(self.slots.values(), default=0) + 1


def _is_given(node: Expr) -> bool:
    return "state" not in node.varies_with


def schedule(outputs: Sequence[Expr], mesh: Mesh) -> Schedule:
    nodes = walk(outputs, is_leaf=_is_given)
    operations = [node for node in nodes if isinstance(node, Operation) and not _is_given(node)]
    uses = Counter([*outputs, *(operand for node in operations for operand in node.operands)])
    groups = _group_by_rows([node for node in nodes if isinstance(node, Difference)], mesh)

    waiting = uses.copy()
    done: set[Expr] = set()
    saved: list[list[Expr]] = []
    slots: dict[Expr, int] = {}
    for group in groups if len(groups) > 1 else []:
        fresh: list[Expr] = [*group]
        done.update(group)
        for node in operations:
            # Sums such as a Laplacian are taken as soon as that frees a slot.
            inputs = [operand for operand in node.operands if not _is_given(operand)]
            if (
                node not in done
                and done.issuperset(inputs)
                and any(waiting[i] == 1 for i in inputs)
            ):
                waiting.subtract(inputs)
                fresh.append(node)
                done.add(node)
        taken = {slot for node, slot in slots.items() if waiting[node]}
        free = (slot for slot in range(len(nodes)) if slot not in taken)
        saved.append([node for node in fresh if waiting[node]])
        slots.update(zip(saved[-1], free, strict=False))
    return Schedule(saved, slots, uses)


def _group_by_rows(differences: Iterable[Difference], mesh: Mesh) -> list[list[Difference]]:
    across = [AXES.index(axis) for axis in mesh.active[1:]]

    def rows(difference: Difference) -> set[tuple[object, ...]]:
        read = (node for node in walk([mesh.stencil(difference)]) if isinstance(node, Field))
        return {(node.name, *(node.offset[i] for i in across)) for node in read}

    def place(difference: Difference) -> tuple[object, ...]:
        return (
            difference.name,
            [difference.orders[i] > 0 for i in reversed(across)],
            difference.orders,
        )

    groups: list[list[Difference]] = []
    in_use: set[tuple[object, ...]] = set()
    for difference in sorted(differences, key=place):
        needed = rows(difference)
        if not groups or (len(in_use | needed) > _ROWS_PER_PASS and not needed <= in_use):
            groups.append([])
            in_use = set()
        groups[-1].append(difference)
        in_use |= needed
    return groups
