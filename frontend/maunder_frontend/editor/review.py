"""All that the editor shows of a text, but for the dry run's estimate."""

from contextlib import suppress
from typing import Any

from maunder.simulation import load_submitted_spec
from maunder.spec import SpecError, parse_document
from maunder_frontend.editor.equations import equations
from maunder_frontend.editor.text import entries, inherited, merged, written


def review(text: str) -> dict[str, Any]:
    """A text that cannot be read has only problems. One that cannot run has no equations."""
    found: dict[str, Any] = {"text": text, "problems": [], "lines": {}, "comments": {}}
    with suppress(SpecError):  # loading it says why
        own, keys = written(text), list(entries(text))
        found["values"] = merged(inherited(own), own)
        found["lines"] = {".".join(key.path): key.line for key in keys}
        found["comments"] = {".".join(key.path): key.comment for key in keys if key.comment}
    try:
        spec = load_submitted_spec(text.encode(errors="replace"))
    except SpecError as refusal:
        found["problems"] = [problem._asdict() for problem in refusal.problems]
    else:
        found |= equations(spec) | {"document": parse_document(text)}
    return found
