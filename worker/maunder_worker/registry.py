"""The runs in a data folder. It needs no database: each run is a folder under runs/."""

import os
import re
import secrets
import shutil
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from maunder.spec import Spec
from maunder.store import RunError, RunFolder, State
from maunder_worker.errors import SetupError, UnknownRunError
from maunder_worker.job import Job

#: One plain folder name, so that no id leads outside runs/.
_RUN_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}")


class Registry:
    def __init__(self, data: Path) -> None:
        self._runs = data / "runs"
        self._created: dict[str, datetime] = {}
        try:
            self._runs.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise SetupError(
                f"cannot keep runs in {data}: {error.strerror}; choose another folder with --data"
            ) from None

    def create(self, spec: Spec) -> Job:
        path = self._runs / f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(4)}"
        path.mkdir()
        try:
            RunFolder.create(path, spec)
        except RunError:
            shutil.rmtree(path, ignore_errors=True)
            raise
        return Job(path)

    def find(self, run_id: str) -> Job:
        if _RUN_ID.fullmatch(run_id) and (job := Job(self._runs / run_id)).folder.exists():
            return job
        raise UnknownRunError(run_id)

    def ids(self, *states: State) -> list[str]:
        """The runs in any of `states`, or all runs, newest first."""
        found = []
        for run_id in os.listdir(self._runs):  # noqa: PTH208 - only the names are needed
            with suppress(UnknownRunError):
                # The time of creation never changes, so a plain listing reads each run only once.
                if states or run_id not in self._created:
                    status = self.find(run_id).status()
                    self._created[run_id] = status.created
                    if states and status.state not in states:
                        continue
                found.append((self._created[run_id], run_id))
        return [run_id for _, run_id in sorted(found, reverse=True)]
