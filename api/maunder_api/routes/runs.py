"""Submitting, listing and steering runs."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from maunder.simulation import load_submitted_spec
from maunder.spec import parse_document
from maunder.store import State
from maunder_api.bodies import RawBody
from maunder_api.errors import refusals
from maunder_api.models import Run, RunDetail, RunPage
from maunder_api.openapi import CHANGES_BODY, SPEC_BODY
from maunder_api.service import TheJob, TheService
from maunder_worker.errors import UnknownRunError

router = APIRouter(prefix="/runs", tags=["Runs"])


@router.post("", status_code=201, responses=refusals(413, 422, 507), openapi_extra=SPEC_BODY)
def submit_run(body: RawBody, service: TheService, response: Response) -> RunDetail:
    """Checks a spec, in JSON or YAML, and queues it."""
    job = service.registry.create(load_submitted_spec(body))
    service.queue.send(job.id)
    response.headers["Location"] = f"/api/runs/{job.id}"
    return service.describe_with_spec(job)


@router.get("", responses=refusals(422))
def list_runs(
    service: TheService,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    offset: Annotated[int, Query(ge=0)] = 0,
    state: State | None = None,
) -> RunPage:
    """A page of runs, newest first."""
    ids = service.registry.ids(state) if state else service.registry.ids()
    runs = []
    for run_id in ids[offset : offset + limit]:
        with suppress(UnknownRunError):  # deleted meanwhile
            runs.append(service.describe(service.registry.find(run_id)))
    return RunPage(runs=runs, total=len(ids), limit=limit, offset=offset)


@router.get("/{run_id}", responses=refusals(404))
def get_run(job: TheJob, service: TheService) -> RunDetail:
    """Where a run stands, and its resolved spec."""
    return service.describe_with_spec(job)


@router.post("/{run_id}/cancel", responses=refusals(404))
def cancel_run(job: TheJob, service: TheService) -> Run:
    """Stops a run at a checkpoint. One that has stopped already stays as it is."""
    job.cancel()
    return service.describe(job)


@router.post("/{run_id}/resume", responses=refusals(404, 409, 413, 422), openapi_extra=CHANGES_BODY)
def resume_run(job: TheJob, body: RawBody, service: TheService) -> Run:
    """Queues a cancelled or failed run, to go on from its last checkpoint.

    The body may change `time` and the output intervals. A later `time.end` extends a finished run.
    """
    job.resume(_dotted(parse_document(body)) if body.strip() else {})
    if job.status().state == "queued":
        service.queue.send(job.id)
    return service.describe(job)


@router.delete("/{run_id}", status_code=204, responses=refusals(404, 409))
def delete_run(job: TheJob) -> None:
    """Stops a run, and removes it with all its output."""
    job.delete()


def _dotted(changes: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in changes.items():
        nested = isinstance(value, dict)
        flat |= _dotted(value, f"{prefix}{key}.") if nested else {prefix + key: value}
    return flat
