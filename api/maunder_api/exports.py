"""A run's series and log as text, to take away."""

import csv
import io
from collections.abc import Generator, Iterable

from maunder.store import RunFolder
from maunder_api.series import Series

_ROWS_AT_ONCE = 2048
_TAIL_BYTES = 1 << 22


def as_csv(rows: Iterable[Iterable[object]]) -> str:
    """Numbers keep every bit. Text that a spreadsheet would run as a formula gets a ' first."""

    def cell(value: object) -> object:
        is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if is_formula else value

    text = io.StringIO()
    csv.writer(text).writerows(map(cell, row) for row in rows)
    return text.getvalue()


def series_as_csv(series: Series, start: int) -> Generator[bytes]:
    heading = as_csv([series.names])
    for first in range(start, series.length, _ROWS_AT_ONCE):
        stop = min(first + _ROWS_AT_ONCE, series.length)
        columns = (series.read(name, first, stop).tolist() for name in series.names)
        yield (heading + as_csv(zip(*columns, strict=True))).encode()
        heading = ""
    yield heading.encode()


def log_tail(folder: RunFolder, lines: int) -> str:
    """The last lines of the log, as far as they lie in its last few megabytes."""
    try:
        with folder.log_file.open("rb") as log:
            log.seek(max(0, log.seek(0, io.SEEK_END) - _TAIL_BYTES))
            return b"".join(log.readlines()[-lines:]).decode(errors="replace")
    except FileNotFoundError:
        return ""
