"""The Celery worker. Its tasks only watch solver processes, so a pool of threads is enough."""

import logging
import os
import signal
import warnings
from contextlib import ExitStack, suppress
from typing import Any

from celery import signals
from celery.exceptions import SecurityWarning
from celery.worker import state

from maunder_worker.gpus import find_gpus
from maunder_worker.queue import QUEUE_ERRORS, TASK, RunQueue
from maunder_worker.reaper import Reaper, repeating
from maunder_worker.registry import Registry
from maunder_worker.settings import Settings
from maunder_worker.supervisor import Supervisor

_WAKE_SECONDS = 0.2

logger = logging.getLogger(__name__)


def run_worker(settings: Settings, *, gpu: bool = False) -> None:
    """Take runs until SIGTERM or Ctrl-C, then checkpoint those in hand and give them back."""
    gpus = find_gpus() if gpu else []
    queue = RunQueue(settings)
    registry = Registry(settings.data)
    supervisor = Supervisor(settings, registry, queue, gpus)
    name, offer = supervisor.name, supervisor.report()
    if not gpus and offer.slots < settings.slots:
        logger.warning("Only %d slots are used, one for each core; see MAUNDER_CORES", offer.slots)
    on_hang_up = signal.getsignal(signal.SIGHUP)

    def run(run_id: str) -> None:
        supervisor.attempt(run_id)

    def keep_our_logging(**_: object) -> None:
        """Celery leaves logging alone if anyone listens for this signal."""

    def on_ready(sender: Any, **_: object) -> None:
        # A thread that ends does not wake Celery's loop, which would leave its slot idle a while.
        sender.timer.call_repeatedly(_WAKE_SECONDS, lambda: None)
        # Celery's own handlers print before they act, which fails once the terminal is gone,
        # and on a hang-up they start a new worker.
        signal.signal(signal.SIGINT, stop)
        signal.signal(signal.SIGTERM, stop)
        signal.signal(signal.SIGHUP, on_hang_up)
        chores.enter_context(repeating(supervisor.announce, settings.beat_seconds))
        chores.enter_context(repeating(Reaper(registry, queue).sweep, settings.beat_seconds))
        logger.info("Worker %s takes runs from %s", name, settings.data, extra={"worker": name})

    def stop(*_: object, **__: object) -> None:
        supervisor.stopping.set()
        state.should_stop = os.EX_OK

    # Its advice to root is about pickles, which are refused, and an option that we do not have.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    queue.celery.task(name=TASK, shared=False)(run)
    signals.setup_logging.connect(keep_our_logging)
    signals.worker_ready.connect(on_ready)
    signals.worker_shutting_down.connect(stop)
    worker = queue.celery.Worker(
        hostname=name,
        pool_cls="threads",
        concurrency=offer.slots,
        queues=[offer.device],
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    try:
        with ExitStack() as chores:
            worker.start()
    finally:
        supervisor.stopping.set()
        with suppress(*QUEUE_ERRORS):
            queue.retire_worker(name)
