"""The runs in a data folder. It needs no database: each run is a folder under runs/."""

import re
import secrets
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from maunder.store import State
from maunder_worker.errors import SetupError, UnknownRunError
from maunder_worker.index import Index
from maunder_worker.job import Job
from maunder_worker.leftovers import clear_leftovers, drafting

#: One plain name, so that no id leads outside its folder.
PLAIN_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}")


def new_id() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(4)}"


class Registry:
    def __init__(self, data: Path) -> None:
        self._runs = data / "runs"
        self.index = Index(self._runs, lambda run_id: self.find(run_id).status())
        try:
            self._runs.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise SetupError(
                f"cannot keep runs in {data}: {error.strerror}; choose another folder with --data"
            ) from None

    @contextmanager
    def preparing(
        self, fills: Mapping[str, Callable[[Path], object]]
    ) -> Iterator[Callable[[], list[Job]]]:
        """Each fill makes the run of its id in the folder that it is given, out of sight.

        Call what this yields to bring them in. Otherwise, or if any fails, nothing is left.
        """
        with drafting(self._runs) as draft:
            for run_id, fill in fills.items():
                fill(draft / run_id)
            yield lambda: [Job((draft / name).rename(self._runs / name)) for name in fills]

    def tidy(self) -> None:
        clear_leftovers(self._runs)

    def find(self, run_id: str) -> Job:
        if PLAIN_ID.fullmatch(run_id) and (job := Job(self._runs / run_id)).folder.exists():
            return job
        raise UnknownRunError(run_id)

    def ids(self, *states: State, named: str = "") -> list[str]:
        """The runs in any of `states` (or all), with `named` in their names, newest first."""
        entries = self.index.entries()
        if states:
            entries = [entry for entry in entries if entry.state in states]
        if named := named.casefold():
            entries = [entry for entry in entries if named in entry.name.casefold()]
        return [entry.id for entry in sorted(entries, reverse=True)]
