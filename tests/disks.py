"""A small file system of a test's own, mounted where only the program that uses it can see it."""

import os
import shutil
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.service import MAUNDER, running_service


class SmallDisk:
    def __init__(self, service, mount):
        self.service = service
        self.path = Path(f"/proc/{service.program.process.pid}/root{mount}")
        self._filler = self.path / "filler"

    def fill(self, leaving=0):
        with self._filler.open("ab") as file:
            while (extra := shutil.disk_usage(self.path).free - leaving) > 0:
                with suppress(OSError):  # a run has written meanwhile
                    os.posix_fallocate(file.fileno(), file.seek(0, os.SEEK_END), extra)

    def empty(self):
        self._filler.unlink(missing_ok=True)


@contextmanager
def service_on_small_disk(mount, env=None):
    mounting = 'mount -t tmpfs -o size=20m,nr_inodes=5000 none "$0" && exec "$@"'
    alone = ["unshare", "--map-root-user", "--mount", "sh", "-c", mounting, mount]
    if not shutil.which("unshare") or subprocess.run([*alone, "true"]).returncode:
        pytest.skip("this system lets no user mount a file system")
    with running_service(mount / "data", env, words=[*alone, MAUNDER, "serve"]) as service:
        yield SmallDisk(service, mount)
