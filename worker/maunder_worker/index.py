"""What a listing needs to know of every run, kept in memory and rebuilt from the folders.

A listing looks only at what may have changed: the names in the folder, and the open runs. A stopped
run that another process changes is noticed when it is next read, or at the next `rescan`.
"""

import os
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from threading import Lock
from typing import NamedTuple, TypeAlias

from maunder.store import State, Status
from maunder_worker.errors import UnknownRunError
from maunder_worker.job import OPEN

Stamp: TypeAlias = tuple[int, int] | None

#: Some file systems give one time to all changes within about a second.
_SETTLED_SECONDS = 1.5


class Entry(NamedTuple):
    created: datetime
    id: str
    state: State
    name: str
    stamp: Stamp


def _stamp(path: str) -> Stamp:
    """What differs after any change. None for a file that is gone, or too new to tell by."""
    try:
        stat = os.stat(path)  # noqa: PTH116 - making a Path takes longer than this
    except OSError:
        return None
    is_settled = abs(time.time() - stat.st_mtime) > _SETTLED_SECONDS
    return (stat.st_mtime_ns, stat.st_ino) if is_settled else None


class Index:
    def __init__(self, runs: Path, read_status: Callable[[str], Status]) -> None:
        self._runs = str(runs)
        self._read_status = read_status
        self._entries: dict[str, Entry] = {}
        self._names: set[str] = set()
        self._names_stamp: Stamp = None
        self._catching_up = Lock()

    def read(self, run_id: str) -> Status:
        """A run's status as it is now, of which the index takes note."""
        stamp = self._stamp_of(run_id)  # first, so that a change in between is seen next time
        try:
            status = self._read_status(run_id)
        except UnknownRunError:
            self._entries.pop(run_id, None)
            raise
        self._entries[run_id] = Entry(status.created, run_id, status.state, status.name, stamp)
        return status

    def entries(self) -> list[Entry]:
        """Every run, in no particular order."""
        with self._catching_up:
            stamp = _stamp(self._runs)
            if stamp is None or stamp != self._names_stamp:
                self._names = set(os.listdir(self._runs))  # noqa: PTH208 - only names are needed
                self._names_stamp = stamp
            known = self._entries.copy()
            # In the order of their ids, which begin with the time, so that sorting is quick.
            self._refresh(sorted(self._names ^ known.keys()))
            self._refresh(entry.id for entry in known.values() if entry.state in OPEN)
            return list(self._entries.values())

    def rescan(self) -> None:
        self._refresh(list(self._entries))

    def _refresh(self, ids: Iterable[str]) -> None:
        for run_id in ids:
            entry = self._entries.get(run_id)
            if not (entry and entry.stamp and entry.stamp == self._stamp_of(run_id)):
                with suppress(UnknownRunError):  # deleted, still being made, or no run at all
                    self.read(run_id)

    def _stamp_of(self, run_id: str) -> Stamp:
        return _stamp(f"{self._runs}/{run_id}/status.json")
