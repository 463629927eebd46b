"""Sees one attempt at a run through: holds the lease, and starts, watches and stops the solver."""

import logging
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from threading import Event
from uuid import uuid4

from maunder_worker.errors import UnknownRunError
from maunder_worker.job import Job
from maunder_worker.queue import QUEUE_ERRORS, RunQueue
from maunder_worker.reaper import repeating
from maunder_worker.registry import Registry
from maunder_worker.settings import Settings
from maunder_worker.solver import EXIT_LOCKED

#: How long a solver that is asked to stop has to write its checkpoint.
GRACE_SECONDS = 120
#: One that has taken no step, being still at work on its kernel, has nothing to save.
_IDLE_GRACE_SECONDS = 1.2
_POLL_SECONDS = 0.1

logger = logging.getLogger(__name__)


class Supervisor:
    def __init__(self, settings: Settings, registry: Registry, queue: RunQueue) -> None:
        self.stopping = Event()
        """Set this to have every solver checkpoint and hand its run back."""
        self._settings = settings
        self._registry = registry
        self._queue = queue

    def attempt(self, run_id: str) -> None:
        """Run a run until it stops. A message for one that needs nothing is harmless."""
        holder = uuid4().hex
        leased = self._queue.hold_lease(run_id, holder)
        self._queue.received(run_id)
        if not leased:
            return

        def renew() -> None:
            self._queue.hold_lease(run_id, holder)

        unfinished = False
        try:
            with repeating(renew, self._settings.beat_seconds):
                job = self._registry.find(run_id)
                unfinished = job.recover() and self._solve(job)
        except UnknownRunError:
            logger.info("Run %s was deleted", run_id)
        finally:
            with suppress(*QUEUE_ERRORS):
                self._queue.release_lease(run_id, holder)
        if unfinished:
            self._queue.send(run_id)

    def _solve(self, job: Job) -> bool:
        """Returns whether the run needs another attempt."""
        if self.stopping.is_set():
            return True
        logger.info("Run %s starts", job.id)
        arguments = [str(job.folder.path), str(self._settings.threads_per_run or 0)]
        command = [sys.executable, "-P", "-m", "maunder_worker.solver", *arguments]
        with job.folder.log_file.open("ab") as log:
            # In a session of its own, so that a Ctrl-C reaches it only through its worker.
            solver = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=log, stderr=log, start_new_session=True
            )
        try:
            death = self._watch(job, solver)
        finally:
            _end(solver)
        unfinished = job.end_attempt(death)
        logger.info("Run %s is %s", job.id, job.status().state)
        return unfinished

    def _watch(self, job: Job, solver: subprocess.Popen[bytes]) -> str | None:
        """Wait for the solver to end, or to outstay its welcome. Returns how it died, if it did."""
        assert solver.stdin
        first_step = job.status().step
        asked_at = None
        while solver.poll() is None:
            time.sleep(_POLL_SECONDS)
            if self.stopping.is_set():
                solver.stdin.close()
            if not (self.stopping.is_set() or job.cancel_requested):
                asked_at = None
                continue
            asked_at = asked_at or time.monotonic()
            grace = _IDLE_GRACE_SECONDS if job.status().step == first_step else GRACE_SECONDS
            if time.monotonic() - asked_at > grace:
                return None
        return _cause_of_death(solver.returncode)


def _end(solver: subprocess.Popen[bytes]) -> None:
    if solver.poll() is None:
        os.killpg(solver.pid, signal.SIGKILL)
    solver.wait()
    if solver.stdin:
        solver.stdin.close()


def _cause_of_death(exit_code: int) -> str | None:
    if exit_code in (0, EXIT_LOCKED):
        return None
    if exit_code < 0:
        return f"was killed by signal {-exit_code} ({signal.strsignal(-exit_code)})"
    return f"crashed with exit code {exit_code}"
