"""What the pages that compare runs, or show a sweep, load."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Query, Request, Response
from pydantic import Field, JsonValue, model_validator

from maunder_frontend.figures import Output, frame_times, overlays, sweep_panel
from maunder_frontend.routes.drawing import FiguresWanted, FindRun, twice_if_need_be

#: As many as there are ways to draw a line: six colours, each solid, dashed or dotted.
_MOST_RUNS = 18
_LONGEST_LABEL = 48
_WORDS = ("name", "description")

_Runs = Annotated[list[str], Query(default_factory=list, max_length=_MOST_RUNS)]


class _SweepWanted(FiguresWanted):
    """The browser has the sweep's table from the API, and sends it on."""

    points: list[Annotated[dict[str, JsonValue], Field(min_length=1)]]
    results: dict[str, list[float | None]]

    @model_validator(mode="after")
    def _is_a_table(self) -> "_SweepWanted":
        is_ragged = any(point.keys() != self.points[0].keys() for point in self.points)
        if is_ragged or any(len(column) != len(self.points) for column in self.results.values()):
            raise ValueError("give the same keys, and each result, for every point")
        return self


def router(find_run: FindRun) -> APIRouter:
    routes = APIRouter(prefix="/ui")

    def specs_of(ids: Sequence[str]) -> list[dict[str, str]]:
        return [dict(_flat(find_run(run_id).read_spec().as_document())) for run_id in ids]

    @routes.get("/compare")
    def compare_specs(run: _Runs) -> dict[str, Any]:
        specs = specs_of(run)
        return {"labels": _labels(specs), "differences": list(_differences(specs).items())}

    @routes.post("/compare/figures")
    def compare_figures(request: Request, run: _Runs, wanted: FiguresWanted) -> Response:
        def draw() -> Response:
            named = zip(_labels(specs_of(run)), run, strict=True)
            outputs = {label: Output(find_run(run_id).output) for label, run_id in named}
            # The slider stops where the run that has gone furthest has frames.
            frames = map(frame_times, outputs.values())
            times = max(frames, key=lambda t: t.max(initial=-1), default=np.empty(0))
            return wanted.answer(request, overlays(outputs, wanted.view), times)

        return twice_if_need_be(draw)

    @routes.post("/sweep/figures")
    def sweep_figures(request: Request, wanted: _SweepWanted) -> Response:
        panel = sweep_panel(wanted.points, wanted.results, wanted.view)
        return wanted.answer(request, [panel] if panel else [], np.empty(0))

    return routes


def _flat(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in section.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, _text(value)


def _text(value: Any) -> str:
    """With enough digits to tell two settings apart, but not the round-off of a formula."""
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value)


def _differences(specs: Sequence[Mapping[str, str]]) -> dict[str, list[str | None]]:
    keys = dict.fromkeys(key for spec in specs for key in spec if key not in _WORDS)
    rows = {key: [spec.get(key) for spec in specs] for key in keys}
    return {key: values for key, values in rows.items() if len(set(values)) > 1}


def _labels(specs: Sequence[Mapping[str, str]]) -> list[str]:
    """Each run's letter, and its name or, if the names do not tell them apart, what does."""
    texts = [spec["name"] for spec in specs]
    if len({text[:_LONGEST_LABEL] for text in texts}) < len(texts):
        for key, values in _differences(specs).items():
            if len(set(values)) == len(specs):
                texts = [f"{key} = {value or 'unset'}" for value in values]
                break
    return [
        f"{chr(ord('A') + place)}: {text[:_LONGEST_LABEL]}{'…' * (len(text) > _LONGEST_LABEL)}"
        for place, text in enumerate(texts)
    ]
