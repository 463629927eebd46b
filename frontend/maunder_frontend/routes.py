"""The dashboard's routes. Only the addresses of its two pages are public."""

import json
from collections.abc import Callable
from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel, Field, FiniteFloat

from maunder.spec import Problem, read_document, to_yaml
from maunder.spec.documents import MAX_CHARACTERS
from maunder.store import RunFolder
from maunder_frontend import assets
from maunder_frontend.figures import Output, View, frame_times, panels
from maunder_frontend.figures.panel import ThemeName
from maunder_frontend.parcel import Parcel
from maunder_frontend.spec_lines import problem_lines


class _FiguresWanted(BaseModel):
    time: FiniteFloat | None = None
    theme: ThemeName = "light"
    choices: dict[str, str] = {}
    held: list[str] = []
    """The names of the pieces that the browser has."""


class _Problem(BaseModel):
    loc: tuple[str | int, ...]
    msg: str


class _RefusedSpec(BaseModel):
    text: Annotated[str, Field(max_length=MAX_CHARACTERS)]
    problems: list[_Problem]


def dashboard(find_run: Callable[[str], RunFolder]) -> APIRouter:
    """The pages and what they load. `find_run` raises a 404 HTTPException for an unknown id."""
    router = APIRouter(include_in_schema=False)

    @router.get("/")
    def front_page(request: Request) -> Response:
        return assets.page(request, "front")

    @router.get("/runs/{run_id}")
    def run_page(request: Request, run_id: str) -> Response:
        try:
            find_run(run_id)
        except HTTPException as error:  # the page itself explains, to a person
            return assets.page(request, "run", error.status_code)
        return assets.page(request, "run")

    @router.get("/static/{name:path}")
    def static_file(request: Request, name: str) -> Response:
        return assets.static_file(request, name)

    @router.post("/ui/runs/{run_id}/figures")
    def figures(request: Request, run_id: str, wanted: _FiguresWanted) -> Response:
        try:
            content = _packed_figures(find_run(run_id), wanted)
        except FileNotFoundError:  # a resumed run dropped rows as they were read, or it was deleted
            content = _packed_figures(find_run(run_id), wanted)
        return assets.compressed(request, content, "application/json")

    @router.get("/ui/runs/{run_id}/spec")
    def spec_text(run_id: str) -> dict[str, str]:
        return {"yaml": to_yaml(read_document(find_run(run_id).spec_file))}

    @router.post("/ui/problem-lines")
    def lines(refused: _RefusedSpec) -> list[int | None]:
        return problem_lines(refused.text, [Problem(p.loc, p.msg) for p in refused.problems])

    return router


def _packed_figures(folder: RunFolder, wanted: _FiguresWanted) -> bytes:
    output, parcel = Output(folder.output), Parcel(wanted.held)
    view = View(wanted.time, wanted.theme, wanted.choices)
    names = [
        parcel.add({**vars(panel), "controls": [asdict(control) for control in panel.controls]})
        for panel in panels(output, view)
    ]
    times = parcel.add(frame_times(output))
    return json.dumps({"panels": names, "times": times, "pieces": parcel.pieces}).encode()
