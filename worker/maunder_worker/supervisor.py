"""Sees one attempt at a run through: holds the lease, and starts, watches and stops the solver."""

import logging
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from threading import Event
from typing import NamedTuple
from uuid import uuid4

import psutil

from maunder.store import DISK_FILLED
from maunder_worker.disk import Disk, is_pausing
from maunder_worker.errors import UnknownRunError
from maunder_worker.job import Job, Needs
from maunder_worker.limits import breach
from maunder_worker.machine import Claim, Machine
from maunder_worker.queue import QUEUE_ERRORS, RunQueue
from maunder_worker.reaper import repeating
from maunder_worker.registry import Registry
from maunder_worker.reports import WorkerReport
from maunder_worker.settings import Settings
from maunder_worker.solver import EXIT_LOCKED, EXIT_RANK_DIED

#: How long a solver that is asked to stop has to write its checkpoint.
GRACE_SECONDS = 120
#: One that has taken no step, being still at work on its kernel, has nothing to save.
_IDLE_GRACE_SECONDS = 1.2
#: How long a run waits for room here, before another machine is given the chance.
_ROOM_SECONDS = 20
_POLL_SECONDS = 0.1
#: Libraries that would otherwise start a thread for every core of the machine.
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

logger = logging.getLogger(__name__)


class _Ending(NamedTuple):
    death: str | None
    """How the solver died, if unbidden."""
    limit: str | None
    """The limit for which it was stopped."""


class Supervisor:
    def __init__(
        self, settings: Settings, registry: Registry, queue: RunQueue, gpus: list[str]
    ) -> None:
        self.stopping = Event()
        """Set this to have every solver checkpoint and hand its run back."""
        self.name = f"maunder-{uuid4().hex[:8]}@{socket.gethostname()}"
        self._settings = settings
        self._registry = registry
        self._queue = queue
        self._gpus = gpus
        self._machine = Machine(settings)
        self._disk = Disk(settings)
        self._in_hand: dict[str, Claim | None] = {}
        """What each run has claimed, or None while it waits for room."""

    def report(self) -> WorkerReport:
        in_hand = self._in_hand.copy()
        claims = {run_id: claim for run_id, claim in in_hand.items() if claim}
        return WorkerReport(
            name=self.name,
            machine=self._machine.id,
            device="cuda" if self._gpus else "cpu",
            slots=len(self._gpus) or min(self._settings.slots, self._machine.cores),
            cores=self._machine.cores,
            memory_bytes=self._machine.memory_bytes,
            runs=list(claims),
            waiting=[run_id for run_id in in_hand if run_id not in claims],
            cores_used=sum(claim.threads for claim in claims.values()),
            memory_bytes_used=sum(claim.memory_bytes for claim in claims.values()),
        )

    def announce(self) -> None:
        if not self.stopping.is_set():
            self._queue.announce_worker(self.report())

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
                unfinished = job.recover() and self._solve_when_there_is_room(job)
        except UnknownRunError:
            logger.info("Run %s was deleted", run_id, extra={"run": run_id})
        finally:
            self._in_hand.pop(run_id, None)
            with suppress(*QUEUE_ERRORS):
                self._queue.release_lease(run_id, holder)
                self.announce()
        if unfinished:
            self._queue.send(run_id, job.device)

    def _solve_when_there_is_room(self, job: Job) -> bool:
        """Returns whether to send the run again at once."""
        needs, deadline = job.needs(), time.monotonic() + _ROOM_SECONDS
        if not self.report().could_take(needs.ranks, needs.memory_bytes):
            return False  # the reaper offers it again, perhaps to a larger machine
        while not self.stopping.is_set() and time.monotonic() < deadline:
            if (status := job.status()).state != "queued":
                return False
            if self._disk.why_full():  # the run stays in hand, so that the queue keeps its order
                self._in_hand[job.id], deadline = None, time.monotonic() + _ROOM_SECONDS
            elif self._disk.why_too_small(needs):
                return False  # smaller runs may pass it
            elif not is_pausing(status):
                with self._machine.claim(self._allowed(needs), self._gpus) as claim:
                    self._in_hand[job.id] = claim
                    with suppress(*QUEUE_ERRORS):
                        self.announce()
                    if claim:
                        unfinished = self._solve(job, claim, needs.ranks)
                        if not (unfinished and self._was_out_of_room(job)):
                            return unfinished
                        deadline = time.monotonic() + _ROOM_SECONDS
            self.stopping.wait(3 * _POLL_SECONDS)
        return True

    def _was_out_of_room(self, job: Job) -> bool:
        reasons = [attempt.reason for attempt in job.status().attempts[-1:]]
        return reasons == [DISK_FILLED] or bool(self._disk.why_full())

    def _allowed(self, needs: Needs) -> Needs:
        return needs._replace(threads=max(needs.ranks, self._threads(needs)))

    def _threads(self, needs: Needs) -> int:
        if fixed := 1 if self._gpus else self._settings.threads:
            return fixed
        workers = [self.report()]
        with suppress(*QUEUE_ERRORS):
            workers += [worker for worker in self._queue.live_workers() if worker.name != self.name]
        return min(workers[0].share_of_cores(workers), needs.threads)

    def _solve(self, job: Job, claim: Claim, ranks: int) -> bool:
        """Returns whether the run needs another attempt."""
        about = {"run": job.id, "worker": self.name, "threads": claim.threads}
        logger.info("Run %s starts", job.id, extra=about)
        threads_each = str(claim.threads // ranks)
        arguments = [str(job.folder.path), str(ranks), threads_each]
        environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, threads_each)
        with job.folder.log_file.open("ab") as log:
            solver = subprocess.Popen(
                [sys.executable, "-P", "-m", "maunder_worker.solver", *arguments],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=environment | ({"CUDA_VISIBLE_DEVICES": claim.gpu} if claim.gpu else {}),
                pass_fds=[claim.descriptor],
                start_new_session=True,  # so that a Ctrl-C reaches it only through its worker
            )
        try:
            ending = self._watch(job, solver)
        finally:
            _end(solver)
        unfinished = job.end_attempt(*ending)
        state = job.status().state
        logger.info("Run %s is %s", job.id, state, extra=about | {"state": state})
        return unfinished

    def _watch(self, job: Job, solver: subprocess.Popen[bytes]) -> _Ending:
        """Wait for the solver to end, or to outstay its welcome."""
        assert solver.stdin
        first_step = job.status().step
        asked_at, limit, check_at = None, None, 0.0
        while solver.poll() is None:
            time.sleep(_POLL_SECONDS)
            if not limit and (began := time.monotonic()) > check_at:
                limit = breach(job, self._settings)
                # Measuring a large output takes a while, so it gets a hundredth of the time.
                check_at = began + max(
                    self._settings.beat_seconds, 100 * (time.monotonic() - began)
                )
            if self.stopping.is_set() or limit or self._disk.is_running_out:
                solver.stdin.close()
            if not (solver.stdin.closed or job.cancel_requested):
                asked_at = None
                continue
            asked_at = asked_at or time.monotonic()
            grace = _IDLE_GRACE_SECONDS if job.status().step == first_step else GRACE_SECONDS
            if time.monotonic() - asked_at > grace:
                return _Ending(None, limit)
        return _Ending(_cause_of_death(solver.returncode), limit)


def _end(solver: subprocess.Popen[bytes]) -> None:
    """Every group in its session, since the ranks that it has launched may outlive it."""
    for pid in psutil.pids():
        with suppress(ProcessLookupError, PermissionError):
            if pid and os.getsid(pid) == solver.pid:
                os.killpg(os.getpgid(pid), signal.SIGKILL)
    solver.wait()
    if solver.stdin:
        solver.stdin.close()


def _cause_of_death(exit_code: int) -> str | None:
    if exit_code in (0, EXIT_LOCKED):
        return None
    if exit_code == EXIT_RANK_DIED:
        return "lost one of its ranks"
    if exit_code < 0:
        return f"was killed by signal {-exit_code} ({signal.strsignal(-exit_code)})"
    return f"crashed with exit code {exit_code}"
