"""Server-sent events. They come from the run's folder, so they need nothing of Redis."""

from collections.abc import AsyncIterator
from contextlib import aclosing

from fastapi import APIRouter
from fastapi.sse import EventSourceResponse, ServerSentEvent

from maunder_api.errors import refusals
from maunder_api.service import TheJob, TheService

router = APIRouter(tags=["Runs"])


@router.get("/runs/{run_id}/events", response_class=EventSourceResponse, responses=refusals(404))
async def follow_run(job: TheJob, service: TheService) -> AsyncIterator[ServerSentEvent]:
    """A stream that ends when the run is finished, failed, cancelled or deleted.

    `progress` carries the run, on connecting and at each change. `data` carries
    `{"records": {group: rows}}` when the output has changed.
    """
    last = None
    async with aclosing(service.watcher.changes(job.id)) as changes:
        async for run in changes:
            # Data first, since a listener may hang up as soon as it sees that the run has stopped.
            if last and run.records != last.records:
                yield ServerSentEvent(event="data", data={"records": run.records})
            yield ServerSentEvent(event="progress", data=run)
            last = run
