"""All that the editor shows of a text, but for the dry run's estimate."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from maunder.simulation import load_submitted_spec
from maunder.simulation.uploads import spec_for_upload
from maunder.spec import Problem, SpecError, expand, parse_document
from maunder.store import INITIAL_FILE
from maunder_frontend.editor.domain import domain
from maunder_frontend.editor.equations import equations
from maunder_frontend.editor.parents import Parent
from maunder_frontend.editor.sweeps import Grid, grid_problems
from maunder_frontend.editor.text import entries, inherited, merged, written

_NO_SWEEP = Problem(
    ("grid",),
    "a sweep cannot begin with stored fields; submit one run at a time, or start without them",
)


def review(text: str, grid: Grid | None = None, parent: Parent | None = None) -> dict[str, Any]:
    """A text that cannot be read has only problems. One that cannot run has no equations.

    `grid` has the values of a sweep, and `parent` is for the copy of a fork.
    """
    found: dict[str, Any] = {"text": text, "lines": {}, "comments": {}}
    with suppress(SpecError):  # loading it says why
        own, keys = written(text), list(entries(text))
        found["values"] = merged(inherited(own), own)
        found["lines"] = {".".join(key.path): key.line for key in keys}
        found["comments"] = {".".join(key.path): key.comment for key in keys if key.comment}
    body, grid = text.encode(errors="replace"), grid or {}
    problems: Iterable[Problem]
    try:
        document = parse_document(body)
        match expand(document):
            case {"initial": {"file": str(file)}}:
                start: dict[str, Any] = found.setdefault("start", {"file": file})
                parent = parent if file == INITIAL_FILE else None
                start["parent"] = parent and parent.describe()
                spec = spec_for_upload(document)
                start["changes"] = parent and parent.changes_for(spec)
                start["without"] = expand(document, {"initial.file": None})
                problems = [_NO_SWEEP] if grid else []
            case _:
                spec = load_submitted_spec(body)
                problems = grid_problems(document, grid)
    except SpecError as refusal:
        problems = map(_at_its_definition, refusal.problems)
    else:
        found |= equations(spec) | {"domain": domain(spec)}
        found |= {"document": document, "resolved": spec.as_document()}
    return found | {"problems": [problem._asdict() for problem in problems]}


def _at_its_definition(fault: Problem) -> Problem:
    """`define` is checked as a whole, and names the faulty definition only in its message."""
    named = re.fullmatch(r"in (\w+): (.*)", fault.msg, re.DOTALL)
    return Problem(("define", named[1]), named[2]) if named and fault.loc == ("define",) else fault
