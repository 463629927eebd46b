"""Kernels on disk, under a hash of the graph's shape, the processor and their generator."""

import contextlib
import hashlib
import json
import os
import tempfile
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from maunder.backends.cpu import machine_code
from maunder.backends.cpu.frame import Kernel, Link
from maunder.calculus import POSITION, Difference, Expr, walk
from maunder.mesh import Mesh


class LoadedKernel(NamedTuple):
    address: int
    numbers: list[Expr]
    links: list[Link]


def load(
    mesh: Mesh, roots: Sequence[Expr], settings: object, write: Callable[[], Kernel]
) -> LoadedKernel:
    """The kernel for discretised `roots`. `settings` are all else on which `write` depends."""
    differences = (node for node in walk(roots, _is_table) if isinstance(node, Difference))
    everything = [*roots, *map(mesh.stencil, differences)]
    nodes = walk(everything, _is_table)
    index = {node: number for number, node in enumerate(nodes)}
    shape = [
        sorted(node.varies_with)
        if _is_table(node)
        else (node.tags, [index[o] for o in node.operands])
        for node in nodes
    ]
    identity = (shape, [index[root] for root in everything], mesh.active, settings, _compiler())
    file = _folder() / f"{hashlib.sha256(repr(identity).encode()).hexdigest()[:32]}.kernel"

    if not (content := _read(file)):
        kernel = write()
        links = [(kind, t if isinstance(t, str) else index[t]) for kind, t in kernel.links]
        tables = json.dumps([[index[node] for node in kernel.numbers], links])
        content = tables.encode() + b"\n" + machine_code.compile_source(kernel.source)
        _write(file, content)
    heading, _, code = content.partition(b"\n")
    numbers, links = json.loads(heading)
    return LoadedKernel(
        machine_code.address_of(code),
        [nodes[number] for number in numbers],
        [Link(kind, t if isinstance(t, str) else nodes[t]) for kind, t in links],
    )


def _is_table(node: Expr) -> bool:
    """Whether a kernel reads the value from a table, and so does not care how it is made."""
    return node.varies_with <= POSITION


@cache
def _compiler() -> tuple[object, ...]:
    sources = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(sources).hexdigest(), machine_code.target()


def _folder() -> Path:
    if chosen := os.environ.get("MAUNDER_CACHE"):
        return Path(chosen)
    home = os.path.expanduser("~")  # noqa: PTH111 (Path's raises for a user with no home)
    return Path(os.environ.get("XDG_CACHE_HOME") or f"{home}/.cache") / "maunder"


def _read(file: Path) -> bytes | None:
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    digest, content = stored[:32], stored[32:]
    return content if hashlib.sha256(content).digest() == digest else None


def _write(file: Path, content: bytes) -> None:
    with contextlib.suppress(OSError):  # without a cache, the next run only starts later
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=file.parent, delete=False) as draft:
            draft.write(hashlib.sha256(content).digest() + content)
        Path(draft.name).replace(file)
