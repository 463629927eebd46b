"""Request bodies: YAML or JSON whatever their declared type, so that a plain curl works."""

from typing import Annotated

from fastapi import Depends, HTTPException, Request
from starlette.requests import ClientDisconnect

MAX_BODY_BYTES = 1_000_000


async def _limited_body(request: Request) -> bytes:
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > MAX_BODY_BYTES:
                raise HTTPException(
                    413, f"a request may have {MAX_BODY_BYTES:,} bytes; is this file a spec?"
                )
    except ClientDisconnect:
        raise HTTPException(400, "the request was cut short; send it again") from None
    return bytes(body)


RawBody = Annotated[bytes, Depends(_limited_body)]
