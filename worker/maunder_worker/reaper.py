"""Finds open runs that no worker is attending to, and sends them again.

Each worker runs a reaper, and so does the API, so that no run stays at "running" when the last
worker has died. Any number may sweep at once.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread

from maunder_worker.errors import UnknownRunError
from maunder_worker.job import OPEN
from maunder_worker.queue import QUEUE_ERRORS, RunQueue
from maunder_worker.registry import Registry

logger = logging.getLogger(__name__)


class Reaper:
    def __init__(self, registry: Registry, queue: RunQueue) -> None:
        self._registry = registry
        self._queue = queue
        self._index_is_trusted = False

    def sweep(self) -> None:
        # A sweep that fails leaves the index in doubt: runs may be submitted while Redis is away.
        trusted, self._index_is_trusted = self._index_is_trusted, False
        if self._queue.claim_reindexing() or not trusted:
            self._registry.index.rescan()
            for run_id in self._registry.ids(*OPEN):
                self._queue.mark_open(run_id)
        waiting = self._queue.waiting_runs().difference(self._registry.ids("running"))
        for run_id in sorted(self._queue.open_runs() - waiting):  # ids begin with the time
            try:
                self._attend_to(run_id)
            except UnknownRunError:
                self._queue.mark_closed(run_id)
            except OSError as error:
                logger.warning(
                    "Run %s cannot be recovered: %s", run_id, error, extra={"run": run_id}
                )
        self._index_is_trusted = True

    def _attend_to(self, run_id: str) -> None:
        job = self._registry.find(run_id)
        if job.status().state not in OPEN:
            self._queue.mark_closed(run_id)
            if job.status().state in OPEN:  # resumed just now
                self._queue.mark_open(run_id)
        elif not self._queue.is_leased(run_id) and job.recover():
            self._queue.send(run_id, job.device)


@contextmanager
def repeating(chore: Callable[[], None], seconds: float) -> Iterator[None]:
    """Do a chore now and at intervals, in a thread that outlasts any fault."""
    done = Event()

    def repeat() -> None:
        redis_was_there = True
        while True:
            try:
                chore()
                redis_was_there = True
            except QUEUE_ERRORS as error:
                if redis_was_there:
                    logger.warning("Redis is away; trying until it is back: %s", error)
                redis_was_there = False
            except Exception:
                logger.exception("A background chore failed; it will be tried again")
            if done.wait(seconds):
                return

    thread = Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
