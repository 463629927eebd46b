"""The values to offer for a number that is to be varied, and what is wrong with those typed."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from maunder.spec import Document, Problem, SpecError, expand, validate

Grid: TypeAlias = Mapping[str, Sequence[Any]]

#: This many values are checked at each keystroke. Submitting checks every combination.
_MOST_CHECKED = 50


def first_values(document: Document, key: str) -> list[Any]:
    """Half, once and twice the present value or its default, as far as the spec allows them."""
    present = _at(expand(document), key)
    if present is None:
        present = _at(validate(expand(document)).as_document(), key)
    if isinstance(present, str):
        values: list[Any] = [f"({present})/2", present, f"2*({present})"]
    elif not isinstance(present, int | float):
        return []
    elif key == "seed":
        values = [present, present + 1, present + 2]
    else:
        values = [present / 2, present, 2 * present]
    return [v for v in dict.fromkeys(values) if v == present or not _fault(document, {key: v})]


def grid_problems(document: Document, grid: Grid) -> Iterator[Problem]:
    """The first fault among the values of each key, in a document that is valid as it stands."""
    firsts = {key: values[0] for key, values in grid.items() if values}
    for key, values in grid.items():
        if key.startswith("define.") and _at(expand(document), key) is None:
            yield Problem(("grid", key), "this is no longer defined; stop varying it")
        elif not values:
            yield Problem(("grid", key), "give the values, parted by commas")
        for place, value in enumerate(values[: _MOST_CHECKED // len(grid)]):
            # Another key's values may be what makes this one right, or be wrong themselves.
            fault = _fault(document, firsts | {key: value}) and _fault(document, {key: value})
            if value in values[:place]:
                fault = Problem((), "this is here twice; to repeat a run, vary its seed")
            if fault:
                is_own = ".".join(map(str, fault.loc)) == key
                yield Problem(("grid", key), f"with `{value}`, {fault.msg if is_own else fault}")
                break


def _fault(document: Document, point: Mapping[str, Any]) -> Problem | None:
    try:
        validate(expand(document, point))
    except SpecError as refusal:
        return refusal.problems[0]
    return None


def _at(tree: Any, key: str) -> Any:
    for name in key.split("."):
        if isinstance(tree, list):
            tree = {str(place): item for place, item in enumerate(tree)}
        tree = tree.get(name) if isinstance(tree, dict) else None
    return tree
