"""The validation, computed on request by a process of its own, since it loads numba.

All that is known of it is in files: the studies so far, a log, and a lock that the process holds.
So every API process on the machine sees the same, and a restart loses nothing.
"""

import os
import subprocess
import sys
import threading
from functools import lru_cache
from pathlib import Path
from typing import Any

import maunder
from maunder.store.files import read_json, take_lock
from maunder.store.formats import DamagedFileError

_FORMAT_VERSION = 1
_LOG_CHARACTERS = 2000
#: Looking takes the lock for a moment, which a request to start must not take for a running job.
_TURN = threading.Lock()


def start(*, quick: bool) -> None:
    """Does nothing if it is running already. Raises OSError if the cache cannot be written."""
    folder = _folder()
    folder.mkdir(parents=True, exist_ok=True)
    with _TURN, (folder / "lock").open("a") as lock:
        if not take_lock(lock):
            return
        (folder / "results.json").unlink(missing_ok=True)
        os.utime(lock.fileno())  # its time tells this computation from the last
        with (folder / "log.txt").open("w") as log:
            command = [sys.executable, "-P", "-m", "maunder_frontend.validation_job"]
            job = subprocess.Popen(
                [*command, folder / "results.json", "quick" if quick else "full"],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[lock.fileno()],  # the lock lasts as long as the job does
            )
    threading.Thread(target=job.wait, daemon=True).start()


def standing() -> dict[str, Any]:
    """`state` is empty, running, finished or failed. `studies` are those that are done."""
    folder = _folder()
    found = {"state": "empty", "version": maunder.__version__, "computation": "", "studies": []}
    if not (folder / "log.txt").is_file():
        return found
    with _TURN, (folder / "lock").open("a") as lock:
        is_running = not take_lock(lock)
        found["computation"] = str(os.fstat(lock.fileno()).st_mtime_ns)
    try:
        saved = (folder / "results.json").stat()
        found |= _results(folder / "results.json", (saved.st_mtime_ns, saved.st_size))
    except FileNotFoundError:
        pass  # the job has yet to save any
    except DamagedFileError:
        return found | {"state": "failed", "log": "Its results are damaged; compute them again."}
    if "verdict" in found:
        return found | {"state": "finished"}
    if is_running:
        return found | {"state": "running"}
    log = (folder / "log.txt").read_text(errors="replace")[-_LOG_CHARACTERS:]
    return found | {"state": "failed", "log": log}


@lru_cache(maxsize=1)
def _results(file: Path, edition: tuple[int, int]) -> dict[str, Any]:
    """`edition` is there for the cache, so that a file that has changed is read again."""
    results = read_json(file)
    if "quick" not in results:  # an earlier release's, which knew nothing of the paper's layout
        results |= {"quick": True, "is_outdated": True}
        for study in results["studies"]:
            places = list(range(len(study["figures"])))
            exhibits = [{"name": "", "shows": "", "tables": [], "figures": places}]
            study |= {"paper": "", "presets": [], "exhibits": exhibits if places else []}
    return results


def _folder() -> Path:
    """Beside the compiled kernels."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    cache = Path(os.environ.get("MAUNDER_CACHE") or Path(home, "maunder"))
    return cache / f"validation-{_FORMAT_VERSION}" / str(maunder.__version__)
