"""A run's output, read a few rows at a time.

Opening it with xarray would do, but costs more than drawing every figure does.
"""

import json
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from maunder.store import METADATA, RowArray, committed_metadata

Array: TypeAlias = NDArray[Any]

#: Rows are read in batches of about this many values, so that a long run needs little memory.
_BATCH_VALUES = 2_000_000


class Group:
    """Variables that share their times, such as `series` or `averages/z`."""

    def __init__(
        self, path: Path, attributes: Mapping[str, Any], arrays: Mapping[str, Any]
    ) -> None:
        self.path = path
        self.attributes = attributes
        self.length: int = attributes["n"]
        self._arrays = arrays
        self.variables = [name for name in arrays if name != "t" and self._grows(name)]
        # Rows are rewritten when a run resumes, so the length alone does not identify them.
        self._identity = (path, self.length, (path / METADATA).stat().st_mtime_ns)

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Group) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def attributes_of(self, name: str) -> dict[str, Any]:
        return dict(self._arrays[name]["attributes"])

    def long_name(self, name: str) -> str:
        return str(self.attributes_of(name).get("long_name", name))

    def dims(self, name: str) -> list[str]:
        """The dimensions of one row."""
        return list(self._arrays[name]["dimension_names"][1:])

    def coordinate(self, dim: str) -> Array:
        return RowArray(self.path / dim).read(0, self._arrays[dim]["shape"][0])

    def rows(self, name: str, start: int = 0, stop: int | None = None) -> Array:
        return RowArray(self.path / name).read(start, self.length if stop is None else stop)

    def row(self, name: str, index: int) -> Array:
        return self.rows(name, index, index + 1)[0, ...]

    def last(self, name: str) -> Array:
        return self.row(name, self.length - 1)

    def batches(self, name: str, multiple: int) -> Iterator[Array]:
        """All rows, in batches whose lengths, but for the last, are multiples of `multiple`."""
        row_size = int(np.prod(self._arrays[name]["shape"][1:]))
        step = multiple * max(1, _BATCH_VALUES // (row_size * multiple))
        for start in range(0, self.length, step):
            yield self.rows(name, start, min(start + step, self.length))

    @cached_property
    def times(self) -> Array:
        return self.rows("t")

    def nearest(self, time: float | None) -> int:
        """The row nearest to a time; the last if none is given."""
        return self.length - 1 if time is None else int(np.argmin(np.abs(self.times - time)))

    def _grows(self, name: str) -> bool:
        return bool(self._arrays[name]["dimension_names"][:1] == ["t"])


class Output:
    """The groups of a store that have rows, as they stood when it was opened."""

    def __init__(self, store: Path) -> None:
        self.spec: dict[str, Any] = {}
        nodes: dict[str, Any] = {}
        if (store / METADATA).is_file():
            root = json.loads(committed_metadata(store))
            self.spec, nodes = root["attributes"]["spec"], root["consolidated_metadata"]["metadata"]
        self.groups = {
            name: Group(store / name, node["attributes"], _arrays_of(name, nodes))
            for name, node in nodes.items()
            if node["node_type"] == "group" and node["attributes"].get("n")
        }

    @property
    def averages(self) -> dict[str, Group]:
        """The plane averages, by the axis that they vary along."""
        paths = {name: name.partition("/") for name in self.groups}
        return {
            axis: self.groups[name] for name, (kind, _, axis) in paths.items() if kind == "averages"
        }


def _arrays_of(group: str, nodes: Mapping[str, Any]) -> dict[str, Any]:
    return {
        path.rpartition("/")[2]: node
        for path, node in nodes.items()
        if path.rpartition("/")[0] == group and node["node_type"] == "array"
    }
