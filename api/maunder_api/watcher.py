"""One look at the followed runs serves every event stream, however many there are."""

import asyncio
import logging
from collections.abc import AsyncGenerator, Callable, Iterable
from threading import Event

from fastapi.concurrency import run_in_threadpool

from maunder_api.models import Run

_POLL_SECONDS = 0.25

logger = logging.getLogger(__name__)


class _Listener:
    """Holds only the latest news, so a slow reader skips ahead and nothing piles up."""

    def __init__(self, run: Run) -> None:
        self.run_id = run.id
        self.latest: Run | None = run
        self.has_news = asyncio.Event()

    def tell(self, run: Run | None) -> None:
        if run != self.latest:
            self.latest = run
            self.has_news.set()


class Watcher:
    def __init__(self, describe: Callable[[Iterable[str]], dict[str, Run]], closing: Event) -> None:
        self._describe = describe
        self._closing = closing
        self._listeners: set[_Listener] = set()
        self._polling: asyncio.Task[None] | None = None

    @property
    def streams(self) -> int:
        return len(self._listeners)

    async def changes(self, run_id: str) -> AsyncGenerator[Run]:
        """The run now and at each change, until it stops or is deleted, or the server closes."""
        first = (await run_in_threadpool(self._describe, [run_id])).get(run_id)
        if first is None:
            return
        listener = _Listener(first)
        self._listeners.add(listener)
        if self._polling is None or self._polling.done():
            self._polling = asyncio.create_task(self._poll())
        try:
            while run := listener.latest:
                listener.has_news.clear()
                yield run
                if run.has_stopped:
                    return
                await listener.has_news.wait()
        finally:
            self._listeners.discard(listener)

    async def _poll(self) -> None:
        while self._listeners:
            await asyncio.sleep(_POLL_SECONDS)
            listeners = list(self._listeners)  # one who joins meanwhile has newer news than this
            wanted = () if self._closing.is_set() else {listener.run_id for listener in listeners}
            try:
                runs = await run_in_threadpool(self._describe, wanted)
            except Exception:  # the streams end, and their readers connect again
                logger.exception("The followed runs cannot be read")
                runs = {}
            for listener in listeners:
                listener.tell(runs.get(listener.run_id))
