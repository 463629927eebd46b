"""The limits that a run can pass only while it goes on."""

import os
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from rich.filesize import decimal

from maunder.store import Status
from maunder_worker.job import Job
from maunder_worker.settings import Settings


def breach(job: Job, settings: Settings) -> str | None:
    """The limit that a run has passed, and the mend."""
    if _hours_unattended(job.status()) > settings.max_hours:
        return (
            f"The run has gone on for {settings.max_hours:g} hours, which is the limit on wall "
            "time (MAUNDER_MAX_HOURS). Resume it to give it as long again."
        )
    if _size(job.folder.output) > settings.max_output:
        return (
            f"The output has passed {decimal(settings.max_output)}, which is the limit on its "
            "size (MAUNDER_MAX_OUTPUT). Raise that and resume the run, or fork it."
        )
    return None


def _hours_unattended(status: Status) -> float:
    """The solvers' wall time since the run was submitted, or last resumed by hand."""
    hours = 0.0
    for attempt in reversed(status.attempts):
        if attempt.outcome in ("finished", "failed", "cancelled"):
            break
        hours += ((attempt.ended or datetime.now(UTC)) - attempt.started).total_seconds() / 3600
    return hours


def _size(folder: Path) -> int:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):  # a draft that has been renamed meanwhile
                total += Path(parent, name).stat().st_size
    return total
