"""What a run has written: its Zarr store, series and log. All can be read while it goes on."""

import re
from pathlib import Path, PurePosixPath
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import FileResponse, PlainTextResponse

from maunder.store import METADATA, committed_metadata, rewinds
from maunder_api.archives import run_as_zip
from maunder_api.downloads import CsvResponse, ZipResponse, attachment
from maunder_api.errors import refusals
from maunder_api.exports import log_tail, series_as_csv
from maunder_api.models import ROWS_HEADER
from maunder_api.series import Series
from maunder_api.service import TheJob, TheService
from maunder_worker.errors import UnknownRunError

#: No part begins with a dot, which rules out both ".." and files that are still being written.
_KEY = re.compile(r"(\w[\w.-]{0,99}/){0,8}\w[\w.-]{0,99}", re.ASCII)
#: Zarr takes a 404 for a chunk to mean NaN, so one that a reader may have been promised gets 410.
_CHUNK = re.compile(r".+/c(\.\d+)+")
#: The last chunk of an array grows in place, and a resumed run writes rows again.
_HEADERS = {"Cache-Control": "no-cache"}
_PATH = "/runs/{run_id}/zarr/{key:path}"

router = APIRouter(tags=["Output"])


@router.get("/runs/{run_id}/log", response_class=PlainTextResponse, responses=refusals(404, 422))
def read_log(job: TheJob, tail: Annotated[int, Query(ge=1)] = 1000) -> Response:
    """The last `tail` lines of the run's log."""
    return PlainTextResponse(log_tail(job.folder, tail), headers=_HEADERS)


@router.get(
    "/runs/{run_id}/series.csv", response_class=CsvResponse, responses=refusals(404, 409, 422)
)
def read_series(job: TheJob, start: Annotated[int, Query(ge=0)] = 0) -> Response:
    """The time series, from row `start` on, with a heading."""
    series = Series(job.folder)
    headers = attachment(f"{job.id}.csv") | {ROWS_HEADER: str(max(series.length - start, 0))}
    return CsvResponse(series_as_csv(series, start), headers=headers)


@router.get("/runs/{run_id}/archive.zip", response_class=ZipResponse, responses=refusals(404, 409))
def read_archive(job: TheJob) -> Response:
    """The run's folder. Once it is unpacked, `maunder.open` and `maunder resume` take it."""
    return ZipResponse(run_as_zip(job.folder), headers=attachment(f"{job.id}.zip"))


@router.head(_PATH, include_in_schema=False)
@router.get(_PATH, response_class=FileResponse, responses=refusals(404, 410))
def read_output(run_id: str, key: str, service: TheService) -> Response:
    """One key of the Zarr v3 store, such as `zarr.json` or `series/t/c.0`. Chunks honour Range.

    Metadata shows only the rows that are written. To read it all:
    `xarray.open_datatree("http://…/api/runs/ID/zarr", engine="zarr")`.
    """
    is_chunk = _CHUNK.fullmatch(key)
    try:
        job = service.registry.find(run_id)
    except UnknownRunError as error:
        raise HTTPException(410 if is_chunk else 404, str(error), _HEADERS) from None
    store = job.folder.output
    try:
        file = _file_within(store, key)
        if file.name == METADATA:
            node = "/".join(PurePosixPath(key).parent.parts)
            return Response(committed_metadata(store, node), 200, _HEADERS, "application/json")
        return FileResponse(
            file, 200, _HEADERS, "application/octet-stream", stat_result=file.stat()
        )
    except FileNotFoundError:
        if is_chunk and (rewinds(store) or not job.folder.exists()):
            gone = f"run {job.id} no longer has {key!r}; open its output again"
            raise HTTPException(410, gone, _HEADERS) from None
        mend = f"{METADATA} lists its arrays" if store.exists() else "it has not started"
        raise HTTPException(404, f"run {job.id} has no output {key!r}; {mend}", _HEADERS) from None


def _file_within(store: Path, key: str) -> Path:
    if _KEY.fullmatch(key):
        file = (store / key).resolve()
        if file.is_relative_to(store.resolve()) and file.is_file():
            return file
    raise FileNotFoundError(key)
