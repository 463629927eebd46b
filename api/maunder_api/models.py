"""What the API sends, and the client receives."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict

from maunder.store import State


class _Model(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True, frozen=True)


class Run(_Model):
    """Where a run stands."""

    id: str
    name: str
    state: State
    t: float
    """The simulated time reached."""
    step: int
    dt: float | None
    """The length of the next step."""
    progress: float
    """From 0 to 1."""
    error: str | None
    """Why the run failed, and a likely mend."""
    records: dict[str, int]
    """The number of rows in each group of the output."""
    ns_per_point_step: float | None
    """Wall time per mesh point per step, since the run last started."""
    created: datetime
    updated: datetime
    waiting_for: str | None
    """Why a queued run has not started."""

    @property
    def has_stopped(self) -> bool:
        """Whether it is finished, failed or cancelled."""
        return self.state not in ("queued", "running")


class RunDetail(Run):
    """A run and its spec."""

    spec: dict[str, Any]
    """Resolved: the preset merged in, constants worked out and defaults filled in."""


class RunPage(_Model):
    """Some of the runs, newest first."""

    runs: list[Run]
    total: int
    """How many runs match, on all pages."""
    limit: int
    offset: int


class Preset(_Model):
    """A ready-made problem."""

    name: str
    """What to give as a spec's `preset`."""
    title: str
    description: str
    spec: dict[str, Any]
    """The spec as written, with its formulas."""
    yaml: str


class Health(_Model):
    version: str
    workers: int
    """How many workers are alive."""


class Refusal(_Model):
    detail: str
    """The cause and the mend."""


class Problem(_Model):
    loc: list[str | int]
    """The path of the key at fault."""
    msg: str
    """The cause and the mend."""


class Problems(_Model):
    detail: list[Problem]
