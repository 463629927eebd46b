"""Zarr v3 arrays that grow by rows.

Chunks are uncompressed, so a new row is written in place, at a cost that does not grow with the
run. The zarr library rewrites a whole chunk and takes about 5 ms for each array, which for a run's
hundred arrays would be half of every second. It remains the reader.
"""

import itertools
import math
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from maunder.store.files import as_json, read_json, replace_file, replace_json, sync

METADATA = "zarr.json"

_CHUNK_BYTES = 16_384
#: A cube is cut into blocks, so that one plane can be read without the rest.
_CUBE_EDGES = (16, 64, 64)
#: A snapshot in fewer dimensions is cut into strips, so that ranks can write it side by side.
_STRIP_POINTS = 2**16


def _chunk_shape(row_shape: Sequence[int], dtype: np.dtype[Any]) -> list[int]:
    longest, cut = list(row_shape), [dim for dim, count in enumerate(row_shape) if count > 1]
    if len(cut) == 3:
        longest = list(_CUBE_EDGES)
    elif len(row_shape) == 3 and cut:
        longest[cut[0]] = max(1, _STRIP_POINTS // math.prod(row_shape[cut[0] + 1 :]))
    edges = [math.ceil(n / math.ceil(n / most)) for n, most in zip(row_shape, longest, strict=True)]
    return [max(1, _CHUNK_BYTES // (math.prod(edges) * dtype.itemsize)), *edges]


class RowArray:
    """An array whose first axis grows. Whoever owns it knows how many rows are good."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.unsynced: set[Path] = set()
        self._metadata = read_json(path / METADATA)
        self._dtype = np.dtype(self._metadata["data_type"]).newbyteorder("<")
        self.chunk: list[int] = self._metadata["chunk_grid"]["configuration"]["chunk_shape"]

    @classmethod
    def create(
        cls,
        path: Path,
        dims: Sequence[str],
        row: NDArray[Any],
        attributes: Mapping[str, Any],
        rows_per_chunk: int | None = None,
    ) -> Self:
        """An empty array for rows like `row`."""
        chunk = _chunk_shape(row.shape, row.dtype)
        chunk[0] = rows_per_chunk or chunk[0]
        metadata = {
            "zarr_format": 3,
            "node_type": "array",
            "shape": [0, *row.shape],
            "data_type": row.dtype.name,
            "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": chunk}},
            "chunk_key_encoding": {"name": "default", "configuration": {"separator": "."}},
            "fill_value": "NaN" if row.dtype.kind == "f" else 0,
            "codecs": [{"name": "bytes", "configuration": {"endian": "little"}}],
            "dimension_names": list(dims),
            "attributes": dict(attributes),
        }
        shutil.rmtree(path, ignore_errors=True)
        path.mkdir(parents=True)
        replace_json(path / METADATA, metadata)
        return cls(path)

    @property
    def grows(self) -> bool:
        return bool(self._metadata["dimension_names"][0] == "t")

    def write(self, first: int, rows: NDArray[Any]) -> None:
        """Store `rows` from row `first` on, and end the array there."""
        height, end = self.chunk[0], first + len(rows)
        for index in range(first // height, math.ceil(end / height)):
            start, stop = max(first, index * height), min(end, (index + 1) * height)
            for file, block in self._blocks(index):
                self._write_block(file, start % height, rows[start - first : stop - first, *block])
        self.resize(end)

    def write_part(self, row: int, region: Sequence[range], values: NDArray[Any]) -> None:
        """Store, and sync, the whole chunks that make up a region of one row. The shape stays."""
        index, within = divmod(row, self.chunk[0])
        for file, block in self._blocks(index):
            if all(part.start in span for part, span in zip(block, region, strict=True)):
                spans = zip(block, region, strict=True)
                mine = (
                    slice(part.start - span.start, part.stop - span.start) for part, span in spans
                )
                self._write_block(file, within, values[np.newaxis, *mine])
                sync(file)

    def read(self, start: int, stop: int) -> NDArray[Any]:
        height = self.chunk[0]
        rows = np.empty((stop - start, *self._metadata["shape"][1:]), self._dtype)
        for index in range(start // height, math.ceil(stop / height)):
            low, high = max(start, index * height), min(stop, (index + 1) * height)
            for file, block in self._blocks(index):
                target = rows[low - start : high - start, *block]
                with file.open("rb", buffering=0) as stored:  # np.fromfile is slow to start
                    values = np.frombuffer(stored.read(), self._dtype)
                chunk = values.reshape(self.chunk)[low % height :]
                target[...] = chunk[tuple(map(slice, target.shape))]
        return rows

    def blank_rows(self, count: int) -> NDArray[Any]:
        return np.broadcast_to(self._blank(1).flat[0], (count, *self._metadata["shape"][1:]))

    def truncate(self, length: int) -> None:
        """Forget all rows from `length` on, as if they had never been written."""
        height = self.chunk[0]
        for file in self.path.glob("c.*"):
            kept = length - height * int(file.name.split(".")[1])
            if kept <= 0:
                file.unlink()
            elif kept < height:
                self._write_block(file, kept, self._blank(height - kept))
        self.resize(length)  # last, since on a full disk it needs the room just made

    def _blocks(self, index: int) -> Iterator[tuple[Path, tuple[slice, ...]]]:
        """The file of each chunk in one layer of rows, and the part of a row that it holds."""
        edges = self.chunk[1:]
        counts = (math.ceil(n / e) for n, e in zip(self._metadata["shape"][1:], edges, strict=True))
        for place in itertools.product(*map(range, counts)):
            block = tuple(slice(i * e, (i + 1) * e) for i, e in zip(place, edges, strict=True))
            yield self.path / ".".join(map(str, ("c", index, *place))), block

    def _blank(self, rows: int) -> NDArray[Any]:
        return np.full((rows, *self.chunk[1:]), float(self._metadata["fill_value"]), self._dtype)

    def _write_block(self, file: Path, row: int, values: NDArray[Any]) -> None:
        padded = self._blank(len(values) if row else self.chunk[0])
        padded[tuple(map(slice, values.shape))] = values
        if row:
            with file.open("r+b") as chunk:
                chunk.seek(row * padded[0].nbytes)
                chunk.write(padded.data)
        else:
            replace_file(file, padded.tobytes())
        self.unsynced.add(file)

    def resize(self, length: int) -> None:
        if self._metadata["shape"][0] != length:
            self._metadata["shape"][0] = length
            replace_file(self.path / METADATA, as_json(self._metadata, indent=None))  # much faster
            self.unsynced |= {self.path / METADATA, self.path}
