"""A Python client for the service."""

import io
import json
import os
import string
import time
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any
from urllib.parse import quote
from uuid import uuid4

import httpx

import maunder
from maunder.spec import Document, Source, SpecError, expand, problem, read_document
from maunder.store import State
from maunder_api.connection import TIMEOUT_SECONDS, BrokenAnswerError, Connection, ServiceError
from maunder_api.models import (
    ROWS_HEADER,
    Estimate,
    Run,
    RunDetail,
    RunPage,
    SweepDetail,
    SweepPage,
)
from maunder_worker.reports import WorkerReport

if TYPE_CHECKING:
    import xarray

#: For what takes longer the larger it is: an upload, a fork or a sweep.
_PATIENT = httpx.Timeout(None, connect=TIMEOUT_SECONDS)
#: How long a followed service may be away, as in a restart.
_RECONNECT_SECONDS = 60
_DOWNLOAD_TRIES = 3


class Client(Connection):
    """Submits and follows runs. `url` and `token` default to MAUNDER_URL and MAUNDER_TOKEN.

    A bad spec raises `maunder.SpecError`, and any other refusal `ServiceError`.
    """

    def submit(
        self, spec: Source, overrides: Mapping[str, Any] | None = None, *, key: str | None = None
    ) -> RunDetail:
        """Queue a spec: a mapping, a file or a preset's name. `overrides` has dotted keys.

        An `initial.file` is uploaded. The same submission with the same `key` gives the same run.
        """
        match document := _document(spec, overrides):
            case {"initial": {"file": str(name)}}:
                with _opened(name) as file:
                    parts = {"spec": _encode(document).encode(), "initial": file}
                    return RunDetail(**self._make("/api/runs", key, files=parts))
        return RunDetail(**self._make("/api/runs", key, content=_encode(document)))

    def estimate(self, spec: Source, overrides: Mapping[str, Any] | None = None) -> Estimate:
        """A dry run: what `submit` would refuse, or else the run's costs and any warnings."""
        document = _document(spec, overrides)
        initial = document.get("initial")
        file = initial.pop("file", None) if isinstance(initial, dict) else None
        costs = Estimate(**self._request("POST", "/api/estimate", content=_encode(document)).json())
        if file:  # it holds the density that the dry run found missing
            costs.warnings[:] = [w for w in costs.warnings if w.loc != ["initial", "rho"]]
        return costs

    def fork(
        self,
        run_id: str,
        overrides: Mapping[str, Any] | None = None,
        *,
        t: float | None = None,
        key: str | None = None,
    ) -> RunDetail:
        """Queue a new run from the snapshot nearest to `t`, by default the last."""
        options = {"content": _encode(overrides or {}), "params": _given(t=t)}
        return RunDetail(**self._make(f"{_path(run_id)}/fork", key, **options))

    def status(self, run_id: str) -> RunDetail:
        return RunDetail(**self._request("GET", _path(run_id)).json())

    def list(
        self,
        *,
        state: State | None = None,
        name: str | None = None,
        sweep: str | None = None,
        limit: int = 50,
        offset: int = 0,
    ) -> RunPage:
        """A page of runs, newest first. `name` is any part of theirs."""
        query = _given(state=state, name=name, sweep=sweep, limit=limit, offset=offset)
        return RunPage(**self._request("GET", "/api/runs", params=query).json())

    def follow(self, run_id: str) -> Iterator[Run]:
        """The run now and at each change, until it stops. Outlasts a restart of the service."""
        return (run for run in self._watch(run_id) if run)

    def wait(self, run_id: str, *, timeout: float | None = None) -> Run:
        """The run, once it is finished, failed or cancelled. Raises TimeoutError."""
        started = time.monotonic()
        updates = self._watch(run_id, min(timeout or TIMEOUT_SECONDS, TIMEOUT_SECONDS))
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

    def log(self, run_id: str, *, tail: int = 1000) -> str:
        """The last lines of a run's log."""
        return self._request("GET", f"{_path(run_id)}/log", params={"tail": tail}).text

    def download(self, run_id: str, file: str | os.PathLike[str]) -> None:
        """Save the series in a .csv file, or the whole run in a .zip file.

        If it cannot be had whole, this raises `ServiceError` and leaves `file` as it was.
        """
        file = Path(file)
        part = {".csv": "series.csv", ".zip": "archive.zip"}.get(file.suffix.lower())
        if part is None:
            raise ValueError(f"end {file} with .csv for the series, or .zip for the whole run")
        draft = file.with_name(f"{file.name}.{uuid4().hex[:8]}.part")
        try:
            with draft.open("w+b") as saved:
                self._fetch(run_id, part, saved)
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)

    def workers(self) -> Sequence[WorkerReport]:
        """The live workers, and their load."""
        return [WorkerReport(**report) for report in self._request("GET", "/api/workers").json()]

    def submit_sweep(
        self,
        spec: Source,
        grid: Mapping[str, Iterable[Any]],
        overrides: Mapping[str, Any] | None = None,
        *,
        results: Sequence[str] = (),
        key: str | None = None,
    ) -> SweepDetail:
        """Queue a run for every combination of the values that `grid` has for dotted keys."""
        values = {name: [*items] for name, items in grid.items()}
        body = {"spec": _document(spec, overrides), "grid": values, "results": results}
        return SweepDetail(**self._make("/api/sweeps", key, content=_encode(body)))

    def sweep_status(self, sweep_id: str, results: Sequence[str] = ()) -> SweepDetail:
        """The table so far. `results`, such as "growth(brms)", stand in for the sweep's own."""
        path, query = _path(sweep_id, "sweeps"), {"result": results}
        return SweepDetail(**self._request("GET", path, params=query, timeout=_PATIENT).json())

    def list_sweeps(self, *, limit: int = 50, offset: int = 0) -> SweepPage:
        query = {"limit": limit, "offset": offset}
        return SweepPage(**self._request("GET", "/api/sweeps", params=query).json())

    def wait_sweep(self, sweep_id: str, *, timeout: float | None = None) -> SweepDetail:
        """The table, once every run has stopped. Raises TimeoutError."""
        began = time.monotonic()
        for row in self.sweep_status(sweep_id).rows:
            left = None if timeout is None else max(timeout - (time.monotonic() - began), 0.1)
            self.wait(row.run.id, timeout=left)
        return self.sweep_status(sweep_id)

    def cancel_sweep(self, sweep_id: str) -> SweepDetail:
        path = f"{_path(sweep_id, 'sweeps')}/cancel"
        return SweepDetail(**self._request("POST", path, timeout=_PATIENT).json())

    def delete_sweep(self, sweep_id: str) -> None:
        """Stop its runs, and remove them and the sweep."""
        self._request("DELETE", _path(sweep_id, "sweeps"), timeout=_PATIENT)

    def open_sweep(self, sweep_id: str, results: Sequence[str] = ()) -> "xarray.Dataset":
        """The results over the keys of the grid, and every series over those and `record`."""
        from maunder_api.dataset import sweep_dataset  # xarray is slow to import

        def series(run_id: str) -> str:
            self._fetch(run_id, "series.csv", saved := io.BytesIO())
            return saved.getvalue().decode()

        return sweep_dataset(self.sweep_status(sweep_id, results), series)

    def _fetch(self, run_id: str, part: str, saved: IO[bytes]) -> None:
        """A run that is extended meanwhile breaks its download off, and the next try is whole."""
        for _ in range(_DOWNLOAD_TRIES):
            saved.seek(0)
            saved.truncate()
            with (
                suppress(BrokenAnswerError),
                self._stream("GET", f"{_path(run_id)}/{part}") as sent,
            ):
                saved.writelines(sent.iter_bytes())
                if _is_whole(saved, run_id, sent.headers):
                    return
        raise ServiceError(
            f"the download of run {run_id} broke off {_DOWNLOAD_TRIES} times, and nothing is "
            "saved; check the connection and the service's log, then try again"
        )

    def _make(self, path: str, key: str | None, **options: Any) -> Any:
        headers = {"Idempotency-Key": quote(key, safe=string.punctuation)} if key else {}
        return self._request("POST", path, headers=headers, timeout=_PATIENT, **options).json()

    def _watch(self, run_id: str, silence: float = TIMEOUT_SECONDS) -> Iterator[Run | None]:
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


def _path(name: str, kind: str = "runs") -> str:
    return f"/api/{kind}/{quote(name, safe='')}"


def _is_whole(saved: IO[bytes], run_id: str, headers: httpx.Headers) -> bool:
    """By its content, since a proxy may end a broken answer as if it were complete."""
    saved.seek(0)
    if headers.get("content-type") == "application/zip":
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(saved) as archive:
            return f"{run_id}/status.json" in archive.namelist()
        return False
    commas = saved.readline().count(b",")
    rows = sum(line.endswith(b"\n") and line.count(b",") == commas for line in saved)
    return rows == int(headers.get(ROWS_HEADER, rows))


def _given(**query: Any) -> dict[str, Any]:
    return {name: value for name, value in query.items() if value is not None}


def _document(spec: Source, overrides: Mapping[str, Any] | None) -> Document:
    document = read_document(spec)
    return expand(document, overrides) if overrides else document


def _opened(name: str) -> IO[bytes]:
    try:
        return Path(name).open("rb")
    except OSError as error:
        mend = "give a path from the spec's folder"
        raise SpecError(
            problem("initial.file", f"cannot read {name}: {error.strerror}; {mend}")
        ) from None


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
