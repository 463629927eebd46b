"""Where a run stands: the content of status.json."""

from datetime import UTC, datetime
from typing import Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field

from maunder.store.formats import FORMAT_VERSION

State: TypeAlias = Literal["queued", "running", "finished", "failed", "cancelled"]


def now() -> datetime:
    return datetime.now(UTC)


class Status(BaseModel):
    """Where a run stands."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    format_version: int = FORMAT_VERSION
    name: str
    state: State = "queued"
    t: float = 0.0
    """The simulated time reached."""
    step: int = 0
    dt: float | None = None
    """The length of the next step."""
    progress: float = 0.0
    """From 0 to 1."""
    error: str | None = None
    """Why the run failed, and a likely mend."""
    records: dict[str, int] = {}
    """The number of rows in each group of the output."""
    ns_per_point_step: float | None = None
    """Wall time per mesh point per step, output included, since the run last started."""
    created: datetime = Field(default_factory=now)
    updated: datetime = Field(default_factory=now)
