"""A Python client for the service."""

import json
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

import httpx

import maunder
from maunder.spec import Problem, Source, SpecError, expand, read_document
from maunder.store import State
from maunder_api.addresses import is_loopback
from maunder_api.models import Run, RunDetail, RunPage

if TYPE_CHECKING:
    import xarray

_DEFAULT_URL = "http://127.0.0.1:8000"
_TIMEOUT_SECONDS = 60
#: How long a followed service may be away, as in a restart.
_RECONNECT_SECONDS = 60


class ServiceError(RuntimeError):
    """The service refused a request, or cannot be reached, in which case `status_code` is None."""

    def __init__(self, message: str, status_code: int | None = None) -> None:
        super().__init__(message)
        self.status_code = status_code


class Client:
    """Submits and follows runs. `url` and `token` default to MAUNDER_URL and MAUNDER_TOKEN.

    A bad spec raises `maunder.SpecError`, and any other refusal `ServiceError`.
    """

    def __init__(self, url: str | None = None, *, token: str | None = None) -> None:
        url = url or os.environ.get("MAUNDER_URL") or _DEFAULT_URL
        try:
            address = httpx.URL(url if "://" in url else f"http://{url}")
        except httpx.InvalidURL as error:
            raise ServiceError(f"{url!r} is not like {_DEFAULT_URL}: {error}") from None
        # The sign-in link that the service prints will do as the address.
        self._token = token or address.params.get("token") or os.environ.get("MAUNDER_TOKEN")
        self.url = str(address.copy_with(query=None)).removesuffix("/sign-in").rstrip("/")
        self._http = httpx.Client(
            base_url=self.url,
            headers={"Authorization": f"Bearer {self._token}"} if self._token else {},
            timeout=_TIMEOUT_SECONDS,
            trust_env=not is_loopback(address.host),  # no proxy can reach our loopback
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def submit(self, spec: Source, overrides: Mapping[str, Any] | None = None) -> RunDetail:
        """Queue a spec: a mapping, a file or a preset's name. `overrides` has dotted keys."""
        document = read_document(spec)
        body = expand(document, overrides) if overrides else document
        return RunDetail(**self._request("POST", "/api/runs", content=_encode(body)).json())

    def status(self, run_id: str) -> RunDetail:
        return RunDetail(**self._request("GET", _path(run_id)).json())

    def list(self, *, state: State | None = None, limit: int = 50, offset: int = 0) -> RunPage:
        """A page of runs, newest first."""
        query = {"limit": limit, "offset": offset, **({"state": state} if state else {})}
        return RunPage(**self._request("GET", "/api/runs", params=query).json())

    def follow(self, run_id: str) -> Iterator[Run]:
        """The run now and at each change, until it stops. Outlasts a restart of the service."""
        return (run for run in self._watch(run_id) if run)

    def wait(self, run_id: str, *, timeout: float | None = None) -> Run:
        """The run, once it is finished, failed or cancelled. Raises TimeoutError."""
        started = time.monotonic()
        updates = self._watch(run_id, min(timeout or _TIMEOUT_SECONDS, _TIMEOUT_SECONDS))
        while not ((run := next(updates)) and run.has_stopped):
            if timeout is not None and time.monotonic() - started >= timeout:
                raise TimeoutError(f"run {run_id} has not stopped after {timeout:g} s; it goes on")
        return run

    def cancel(self, run_id: str) -> Run:
        """Stop a run at a checkpoint. One that has stopped already stays as it is."""
        return Run(**self._request("POST", f"{_path(run_id)}/cancel").json())

    def resume(self, run_id: str, overrides: Mapping[str, Any] | None = None) -> Run:
        """Go on from the last checkpoint, with any changes to `time.*` and output intervals."""
        body = _encode(overrides or {})
        return Run(**self._request("POST", f"{_path(run_id)}/resume", content=body).json())

    def delete(self, run_id: str) -> None:
        """Stop a run, and remove it with all its output."""
        self._request("DELETE", _path(run_id))

    def open(self, run_id: str) -> "xarray.DataTree":
        """The output as far as it is written. Arrays are fetched when they are first used."""
        return maunder.open(self.url + _path(run_id), token=self._token)

    def _watch(self, run_id: str, silence: float = _TIMEOUT_SECONDS) -> Iterator[Run | None]:
        """Each change, with a None whenever there is none to tell of, so a caller can give up."""
        heard_at = None
        while True:
            try:
                with self._stream("GET", f"{_path(run_id)}/events", timeout=silence) as response:
                    for run in _progress_events(response.iter_lines()):
                        heard_at = time.monotonic()
                        yield run
                        if run and run.has_stopped:
                            return
            except ServiceError as error:
                may_return = error.status_code in (None, 502, 503, 504)
                if (
                    not (may_return and heard_at)
                    or time.monotonic() > heard_at + _RECONNECT_SECONDS
                ):
                    raise
            yield None
            time.sleep(0.5)

    def _request(self, method: str, path: str, **options: Any) -> httpx.Response:
        with self._stream(method, path, **options) as response:
            response.read()
            return response

    @contextmanager
    def _stream(self, method: str, path: str, **options: Any) -> Iterator[httpx.Response]:
        try:
            with self._http.stream(method, path, **options) as response:
                if not response.is_success:
                    response.read()
                    raise _refusal(response)
                yield response
        except httpx.TransportError as error:
            raise ServiceError(
                f"cannot reach {self.url}: {error}; start the service with `maunder serve`, "
                "or set MAUNDER_URL to its address"
            ) from None


def _path(run_id: str) -> str:
    return f"/api/runs/{quote(run_id, safe='')}"


def _encode(document: Mapping[str, Any]) -> str:
    """JSON, with NumPy's numbers as plain ones. The service is left to refuse anything odd."""

    def plain(value: Any) -> Any:
        return value.tolist() if hasattr(value, "tolist") else str(value)

    return json.dumps(dict(document), default=plain)


def _progress_events(lines: Iterator[str]) -> Iterator[Run | None]:
    """The run in each progress event, and None for each keep-alive comment."""
    event = None
    for line in lines:
        field, colon, value = line.partition(":")
        if field == "event":
            event = value.strip()
        elif field == "data" and event == "progress":
            yield Run.model_validate_json(value)
        elif colon and not field:
            yield None


def _refusal(response: httpx.Response) -> Exception:
    try:
        detail = response.json()["detail"]
    except (ValueError, LookupError, TypeError):
        detail = f"{response.url} answered {response.status_code}; is that a Maunder service?"
    if isinstance(detail, list):
        return SpecError(*(Problem(tuple(fault["loc"]), fault["msg"]) for fault in detail))
    return ServiceError(str(detail), response.status_code)
