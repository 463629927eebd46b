"""Tells a reader whether the rows that it was promised are still there.

Rows are only ever added, except when a run is deleted, or goes back to a checkpoint as it does
when it is extended. The length of a file beside the store counts the times that it has gone back.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from maunder.store.formats import RunError


def _tally(store: Path) -> Path:
    return store.with_name(".rewinds")


def count_rewind(store: Path) -> None:
    """Call this once the groups have given up their rows, and before any array does."""
    with _tally(store).open("ab") as tally:
        os.truncate(tally.fileno(), tally.tell() + 1)  # which takes no room on a full disk


def rewinds(store: Path) -> int:
    try:
        return _tally(store).stat().st_size
    except FileNotFoundError:
        return 0


class Edition:
    """Take one before reading a store's metadata. What is read before a `check` is then sound."""

    def __init__(self, store: Path) -> None:
        self._store = store
        self._rewinds = rewinds(store)
        self._home = store if store.exists() else store.parent

    @contextmanager
    def checked(self) -> Iterator[None]:
        """Checks after a block, even one that fails, since that may be why a file has gone."""
        try:
            yield
        except Exception:
            self.check()
            raise
        self.check()

    def check(self) -> None:
        now, run = rewinds(self._store), self._store.parent
        if not self._home.exists():
            raise RunError(f"run {run.name} was deleted while it was being read")
        if now != self._rewinds:
            raise RunError(
                f"run {run.name} went back to a checkpoint while it was being read, "
                "and wrote its last records anew; read it again"
            )
