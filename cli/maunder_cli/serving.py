"""`maunder serve`, `maunder api` and `maunder worker`."""

import fcntl
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from maunder_cli.terminal import console, exiting_on
from maunder_worker.errors import SetupError
from maunder_worker.logs import start_logging
from maunder_worker.processes import Child
from maunder_worker.queue import QUEUE_ERRORS, RunQueue
from maunder_worker.reaper import repeating
from maunder_worker.settings import Settings
from maunder_worker.supervisor import GRACE_SECONDS


def serve(host: str | None, port: int | None, data: Path | None) -> None:
    """The API runs in this process, and the worker and the queue in children tethered to it."""
    from maunder_api.settings import ApiSettings, listen

    with _running_until_stopped(), ExitStack() as stack:
        settings = ApiSettings.load(host=host, port=port, data=data)
        stack.enter_context(_sole_use_of(settings.data))
        listener = stack.enter_context(listen(settings))
        children = []
        if settings.redis_url is None:
            from maunder_worker.valkey import embedded_valkey

            valkey = stack.enter_context(embedded_valkey())
            settings = settings.model_copy(update={"redis_url": valkey.url})
            children.append(valkey.process)
        queue = _reachable_queue(settings)
        children.append(stack.enter_context(_start_worker(settings, needs=children)))

        from maunder_api.server import run_api  # loads while the worker does

        _await_worker(queue, children[-1])
        for child in children:
            stack.enter_context(repeating(child.revive, settings.beat_seconds))

        def on_ready(link: str) -> None:
            _announce(link)
            stack.callback(console.print, "Stopping. Unfinished runs go on at the next start.")

        run_api(settings, listener, on_ready)


def api(host: str | None, port: int | None, data: Path | None) -> None:
    from maunder_api.server import run_api
    from maunder_api.settings import ApiSettings, listen

    with _running_until_stopped():
        settings = ApiSettings.load(host=host, port=port, data=data)
        with listen(settings) as listener:
            run_api(settings, listener, _announce)


def worker(data: Path | None, *, gpu: bool) -> None:
    from maunder_worker.worker import run_worker

    with _running_until_stopped():
        run_worker(Settings.load(data=data), gpu=gpu)


def _announce(link: str) -> None:
    print(f"Maunder is ready at {link}", flush=True)


@contextmanager
def _running_until_stopped() -> Iterator[None]:
    """Ctrl-C and SIGTERM alike unwind the block, and are a normal end."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    with exiting_on(SetupError), suppress(KeyboardInterrupt):
        start_logging(Settings.load().log_format)
        yield


@contextmanager
def _sole_use_of(data: Path) -> Iterator[None]:
    """Two services on one folder, each with a queue of its own, would vie for its runs."""
    with ExitStack() as stack:
        try:
            data.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context((data / ".serving").open("a"))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise SetupError(
                f"{data} is already being served; use that service, or another folder with --data"
            ) from None
        except OSError as error:
            raise SetupError(
                f"cannot keep runs in {data}: {error.strerror}; choose another folder with --data"
            ) from None
        yield


def _reachable_queue(settings: Settings) -> RunQueue:
    queue = RunQueue(settings)
    try:
        queue.live_workers()
    except QUEUE_ERRORS as error:
        raise SetupError(
            f"cannot use the server at MAUNDER_REDIS_URL: {str(error).rstrip('.')}; "
            "start it, or unset the variable to use the embedded one"
        ) from None
    return queue


def _start_worker(settings: Settings, needs: list[Child]) -> Child:
    return Child(
        "worker",
        [sys.executable, "-P", "-m", "maunder_cli", "worker"],
        grace_seconds=GRACE_SECONDS + 10,
        environment=settings.environment(),
        needs=needs,
    )


def _await_worker(queue: RunQueue, process: Child) -> None:
    while not queue.live_workers():
        if process.has_ended:
            raise SetupError("the worker did not start; its own messages above say why")
        time.sleep(0.05)
