"""The quick validation, computed on request by a process of its own, since it loads numba.

All that is known of it is in files: the studies so far, a log, and a lock that the process holds.
So every API process on the machine sees the same, and a restart loses nothing.
"""

import fcntl
import json
import os
import subprocess
import sys
import threading
from pathlib import Path
from typing import IO, Any

import maunder

_FORMAT_VERSION = 1
_LOG_CHARACTERS = 2000
#: Looking takes the lock for a moment, which a request to start must not take for a running job.
_TURN = threading.Lock()


def start() -> None:
    """Does nothing if it is running already. Raises OSError if the cache cannot be written."""
    folder = _folder()
    folder.mkdir(parents=True, exist_ok=True)
    with _TURN, (folder / "lock").open("a") as lock:
        if not _take(lock):
            return
        (folder / "results.json").unlink(missing_ok=True)
        with (folder / "log.txt").open("w") as log:
            command = [sys.executable, "-P", "-m", "maunder_frontend.validation_job"]
            job = subprocess.Popen(
                [*command, folder / "results.json"],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[lock.fileno()],  # the lock lasts as long as the job does
            )
    threading.Thread(target=job.wait, daemon=True).start()


def standing() -> dict[str, Any]:
    """`state` is empty, running, finished or failed. `studies` are those that are done."""
    folder = _folder()
    found = {"state": "empty", "version": maunder.__version__, "studies": [], "total": None}
    if not (folder / "log.txt").is_file():
        return found
    with _TURN, (folder / "lock").open("a") as lock:
        is_running = not _take(lock)
    if (folder / "results.json").is_file():
        found |= json.loads((folder / "results.json").read_bytes())
    if "verdict" in found:
        return found | {"state": "finished"}
    if is_running:
        return found | {"state": "running"}
    log = (folder / "log.txt").read_text(errors="replace")[-_LOG_CHARACTERS:]
    return found | {"state": "failed", "log": log}


def _folder() -> Path:
    """Beside the compiled kernels."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    cache = Path(os.environ.get("MAUNDER_CACHE") or Path(home, "maunder"))
    return cache / f"validation-{_FORMAT_VERSION}" / str(maunder.__version__)


def _take(lock: IO[str]) -> bool:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
