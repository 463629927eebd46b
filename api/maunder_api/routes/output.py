"""A run's Zarr store, which xarray can read while the run goes on."""

import re
from pathlib import Path, PurePosixPath

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse

from maunder.store import METADATA, committed_metadata
from maunder_api.errors import refusals
from maunder_api.service import TheJob

#: No part begins with a dot, which rules out both ".." and files that are still being written.
_KEY = re.compile(r"(\w[\w.-]{0,99}/){0,8}\w[\w.-]{0,99}", re.ASCII)
#: The last chunk of an array grows in place, and a resumed run writes rows again.
_HEADERS = {"Cache-Control": "no-cache"}
_PATH = "/runs/{run_id}/zarr/{key:path}"

router = APIRouter(tags=["Output"])


@router.head(_PATH, include_in_schema=False)
@router.get(_PATH, response_class=FileResponse, responses=refusals(404))
def read_output(job: TheJob, key: str) -> Response:
    """One key of the Zarr v3 store, such as `zarr.json` or `series/t/c.0`. Chunks honour Range.

    Metadata shows only the rows that are written. To read it all:
    `xarray.open_datatree("http://…/api/runs/ID/zarr", engine="zarr")`.
    """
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
        mend = f"{METADATA} lists its arrays" if store.exists() else "it has not started"
        raise HTTPException(404, f"run {job.id} has no output {key!r}; {mend}", _HEADERS) from None


def _file_within(store: Path, key: str) -> Path:
    if _KEY.fullmatch(key):
        file = (store / key).resolve()
        if file.is_relative_to(store.resolve()) and file.is_file():
            return file
    raise FileNotFoundError(key)
