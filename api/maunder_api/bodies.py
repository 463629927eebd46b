"""Request bodies: YAML or JSON whatever their declared type, so that a plain curl works."""

from collections.abc import AsyncIterator, Mapping
from typing import IO, Annotated, Any, NamedTuple

from fastapi import Depends, HTTPException, Request
from starlette.datastructures import Headers, UploadFile
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from maunder.spec import SpecError, parse_document, problem
from maunder_api.settings import ApiSettings

_FORM_MEND = "send the two parts as in curl -F spec=@spec.yaml -F initial=@state.npz"


def _is_upload(scope: Scope) -> bool:
    is_form = Headers(scope=scope).get("content-type", "").startswith("multipart/form-data")
    return is_form and scope["path"] == "/api/runs"


def _too_large(kind: str, limit: int, setting: str) -> HTTPException:
    return HTTPException(413, f"{kind} may have {limit:,} bytes ({setting}); this has more")


class BodyLimit:
    """Stops any route from reading more than the limit, whether or not a length is declared."""

    def __init__(self, app: ASGIApp, settings: ApiSettings) -> None:
        self._app = app
        self._settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            kind, limit, setting = (
                ("an upload", self._settings.max_upload, "MAUNDER_MAX_UPLOAD")
                if _is_upload(scope)
                else ("a request", self._settings.max_body, "MAUNDER_MAX_BODY")
            )
            message = await receive()
            received += len(message.get("body", b""))
            declared = int(Headers(scope=scope).get("content-length", 0))
            if message.get("body") and max(received, declared) > limit:
                raise _too_large(kind, limit, setting)
            return message

        await self._app(scope, receive_within_limit if scope["type"] == "http" else receive, send)


def _cut_short() -> HTTPException:
    return HTTPException(400, "the request was cut short; send it again")


async def _body(request: Request) -> bytes:
    try:
        return await request.body()
    except ClientDisconnect:
        raise _cut_short() from None


RawBody = Annotated[bytes, Depends(_body)]


class Submission(NamedTuple):
    spec: bytes
    initial: IO[bytes] | None = None


async def _submission(request: Request) -> AsyncIterator[Submission]:
    if not _is_upload(request.scope):
        yield Submission(await _body(request))
        return
    limit = request.app.state.service.settings.max_body
    try:
        form = await request.form(max_files=2, max_fields=2, max_part_size=limit)
    except ClientDisconnect:
        raise _cut_short() from None
    try:
        spec, initial = form.get("spec"), form.get("initial")
        if spec is None or isinstance(initial, str) or set(form) - {"spec", "initial"}:
            raise SpecError(problem("", f"this form cannot be read; {_FORM_MEND}"))
        text = await spec.read(limit + 1) if isinstance(spec, UploadFile) else spec.encode()
        if len(text) > limit:
            raise _too_large("a spec", limit, "MAUNDER_MAX_BODY")
        yield Submission(text, initial.file if initial else None)
    finally:
        await form.close()


TheSubmission = Annotated[Submission, Depends(_submission)]


def _changes(body: RawBody) -> dict[str, Any]:
    changes = _dotted(parse_document(body)) if body.strip() else {}
    if "initial.file" in changes:
        raise SpecError(problem("initial.file", "a request cannot name a file; remove this"))
    return changes


def _dotted(changes: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in changes.items():
        nested = isinstance(value, dict) and value
        flat |= _dotted(value, f"{prefix}{key}.") if nested else {prefix + key: value}
    return flat


#: Changes to a spec, nested or dotted, as dotted overrides.
Changes = Annotated[dict[str, Any], Depends(_changes)]
