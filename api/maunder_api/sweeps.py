"""A sweep is a run for each point of a grid of values. Its file in sweeps/ says which is which."""

import itertools
import json
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, JsonValue, ValidationError, field_validator

from maunder.simulation import load_submitted_spec
from maunder.spec import Problem, Spec, SpecError, expand, parse_document
from maunder.store import FORMAT_VERSION, RunError
from maunder.store.files import read_json, replace_json
from maunder.store.formats import DamagedFileError, check_format
from maunder_api.results import MOST_RESULTS, Result
from maunder_worker.errors import UnknownRunError
from maunder_worker.registry import PLAIN_ID

#: A run of a sweep has the sweep's id, and its own number.
_MEMBER = re.compile(r"(\d{8}-\d{6}-[0-9a-f]{8})-\d+")
_EXAMPLE = "{spec: {preset: dynamo-wave}, grid: {magnetic.eta: [0.01, 0.02]}}"


def sweep_of(run_id: str) -> str | None:
    return member[1] if (member := _MEMBER.fullmatch(run_id)) else None


class SweepRequest(BaseModel):
    """One spec, and the values to try in it."""

    model_config = ConfigDict(use_attribute_docstrings=True, extra="forbid")

    name: str = Field(default="", max_length=200)
    """By default, the spec's name."""
    spec: dict[str, JsonValue]
    """As for a single run."""
    grid: dict[str, Annotated[list[JsonValue], Field(min_length=1)]] = Field(min_length=1)
    """The values of each dotted key. Every combination is run."""
    results: list[str] = Field(default=[], max_length=MOST_RESULTS)
    """The columns of its table, such as `growth(brms)` or `mean(urms, 100, 200)`."""

    @field_validator("grid")
    @classmethod
    def _distinct_and_finite(cls, grid: dict[str, list[Any]]) -> dict[str, list[Any]]:
        for key, values in grid.items():
            if len({json.dumps(value, allow_nan=False) for value in values}) < len(values):
                raise ValueError(f"{key} has one value twice; to repeat a run, vary its seed")
        return grid

    @classmethod
    def parse(cls, body: bytes) -> Self:
        try:
            request = cls.model_validate(parse_document(body))
        except ValidationError as error:
            faults = (
                (f["loc"][:2], f["msg"].removeprefix("Value error, ")) for f in error.errors()
            )
            raise SpecError(
                *(Problem(loc, f"{msg}; a sweep is like {_EXAMPLE}") for loc, msg in faults)
            ) from None
        for text in request.results:
            Result.parse(text)
        return request

    @property
    def size(self) -> int:
        return math.prod(map(len, self.grid.values()))

    def specs(self) -> Iterator[Spec]:
        """Checked, and named by their values."""
        for point in _points(self.grid):
            label = ", ".join(f"{key} = {value}" for key, value in point.items())
            try:
                spec = load_submitted_spec(json.dumps(expand(self.spec, point)).encode())
            except SpecError as error:
                raise SpecError(
                    *(Problem(("spec", *p.loc), f"{p.msg} (where {label})") for p in error.problems)
                ) from None
            yield spec.model_copy(
                update={"name": f"{(self.name or spec.name)[:100]}: {label}"[:200]}
            )

    def stored_as(self, sweep_id: str) -> "StoredSweep":
        name = self.name or str(expand(self.spec).get("name") or "Untitled")[:200]
        return StoredSweep(id=sweep_id, name=name, grid=self.grid, results=self.results)


def _points(grid: dict[str, list[Any]]) -> Iterator[dict[str, Any]]:
    return (dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values()))


class StoredSweep(BaseModel):
    format_version: int = FORMAT_VERSION
    id: str
    name: str
    created: datetime = Field(default_factory=lambda: datetime.now(UTC))
    grid: dict[str, list[Any]]
    results: list[str]

    @property
    def members(self) -> dict[str, dict[str, Any]]:
        """The values of each run, by its id. The last key of the grid varies fastest."""
        return {f"{self.id}-{n:03d}": point for n, point in enumerate(_points(self.grid))}


class Sweeps:
    def __init__(self, data: Path) -> None:
        self._folder = data / "sweeps"

    def add(self, sweep: StoredSweep) -> None:
        self._folder.mkdir(exist_ok=True)
        replace_json(self._file(sweep.id), sweep.model_dump(mode="json"), durable=True)

    def remove(self, sweep_id: str) -> None:
        self._file(sweep_id).unlink(missing_ok=True)

    def find(self, sweep_id: str) -> StoredSweep:
        file = self._file(sweep_id)
        try:
            stored = read_json(file)
            check_format(stored, file)
            return StoredSweep.model_validate(stored)
        except FileNotFoundError:
            raise UnknownRunError(sweep_id, "sweep") from None
        except ValidationError:
            raise DamagedFileError(f"{file} is damaged; restore it, or remove it") from None

    def newest_first(self) -> list[StoredSweep]:
        found = []
        for file in self._folder.glob("*.json"):
            with suppress(UnknownRunError, RunError):
                found.append(self.find(file.stem))
        return sorted(found, key=lambda sweep: sweep.created, reverse=True)

    def _file(self, sweep_id: str) -> Path:
        if not PLAIN_ID.fullmatch(sweep_id):
            raise UnknownRunError(sweep_id, "sweep")
        return self._folder / f"{sweep_id}.json"
