"""Writing files so that a reader, or a crash, never meets half of one."""

import errno
import fcntl
import json
import os
from pathlib import Path
from typing import IO, Any
from uuid import uuid4

from maunder.store.formats import DamagedFileError

#: Matches what `replace_file` leaves behind if it is killed.
DRAFTS = ".*.tmp"


def replace_file(path: Path, content: bytes, *, durable: bool = False) -> None:
    draft = path.with_name(f".{path.name}.{uuid4().hex[:8]}.tmp")
    try:
        draft.write_bytes(content)
        if durable:
            sync(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    if durable:
        sync(path.parent)


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def replace_using(reserve: Path, path: Path, content: bytes) -> None:
    """Replace a file on a full disk, by writing over the blocks of one that was set aside."""
    with reserve.open("r+b") as file:
        file.write(content)
        file.truncate()
    sync(reserve)
    reserve.replace(path)


def as_json(data: Any, indent: int | None = 2) -> bytes:
    return (json.dumps(data, indent=indent, ensure_ascii=False, allow_nan=False) + "\n").encode()


def replace_json(path: Path, data: Any, *, durable: bool = False) -> None:
    replace_file(path, as_json(data), durable=durable)


def read_json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError) as error:
        raise DamagedFileError(
            f"{path} is damaged ({error}); restore it from a copy, or run again in a new folder"
        ) from None


def sync(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def take_lock(file: IO[str]) -> bool:
    """Without waiting. The lock lasts until the file is closed."""
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
