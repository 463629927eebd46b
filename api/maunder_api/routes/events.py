"""Server-sent events. They come from the run's folder, so they need nothing of Redis."""

import asyncio
from collections.abc import AsyncIterator

from fastapi import APIRouter
from fastapi.concurrency import run_in_threadpool
from fastapi.sse import EventSourceResponse, ServerSentEvent

from maunder_api.errors import refusals
from maunder_api.service import TheJob, TheService
from maunder_worker.errors import UnknownRunError

_POLL_SECONDS = 0.25

router = APIRouter(tags=["Runs"])


@router.get("/runs/{run_id}/events", response_class=EventSourceResponse, responses=refusals(404))
async def follow_run(job: TheJob, service: TheService) -> AsyncIterator[ServerSentEvent]:
    """A stream that ends when the run is finished, failed, cancelled or deleted.

    `progress` carries the run, on connecting and at each change. `data` carries
    `{"records": {group: rows}}` when the output has changed.
    """
    last = None
    while not service.closing.is_set():
        try:
            run = await run_in_threadpool(service.describe, job)
        except UnknownRunError:
            return
        # Data first, since a listener may hang up as soon as it sees that the run has stopped.
        if last and run.records != last.records:
            yield ServerSentEvent(event="data", data={"records": run.records})
        if run != last:
            yield ServerSentEvent(event="progress", data=run)
        if run.has_stopped:
            return
        last = run
        await asyncio.sleep(_POLL_SECONDS)
