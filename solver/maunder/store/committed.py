"""A store as readers should see it: only the rows that are written, even while the run goes on."""

import json
from pathlib import Path
from typing import Any

from maunder.store.arrays import METADATA
from maunder.store.files import read_json


def committed_metadata(store: Path, node: str = "") -> bytes:
    """The zarr.json of a node, such as "series/t", with shapes cut to the written rows.

    A group's lists every node below it, since a reader over HTTP cannot list folders.
    Raises FileNotFoundError if there is no such node.
    """
    path = store / node
    length = read_json(path.parent / METADATA)["attributes"].get("n") if node else None
    metadata, below = _describe(path, length)
    if metadata["node_type"] == "group":
        inline = {"kind": "inline", "must_understand": False, "metadata": below}
        metadata["consolidated_metadata"] = inline
    return json.dumps(metadata).encode()


def _describe(path: Path, length: int | None) -> tuple[dict[str, Any], dict[str, Any]]:
    """A node's metadata, and that of its descendants by path. `length` is its group's."""
    metadata = read_json(path / METADATA)
    below: dict[str, Any] = {}
    if metadata["node_type"] == "array":
        if length is not None and metadata["dimension_names"][0] == "t":
            metadata["shape"][0] = length
        return metadata, below
    for child in sorted(file.parent for file in path.glob(f"*/{METADATA}")):
        below[child.name], further = _describe(child, metadata["attributes"].get("n"))
        below |= {f"{child.name}/{name}": node for name, node in further.items()}
    return metadata, below
