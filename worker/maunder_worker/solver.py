"""One attempt at a run, as a process: `python -m maunder_worker.solver FOLDER RANKS THREADS`.

End of file on its standard input means "checkpoint and hand the run back". That is how its worker
stops it, and it is also what a worker's death looks like, so no solver outlives its worker.
"""

import os
import select
import signal
import sys
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import Literal

from maunder.simulation import execute
from maunder.simulation.execution import WAIT_FOR_ROOM
from maunder.simulation.ranks import launch
from maunder.store import DISK_FILLED, RunError, RunLockedError
from maunder_worker.job import Job

#: The exit code when another process holds the run, which is no fault of the run's.
EXIT_LOCKED = os.EX_TEMPFAIL
EXIT_RANK_DIED = os.EX_UNAVAILABLE


def solve(job: Job, ranks: int, threads: int) -> int:
    os.environ[WAIT_FOR_ROOM] = "1"
    signalled = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: signalled.set())

    def interrupt() -> Literal["cancelled", "queued"] | None:
        if job.cancel_requested:
            return "cancelled"
        input_ended = select.select([sys.stdin], [], [], 0)[0]
        return "queued" if input_ended or signalled.is_set() else None

    if ranks > 1:
        # `execute` would fail the run for a dead rank, which here is a death like any other.
        with suppress(RunError):  # it is left to record why no ranks can be started
            earlier = len(job.status().attempts)
            was_stopped = launch(job.folder, ranks, threads, interrupt, lambda status: None)
            state, attempts = job.status().state, job.status().attempts[earlier:]
            was_stopped |= any(attempt.reason == DISK_FILLED for attempt in attempts)
            is_left_open = state == "running" or (state == "queued" and not was_stopped)
            return EXIT_RANK_DIED if is_left_open else 0
    try:
        execute(job.folder, threads=threads, interrupt=interrupt)
    except RunLockedError:
        return EXIT_LOCKED
    return 0


if __name__ == "__main__":
    sys.exit(solve(Job(Path(sys.argv[1])), int(sys.argv[2]), int(sys.argv[3])))
