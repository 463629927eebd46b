"""Submitting, listing and steering runs."""

import hashlib
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Annotated

from fastapi import APIRouter, Query, Response
from rich.filesize import decimal

from maunder.simulation import Fork, load_spec, load_submitted_spec
from maunder.simulation.uploads import spec_for_upload, uploaded_fields
from maunder.spec import Spec, limited_effort, parse_document, problem
from maunder.store import Edition, RunFolder, State
from maunder_api.bodies import Changes, RawBody, TheSubmission
from maunder_api.errors import refusals
from maunder_api.keys import Key
from maunder_api.memory import fork_bytes, upload_bytes
from maunder_api.models import Estimate, Run, RunDetail, RunPage
from maunder_api.openapi import CHANGES_BODY, FORK_BODY, SPEC_BODY, SUBMISSION_BODY, made_once
from maunder_api.service import Service, TheJob, TheService
from maunder_api.sweeps import sweep_of

router = APIRouter(tags=["Runs"])


@router.post(
    "/runs", status_code=201, responses=made_once(RunDetail), openapi_extra=SUBMISSION_BODY
)
def submit_run(
    sent: TheSubmission, service: TheService, response: Response, key: Key = None
) -> RunDetail:
    """Checks a spec, in JSON or YAML, and queues it. A form may bring an initial state with it."""
    fields = digest = None
    with limited_effort():
        if sent.initial is None:
            spec = load_submitted_spec(sent.spec)
        else:
            spec = spec_for_upload(parse_document(sent.spec))
    if sent.initial is not None:
        fields = uploaded_fields(sent.initial, spec)
        digest = _digest(sent.initial) if key else None

    def fill(path: Path) -> None:
        folder = RunFolder.create(path, spec, fields)
        if fields is not None:  # only now can the spec be judged together with its state
            load_spec(folder.spec_file)

    memory = upload_bytes(spec) if fields else 0
    return _start_once(service, response, key, spec, digest, fill, memory)


@router.post("/estimate", responses=refusals(413, 422), openapi_extra=SPEC_BODY)
def estimate_run(body: RawBody, service: TheService) -> Estimate:
    """A dry run: refuses what a submission would, and otherwise says what the run would cost."""
    with limited_effort():
        costs, settings = service.admit(load_submitted_spec(body)), service.settings
        warnings = list(costs.warnings)
    if costs.disk_bytes > (free := shutil.disk_usage(settings.data).free):
        warnings.append(problem("output", f"only {decimal(free)} is free; record less often"))
    if costs.seconds > 3600 * settings.max_hours:
        limit = f"{settings.max_hours:g} hours (MAUNDER_MAX_HOURS)"
        warnings.append(
            problem("time.end", f"the run will stop after {limit}, until it is resumed")
        )
    remarks = {"shortening": costs.shortening, "warnings": [w._asdict() for w in warnings]}
    return Estimate.model_validate(costs._asdict() | remarks)


@router.get("/runs", responses=refusals(422))
def list_runs(
    service: TheService,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    offset: Annotated[int, Query(ge=0)] = 0,
    state: State | None = None,
    name: Annotated[str, Query(description="Part of a name, in either case.")] = "",
    sweep: Annotated[str, Query(description="The id of a sweep.")] = "",
) -> RunPage:
    """A page of the runs that match every filter, newest first."""
    ids = service.registry.ids(*([state] if state else []), named=name)
    if sweep:
        ids = [run_id for run_id in ids if sweep_of(run_id) == sweep]
    runs = service.describe_all(ids[offset : offset + limit]).values()
    matching = [run for run in runs if state in (None, run.state)]  # one may have changed just now
    return RunPage(runs=matching, total=len(ids), limit=limit, offset=offset)


@router.get("/runs/{run_id}", responses=refusals(404))
def get_run(job: TheJob, service: TheService) -> RunDetail:
    """Where a run stands, and its resolved spec."""
    return service.describe_with_spec(job)


@router.post("/runs/{run_id}/cancel", responses=refusals(404))
def cancel_run(job: TheJob, service: TheService) -> Run:
    """Stops a run at a checkpoint. One that has stopped already stays as it is."""
    service.cancel(job)
    return service.describe(job)


@router.post(
    "/runs/{run_id}/resume",
    responses=refusals(404, 409, 413, 422, 429, 507),
    openapi_extra=CHANGES_BODY,
)
def resume_run(job: TheJob, changes: Changes, service: TheService) -> Run:
    """Queues a cancelled or failed run, to go on from its last checkpoint.

    The body may change `time` and the output intervals. A later `time.end` extends a finished run.
    """
    service.resume(job, changes)
    return service.describe(job)


@router.post(
    "/runs/{run_id}/fork",
    status_code=201,
    responses=made_once(RunDetail) | refusals(404),
    openapi_extra=FORK_BODY,
)
def fork_run(
    job: TheJob,
    changes: Changes,
    service: TheService,
    response: Response,
    t: Annotated[float | None, Query(description="By default, the last snapshot's.")] = None,
    key: Key = None,
) -> RunDetail:
    """Queues a new run that begins, at t = 0, with this one's snapshot nearest to `t`.

    The body may change parameters and the numbers of points, but not the box or the set of fields.
    """
    edition = Edition(job.folder.output)
    with edition.checked(), limited_effort():
        fork = Fork(job.folder, changes, t)
        memory = fork_bytes(job.folder.read_spec(), fork.spec)

    def fill(path: Path) -> None:
        with edition.checked():
            fork.create(path)

    return _start_once(service, response, key, fork.spec, [job.id, t], fill, memory)


@router.delete("/runs/{run_id}", status_code=204, responses=refusals(404, 409))
def delete_run(job: TheJob, service: TheService) -> None:
    """Stops a run, and removes it with all its output."""
    service.delete(job)


def _start_once(
    service: Service,
    response: Response,
    key: str | None,
    spec: Spec,
    source: object,
    fill: Callable[[Path], object],
    memory_bytes: int,
) -> RunDetail:
    """`source` is plain data that tells one initial state from another."""
    start = partial(service.start, spec=spec, fill=fill, memory_bytes=memory_bytes)
    request = [spec.as_document(), source]
    run_id, is_new = service.keys.once(key, request, start, service.registry.find)
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = f"/api/runs/{run_id}"
    return service.describe_with_spec(service.registry.find(run_id))


def _digest(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while block := file.read(1 << 20):
        digest.update(block)
    return digest.hexdigest()
