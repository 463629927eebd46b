"""A run as files to take away. Each is made as it is sent, in little memory."""

import csv
import io
import json
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from maunder.store import INITIAL_FILE, METADATA, RunFolder, committed_metadata
from maunder_api.series import Series

_ROWS_AT_ONCE = 2048
_BLOCK_BYTES = 1 << 20


def as_csv(rows: Iterable[Iterable[object]]) -> str:
    """Numbers keep every bit. Text that a spreadsheet would run as a formula gets a ' first."""

    def cell(value: object) -> object:
        is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if is_formula else value

    text = io.StringIO()
    csv.writer(text).writerows(map(cell, row) for row in rows)
    return text.getvalue()


def series_as_csv(series: Series, start: int) -> Iterator[str]:
    yield as_csv([series.names])
    for first in range(start, series.length, _ROWS_AT_ONCE):
        stop = min(first + _ROWS_AT_ONCE, series.length)
        columns = (series.read(name, first, stop).tolist() for name in series.names)
        yield as_csv(zip(*columns, strict=True))


class _Outbox(io.RawIOBase):
    """A file that cannot seek, so that zipfile never goes back to what has been sent."""

    def __init__(self) -> None:
        self._held = io.BytesIO()

    def write(self, data: bytes) -> int:  # type: ignore[override]
        return self._held.write(data)

    def take(self, least: int = 0) -> Iterator[bytes]:
        if self._held.tell() > least:
            yield self._held.getvalue()
            self._held = io.BytesIO()


def run_as_zip(folder: RunFolder) -> Iterator[bytes]:
    """The run's folder, with the rows that are written by now. It can be opened and resumed."""
    outbox, top = _Outbox(), folder.path.name
    with zipfile.ZipFile(outbox, "w") as archive:
        for file, content in _members(folder):
            name = f"{top}/{file.relative_to(folder.path)}"
            if content is not None:
                archive.writestr(name, content)
                continue
            # An old checkpoint may go at any moment, and not every run has every file.
            with suppress(FileNotFoundError), file.open("rb") as source:
                info = zipfile.ZipInfo.from_file(file, name, strict_timestamps=False)
                with archive.open(info, "w") as member:
                    while block := source.read(_BLOCK_BYTES):
                        member.write(block)
                        yield from outbox.take(_BLOCK_BYTES // 4)
    yield from outbox.take()


def _members(folder: RunFolder) -> Iterator[tuple[Path, str | None]]:
    """Each file, with its content where that is not the one on the disk."""
    start = (folder.spec_file, folder.workings_file, folder.steps_file, folder.path / INITIAL_FILE)
    named = (*start, folder.status_file, folder.log_file)
    # Checkpoints come first, so that the output has every row that they count on.
    yield from _plain_files(folder, (*named, *folder.checkpoints.glob("step-*.npz")))
    try:
        root = json.loads(committed_metadata(folder.output))
    except FileNotFoundError:
        return
    for node, metadata in {"": root, **root["consolidated_metadata"]["metadata"]}.items():
        yield folder.output / node / METADATA, json.dumps(metadata)
        yield from _plain_files(folder, (folder.output / node).glob("c.*"))


def _plain_files(folder: RunFolder, files: Iterable[Path]) -> Iterator[tuple[Path, None]]:
    home = folder.path.resolve()
    return ((file, None) for file in files if file.resolve().is_relative_to(home))


def log_tail(folder: RunFolder, lines: int) -> str:
    """The last lines of the log, as far as they lie in its last few megabytes."""
    try:
        with folder.log_file.open("rb") as log:
            log.seek(max(0, log.seek(0, io.SEEK_END) - 4 * _BLOCK_BYTES))
            return b"".join(log.readlines()[-lines:]).decode(errors="replace")
    except FileNotFoundError:
        return ""
