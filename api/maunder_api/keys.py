"""Idempotency keys: a request that is sent twice, as after a lost answer, acts once."""

import fcntl
import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from fastapi import Header, HTTPException

from maunder.store import FORMAT_VERSION
from maunder.store.files import read_json, replace_json
from maunder.store.formats import DamagedFileError
from maunder_worker.errors import UnknownRunError
from maunder_worker.registry import new_id

Key = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        max_length=200,
        description="Any text. The same request with it again gets 200 and the first answer's id.",
    ),
]


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


class Keys:
    """Kept as files, so that they outlast the service and are shared by several."""

    def __init__(self, data: Path) -> None:
        self._folder = data / "keys"

    def once(
        self,
        key: str | None,
        request: object,
        make: Callable[[str], object],
        find: Callable[[str], object],
    ) -> tuple[str, bool]:
        """The id of what the request makes, and whether it is new. `request` is plain data."""
        new = new_id()
        if not key:
            make(new)
            return new, True
        self._folder.mkdir(exist_ok=True)
        file = self._folder / f"{_digest(key)}.json"
        with file.with_suffix(".lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            # If what it made was deleted, or never finished, the key is free again.
            with suppress(FileNotFoundError, DamagedFileError, UnknownRunError):
                earlier = read_json(file)
                find(earlier["id"])
                if earlier["request"] != _digest(request):
                    used = f"this Idempotency-Key made {earlier['id']} from another request"
                    raise HTTPException(409, f"{used}; choose a new key")
                return earlier["id"], False
            record = {"format_version": FORMAT_VERSION, "id": new, "request": _digest(request)}
            replace_json(file, record, durable=True)
            make(new)
            return new, True
