"""What this machine has, and how its workers share it, so that none oversubscribes it.

Each solver holds a lock on an empty file whose name says what it has claimed, as does the API while
it prepares a fork or an upload. The system frees the lock when its holders have gone, so a claim
never outlives them, and needs no Redis.
"""

import fcntl
import hashlib
import math
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote
from uuid import uuid4

import psutil

from maunder_worker.job import Needs
from maunder_worker.settings import Settings

_CGROUP = Path("/sys/fs/cgroup")


def _words(file: Path) -> list[str]:
    try:
        return file.read_text().split()
    except OSError:
        return []


def _quotas(name: str) -> Iterator[list[int]]:
    """The limits that a container or a batch system has set on this process."""
    own = next((w[4:] for w in _words(Path("/proc/self/cgroup")) if w.startswith("0::/")), "")
    for group in (Path(own), *Path(own).parents):
        if (words := _words(_CGROUP / group / name)) and words[0].isdigit():
            yield [int(word) for word in words]


def _processors() -> list[int]:
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


class Claim(NamedTuple):
    threads: int
    memory_bytes: int
    gpu: str | None
    descriptor: int
    """Whoever has this open keeps the claim."""


class Machine:
    def __init__(self, settings: Settings) -> None:
        core_quotas = [math.ceil(share / period) for share, period in _quotas("cpu.max")]
        memory_quotas = [most for (most,) in _quotas("memory.max")]
        self.cores: int = settings.cores or min([len(_processors()), *core_quotas])
        self.memory_bytes: int = settings.memory or min(
            [psutil.virtual_memory().total, *memory_quotas]
        )
        # Containers on one host share its kernel, and its cores unless each has a quota.
        kernel = _words(Path("/proc/sys/kernel/random/boot_id"))
        is_apart = core_quotas or not kernel
        identity = (kernel, _processors(), is_apart and socket.gethostname())
        self.id = hashlib.sha256(repr(identity).encode()).hexdigest()[:12]
        self._claims = settings.data / ".claims" / self.id

    @contextmanager
    def claim(self, needs: Needs, gpus: list[str]) -> Iterator[Claim | None]:
        """The memory, one of any `gpus`, and the cores that are free and wanted. Or else None."""
        memory_bytes = needs.memory_bytes
        self._claims.mkdir(parents=True, exist_ok=True)
        marks = {quote(f"{socket.gethostname()}:{gpu}", safe=""): gpu for gpu in gpus}
        with self._claims.with_suffix(".lock").open("a") as turn:
            fcntl.flock(turn, fcntl.LOCK_EX)
            held = list(self._held())
            free_cores = max(self.cores - sum(int(claim[0]) for claim in held), 0)
            threads = min(needs.threads, free_cores)
            threads -= threads % needs.ranks
            free_memory = self.memory_bytes - sum(int(claim[1]) for claim in held)
            mark = next((m for m in marks if all(claim[2] != m for claim in held)), "")
            lacks_cores = needs.threads and not threads
            if lacks_cores or memory_bytes > free_memory or (gpus and not mark):
                fcntl.flock(turn, fcntl.LOCK_UN)
                yield None
                return
            with (self._claims / f"{threads},{memory_bytes},{mark},{uuid4().hex}").open(
                "a"
            ) as file:
                fcntl.flock(file, fcntl.LOCK_EX)
                fcntl.flock(turn, fcntl.LOCK_UN)
                yield Claim(threads, memory_bytes, marks.get(mark), file.fileno())

    def _held(self) -> Iterator[list[str]]:
        """The live claims. The files of the others are removed."""
        for path in self._claims.glob("*,*"):
            with suppress(FileNotFoundError), path.open("r+") as file:
                try:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    yield path.name.split(",")
                else:
                    path.unlink()
