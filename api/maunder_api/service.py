"""What the routes work with: the runs, the queue, and a run as the API shows it."""

from contextlib import suppress
from dataclasses import dataclass, field
from threading import Event
from typing import Annotated

from fastapi import Depends, Request

from maunder.store.files import read_json
from maunder_api.models import Run, RunDetail
from maunder_worker.job import Job
from maunder_worker.queue import QUEUE_ERRORS, RunQueue
from maunder_worker.registry import Registry


@dataclass(frozen=True)
class Service:
    registry: Registry
    queue: RunQueue
    closing: Event = field(default_factory=Event)
    """Set when the server is asked to stop, so that event streams do not hold it up."""

    def describe(self, job: Job) -> Run:
        status = job.status()
        waiting_for = self._waiting_for(job) if status.state == "queued" else None
        return Run(id=job.id, waiting_for=waiting_for, **status.model_dump())

    def describe_with_spec(self, job: Job) -> RunDetail:
        spec = {}
        with suppress(OSError, ValueError, TypeError):  # a damaged run can still be looked at
            spec = read_json(job.folder.spec_file)
        return RunDetail(spec=spec, **self.describe(job).model_dump())

    def _waiting_for(self, job: Job) -> str:
        try:
            if not self.queue.live_workers():
                return "No worker is running; start one with `maunder worker`."
            if self.queue.is_leased(job.id):
                return "The solver is starting."
            ahead = self.queue.runs_ahead(job.id)
        except QUEUE_ERRORS:
            return "The queue's Redis server cannot be reached; the run starts once it is back."
        if ahead:
            return f"Waiting for a free worker, behind {ahead} other run{'s' * (ahead > 1)}."
        return "Waiting for a free worker; this run is next."


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]


def _job(run_id: str, service: TheService) -> Job:
    return service.registry.find(run_id)


TheJob = Annotated[Job, Depends(_job)]
