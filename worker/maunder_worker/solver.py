"""The process that computes one attempt at a run: `python -m maunder_worker.solver FOLDER THREADS`.

End of file on its standard input means "checkpoint and hand the run back". That is how its worker
stops it, and it is also what a worker's death looks like, so no solver outlives its worker.
"""

import os
import select
import signal
import sys
from pathlib import Path
from threading import Event
from typing import Literal

from maunder.simulation import execute
from maunder.store import RunLockedError
from maunder_worker.job import Job

#: The exit code when another process holds the run, which is no fault of the run's.
EXIT_LOCKED = os.EX_TEMPFAIL


def solve(job: Job, threads: int | None) -> int:
    signalled = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: signalled.set())

    def interrupt() -> Literal["cancelled", "queued"] | None:
        if job.cancel_requested:
            return "cancelled"
        input_ended = select.select([sys.stdin], [], [], 0)[0]
        return "queued" if input_ended or signalled.is_set() else None

    try:
        execute(job.folder, threads=threads, interrupt=interrupt)
    except RunLockedError:
        return EXIT_LOCKED
    return 0


if __name__ == "__main__":
    sys.exit(solve(Job(Path(sys.argv[1])), int(sys.argv[2]) or None))
