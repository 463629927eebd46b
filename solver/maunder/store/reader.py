"""Opens a run's output with xarray. Importing this takes a while, so the solver does not."""

import os
from pathlib import Path, PurePosixPath
from typing import Any

import xarray as xr
from zarr.abc.store import ByteRequest
from zarr.core.buffer import Buffer, BufferPrototype
from zarr.errors import GroupNotFoundError
from zarr.storage import LocalStore

from maunder.store.arrays import METADATA
from maunder.store.committed import committed_metadata
from maunder.store.editions import Edition
from maunder.store.files import read_json
from maunder.store.folder import RunFolder
from maunder.store.formats import RunError, check_format


class _CommittedStore(LocalStore):
    def __init__(self, root: Path | str, *, read_only: bool = False) -> None:
        super().__init__(root, read_only=read_only)
        self._edition = Edition(self.root)

    async def get(
        self,
        key: str,
        prototype: BufferPrototype | None = None,
        byte_range: ByteRequest | None = None,
    ) -> Buffer | None:
        stored = await super().get(key, prototype, byte_range)
        path = PurePosixPath(key)
        if stored is None and path.name.startswith("c."):
            self._edition.check()  # Zarr would read a chunk that has gone as NaN
        if stored is None or path.name != METADATA:
            return stored
        return stored.from_bytes(committed_metadata(self.root, "/".join(path.parent.parts)))


def open_output(source: str | os.PathLike[str], *, token: str | None = None) -> xr.DataTree:
    """The output of a run, as far as it is written. Arrays are read when they are first used.

    `source` is a run's folder, its output.zarr, or its address (`http://…/api/runs/ID`).
    `token`, by default `MAUNDER_TOKEN`, is for a service that asks for one.
    """
    if str(source).startswith(("http://", "https://")):
        tree = _open_address(str(source), token or os.environ.get("MAUNDER_TOKEN"))
        check_format(tree.attrs, str(source))
        return tree
    return _open_folder(RunFolder(source).path)


def _open_folder(path: Path) -> xr.DataTree:
    store = path if (path / METADATA).is_file() else RunFolder(path).output
    if not (store / METADATA).is_file():
        why = "the run has not started" if RunFolder(path).exists() else "it is not a run's folder"
        raise RunError(f"{path} has no output: {why}")
    check_format(read_json(store / METADATA).get("attributes", {}), path)
    # Arrays are read later, perhaps from another working directory.
    committed: Any = _CommittedStore(store.absolute(), read_only=True)
    return xr.open_datatree(committed, engine="zarr", zarr_format=3)


def _open_address(url: str, token: str | None) -> xr.DataTree:
    url = url.rstrip("/").removesuffix("/zarr")
    if "/api/runs/" not in url:  # the address of the run's page
        url = url.replace("/runs/", "/api/runs/")
    options = {"headers": {"Authorization": f"Bearer {token}"}} if token else None
    try:
        return xr.open_datatree(
            f"{url}/zarr", engine="zarr", zarr_format=3, storage_options=options
        )
    except (GroupNotFoundError, FileNotFoundError):
        raise RunError(
            f"{url} has no output: there is no such run, or it has not started"
        ) from None
    except Exception as error:  # aiohttp's errors share no base with the system's
        if getattr(error, "status", None) in (401, 403):
            raise RunError(f"{url} needs a token; pass token=… or set MAUNDER_TOKEN") from None
        if isinstance(error, OSError):
            raise RunError(f"cannot reach {url}: {error}; is the service running?") from error
        raise
