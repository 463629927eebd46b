"""What the editor loads."""

from typing import Annotated, Any

from fastapi import APIRouter
from pydantic import BaseModel, Field
from typing_extensions import TypeAliasType

from maunder.spec import SpecError
from maunder.spec.documents import MAX_DEPTH
from maunder_frontend.editor import Change, changed, copy_of, review
from maunder_frontend.mends import likely_mend
from maunder_frontend.routes.drawing import FindRun

_Written = TypeAliasType("_Written", "str | list[_Written] | dict[str, _Written] | None")


class _Change(BaseModel):
    path: Annotated[list[str], Field(min_length=1, max_length=MAX_DEPTH)]
    value: _Written


class _Draft(BaseModel):
    text: str
    changes: Annotated[list[_Change], Field(max_length=100)] = []


def router(find_run: FindRun) -> APIRouter:
    routes = APIRouter(prefix="/ui")

    @routes.post("/draft")
    def review_draft(draft: _Draft) -> dict[str, Any]:
        """The text with the form's changes made, and what it means. A bad spec is no error here."""
        text, refused = draft.text, []
        for change in draft.changes:
            try:
                text = changed(text, Change(change.path, change.value))
            except SpecError as refusal:
                refused += [problem._asdict() for problem in refusal.problems]
        return review(text) | {"refused": refused}

    @routes.get("/runs/{run_id}/spec")
    def spec_text(run_id: str, mended: bool = False) -> dict[str, str]:
        folder = find_run(run_id)
        spec = folder.read_spec()
        mend = likely_mend(folder.read_status().error or "", spec) if mended else {}
        return {"yaml": copy_of(folder, mend)}

    return routes
