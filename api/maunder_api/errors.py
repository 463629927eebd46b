"""Turns what the library raises into answers that give the cause and the mend."""

from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from maunder.spec import SpecError, problem
from maunder.store import RunError
from maunder_worker.errors import UnknownRunError

_CURL_MEND = "to send a file with curl, use --data-binary @FILE; -d drops its line breaks"
_SCHEMAS = ("#/components/schemas/Refusal", "#/components/schemas/Problems")
_MEANINGS = {
    400: "The request cannot be read",
    404: "There is no such run or sweep, or no such part of it",
    409: "The run is not in a state that allows this, or the key was used for another request",
    410: "The chunk has gone, since its run was deleted or went back to a checkpoint",
    413: "The body is too large",
    422: "The request is refused, with each key at fault and its mend",
    429: "The queue is full, or the memory is in use",
    503: "Redis cannot be reached, or the disk is full",
    507: "The data folder cannot be written",
}


def refusals(*codes: int) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI description of a route's errors."""
    return {
        code: {
            "description": _MEANINGS[code],
            "content": {"application/json": {"schema": {"$ref": _SCHEMAS[code == 422]}}},
        }
        for code in codes
    }


def explain_errors(app: FastAPI) -> None:
    @app.exception_handler(SpecError)
    async def bad_spec(request: Request, error: SpecError) -> JSONResponse:
        problems = list(error.problems)
        is_from_curl = "x-www-form-urlencoded" in request.headers.get("content-type", "")
        if is_from_curl and not problems[0].loc:
            problems.append(problem("", _CURL_MEND))
        return JSONResponse({"detail": [fault._asdict() for fault in problems]}, 422)

    @app.exception_handler(RequestValidationError)
    async def bad_query(_: Request, error: RequestValidationError) -> JSONResponse:
        """Without FastAPI's echo of the input, which need not be valid JSON."""
        faults = [{"loc": fault["loc"], "msg": fault["msg"]} for fault in error.errors()]
        return JSONResponse({"detail": faults}, 422)

    @app.exception_handler(UnknownRunError)
    async def unknown_run(_: Request, error: UnknownRunError) -> JSONResponse:
        return JSONResponse({"detail": str(error)}, 404)

    @app.exception_handler(RunError)
    async def unusable_run(request: Request, error: RunError) -> JSONResponse:
        if isinstance(error.__cause__, OSError):
            return await unusable_disk(request, error.__cause__)
        return JSONResponse({"detail": str(error)}, 409)

    @app.exception_handler(OSError)
    async def unusable_disk(_: Request, error: OSError) -> JSONResponse:
        mend = "check its free space and permissions, then try again"
        detail = f"the service cannot use its data folder: {error.strerror}; {mend}"
        return JSONResponse({"detail": detail}, 507)
