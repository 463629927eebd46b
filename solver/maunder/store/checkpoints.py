"""Checkpoints: whole, finite states from which a run goes on bit for bit."""

import errno
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maunder.store.files import sync
from maunder.store.formats import FORMAT_VERSION, check_format

_KEPT = 2


@dataclass(frozen=True)
class Checkpoint:
    fields: Mapping[str, NDArray[Any]]
    numbers: Mapping[str, float]
    """The clock, and all else that the next step and the next record depend on."""
    records: Mapping[str, int]
    """How many records each group of the output had."""


class Checkpoints:
    """The newest few checkpoints of a run, each an .npz file named by its step."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def save(self, step: int, checkpoint: Checkpoint) -> None:
        """The file gets its name only once it is whole, and older ones go only after that."""
        self._folder.mkdir(exist_ok=True)
        draft = self._folder / "draft.tmp"
        heading = {
            "format_version": FORMAT_VERSION,
            "numbers": dict(checkpoint.numbers),
            "records": dict(checkpoint.records),
        }
        try:
            with draft.open("wb") as file:
                np.savez(file, allow_pickle=False, heading=json.dumps(heading), **checkpoint.fields)
            sync(draft)
            draft.replace(self._folder / f"step-{step:012d}.npz")
        finally:
            draft.unlink(missing_ok=True)
        sync(self._folder)
        for old in self._newest_first()[_KEPT:]:
            old.unlink()

    def restore(self, adopt: Callable[[Checkpoint], bool], report: Callable[[str], None]) -> bool:
        """Offer each checkpoint, newest first, until `adopt` takes one. The rest are set aside."""
        for path in self._newest_first():
            if damage := _damage(path):
                report(f"Checkpoint {path.name} is damaged ({damage}); going further back.")
            elif _offer(path, adopt):
                return True
            else:
                report(
                    f"Checkpoint {path.name} does not fit the run as it now is; going further back."
                )
            path.replace(path.with_suffix(".unused"))
        return False

    def newest_time(self) -> float:
        """Where `restore` is likely to go on from, found without reading any field."""
        for path in self._newest_first():
            with suppress(Exception), path.open("rb") as file:  # `restore` reports any damage
                heading = np.load(file, allow_pickle=False)["heading"]
                return float(json.loads(str(heading))["numbers"]["t"])
        return 0.0

    def _newest_first(self) -> list[Path]:
        return sorted(self._folder.glob("step-*.npz"), reverse=True)


def _damage(path: Path) -> str | None:
    """What is wrong with a file, found before any of it is believed."""
    try:
        with zipfile.ZipFile(path) as archive:
            bad = archive.testzip()
            return f"{bad} fails its checksum" if bad else None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        return str(error) or "it is cut short"
    except OSError as error:
        if error.errno in (None, errno.EINVAL, errno.EIO):
            return str(error)
        raise  # the file may be sound, and going further back would lose work


def _offer(path: Path, adopt: Callable[[Checkpoint], bool]) -> bool:
    with np.load(path, allow_pickle=False) as archive:
        try:
            heading = json.loads(str(archive["heading"]))
            check_format(heading, path)
            return adopt(Checkpoint(_Fields(archive), heading["numbers"], heading["records"]))
        except (KeyError, ValueError):  # it has other fields, or another mesh
            return False


class _Fields(Mapping[str, NDArray[Any]]):
    """Reads one field at a time, so that no second state is held in memory."""

    def __init__(self, archive: Any) -> None:
        self._archive = archive
        self._names = [name for name in archive.files if name != "heading"]

    def __getitem__(self, name: str) -> NDArray[Any]:
        return np.asarray(self._archive[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
