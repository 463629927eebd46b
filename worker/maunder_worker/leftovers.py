"""A run is made and removed under a name that is no run's id, so nobody meets half of one.

Whatever a crash leaves under such a name is cleared away later.
"""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from maunder.store import RunError, RunFolder

#: A draft that is newer than this may not have been locked yet.
_NEW_SECONDS = 10


@contextmanager
def drafting(runs: Path) -> Iterator[Path]:
    """A folder in which to make runs. It goes, with whatever has not been moved out of it."""
    draft = runs / f".making-{uuid4().hex}"
    draft.mkdir()
    try:
        with RunFolder(draft).lock():
            yield draft
    finally:
        remove(draft)


def condemn(run: Path) -> Path:
    return run.rename(run.with_name(f".deleted-{uuid4().hex}"))


def remove(path: Path) -> None:
    """Of a link, only the link."""
    if path.is_symlink():
        path.unlink(missing_ok=True)
    else:
        shutil.rmtree(path, ignore_errors=True)


def clear_leftovers(runs: Path) -> None:
    for doomed in list(runs.glob(".deleted-*")):
        remove(doomed)
    for draft in list(runs.glob(".making-*")):
        with suppress(RunError, OSError):  # it is still being made, or has just gone
            if time.time() - draft.stat().st_mtime > _NEW_SECONDS:
                with RunFolder(draft).lock():
                    remove(draft)
