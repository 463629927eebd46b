"""Files that are made as they are sent. Each arrives whole, or is seen to have failed."""

import logging
from collections.abc import Generator, Mapping

from fastapi.concurrency import iterate_in_threadpool
from fastapi.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from maunder.store import RunError

#: Unzipping looks this far from a file's end for the list of members, and must not find a
#: checkpoint's, which is a zip file too.
_SEARCHED_BYTES = 1 << 17

logger = logging.getLogger(__name__)


def attachment(name: str) -> dict[str, str]:
    """`name` is made from an id, never from what a user wrote."""
    return {"Cache-Control": "no-cache", "Content-Disposition": f'attachment; filename="{name}"'}


class Download(StreamingResponse):
    """A fault in the first piece is an ordinary refusal, and a later one breaks the connection."""

    def __init__(
        self, pieces: Generator[bytes], status_code: int = 200, headers: Mapping[str, str] = {}
    ) -> None:
        self._first, self._pieces = next(pieces), pieces
        super().__init__(iterate_in_threadpool(pieces), status_code, headers)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            self._pieces.close()  # its open files would keep a deleted run's room

    async def stream_response(self, send: Send) -> None:
        async def send_piece(piece: object, *, more: bool = True) -> None:
            await send({"type": "http.response.body", "body": piece, "more_body": more})

        start = {"status": self.status_code, "headers": self.raw_headers}
        await send({"type": "http.response.start", **start})
        await send_piece(self._first)
        try:
            async for piece in self.body_iterator:
                await send_piece(piece)
        except (RunError, OSError) as error:
            logger.warning("A download is broken off: %s", error)
            # A proxy may hide the broken connection, so the file itself says that it is short.
            reason = error.strerror if isinstance(error, OSError) else error
            await send_piece(self._ending(f"THIS FILE IS INCOMPLETE: {reason}".encode()))
        else:
            await send_piece(b"", more=False)

    def _ending(self, notice: bytes) -> bytes:
        return notice


class CsvResponse(Download):
    media_type = "text/csv"


class ZipResponse(Download):
    media_type = "application/zip"

    def _ending(self, notice: bytes) -> bytes:
        return bytes(_SEARCHED_BYTES) + notice
