"""A known solution between the points of a coarse mesh, where the output does not hold it."""

from __future__ import annotations

import json
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from maunder.calculus import AXES
from maunder.physics import Model
from maunder.spec import SpecError, validate
from maunder_frontend.figures.output import Array, Output

if TYPE_CHECKING:
    from maunder.diagnostics.answers import Answer

#: A mesh of this many points needs none between them.
_FINE_ENOUGH = 200
_POINTS = 601


def fine_curves(output: Output, time: float) -> tuple[Array, dict[str, Array]]:
    """Positions along a 1-D run, and its solution's fields there: none if the stored ones do."""
    along = output.setting(f"mesh.{output.axes}")
    is_coarse = along and along["n"] < _FINE_ENOUGH and not output.setting("mesh.map")
    if not (is_coarse and (found := _answer(json.dumps(output.spec)))):
        return np.empty(0), {}
    model, answer = found
    low, high = along["range"]
    positions = np.linspace(low, high, _POINTS)
    place = {axis: np.full(_POINTS, model.mesh.points(axis)[0]) for axis in AXES}
    fields = answer.at({a: positions if a == output.axes else place[a] for a in AXES}, time)
    return positions, {name: np.broadcast_to(field, _POINTS) for name, field in fields.items()}


@lru_cache(maxsize=16)
def _answer(spec: str) -> tuple[Model, Answer] | None:
    from maunder.diagnostics.answers import known_answer  # slow to import, and seldom needed

    try:
        model = Model(validate(json.loads(spec)))
    except SpecError:
        return None
    return (model, answer) if (answer := known_answer(model)) else None
