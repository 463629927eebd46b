"""A run is a folder, and the folder is the truth."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationError

from maunder.spec import Spec, read_document, validate
from maunder.store.files import read_json, replace_json
from maunder.store.formats import DamagedFileError, RunError, RunLockedError, check_format
from maunder.store.status import Status, now

_INITIAL_FILE = "initial.npz"


class RunFolder:
    """Anyone may read it. Only the holder of its lock writes to it."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's raises for an unknown user)
        self.spec_file = self.path / "spec.json"
        self.status_file = self.path / "status.json"
        self.log_file = self.path / "log.txt"
        self.output = self.path / "output.zarr"
        self.checkpoints = self.path / "checkpoints"

    @classmethod
    def create(cls, path: str | os.PathLike[str], spec: Spec) -> Self:
        """A new, queued run, in a folder that is absent or empty."""
        folder = cls(path)
        try:
            folder.path.mkdir(parents=True, exist_ok=True)
            if any(folder.path.iterdir()):
                raise RunError(f"{path} is not empty; choose another folder, so nothing is lost")
            folder.log_file.touch(exist_ok=False)
            if spec.initial.file:
                shutil.copyfile(spec.initial.file, folder.path / _INITIAL_FILE)
            folder.write_spec(spec)
            folder.write_status(Status(name=spec.name))
        except OSError as error:
            raise RunError(f"cannot make a run in {path}: {error.strerror}") from error
        return folder

    def exists(self) -> bool:
        return self.status_file.is_file()

    def read_spec(self) -> Spec:
        return validate(read_document(self.spec_file))

    def write_spec(self, spec: Spec) -> None:
        replace_json(self.spec_file, stored_document(spec), durable=True)

    def read_status(self) -> Status:
        try:
            stored = read_json(self.status_file)
            check_format(stored, self.status_file)
            return Status.model_validate(stored)
        except (FileNotFoundError, NotADirectoryError):
            raise RunError(f"{self.path} is not a run: it has no status.json") from None
        except ValidationError as error:
            raise DamagedFileError(f"{self.status_file} is damaged: {error}") from error

    def write_status(self, status: Status) -> None:
        replace_json(
            self.status_file, status.model_dump(mode="json"), durable=status.state != "running"
        )

    def update_status(self, **changes: Any) -> Status:
        status = self.read_status().model_copy(update={**changes, "updated": now()})
        self.write_status(status)
        return status

    def log(self, message: str) -> None:
        with self.log_file.open("a", encoding="utf-8") as log:
            log.write(f"{now():%Y-%m-%d %H:%M:%S} {message}\n")

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Exclude every other writer. The system frees the lock if its holder dies."""
        with (self.path / ".lock").open("a") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise RunLockedError(
                    f"another process is running {self.path}; stop it first"
                ) from None
            yield


def stored_document(spec: Spec) -> dict[str, Any]:
    """The spec as its run folder keeps it, naming no path outside the folder."""
    document = spec.as_document()
    if spec.initial.file:
        document["initial"]["file"] = _INITIAL_FILE
    return document
