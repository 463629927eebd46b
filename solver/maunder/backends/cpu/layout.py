"""Where fields lie in memory, and how a sweep is cut into tiles."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from maunder.backends.cpu import host
from maunder.backends.tables import Rows, Span
from maunder.calculus import AXES, Axis
from maunder.mesh import DIMS, Array, Mesh
from maunder.spec import Side

_CACHE_LINE = 64
#: With fewer points than these, handing out a tile costs more than it gains.
_SMALLEST_TILE, _SMALLEST_FACE_TILE = 2048, 256
_MOST_BUNDLES = 64


class Tile(NamedTuple):
    """A box of points: i runs along a row, j across rows and k across planes."""

    i_start: int = 0
    i_stop: int = 1
    j_start: int = 0
    j_stop: int = 1
    k_start: int = 0
    k_stop: int = 1
    slot: int = 0
    """The reductions of plane k go in row `slot` + k of the results."""


def _round_up(number: int, multiple: int) -> int:
    return -(-number // multiple) * multiple


class Layout(Rows):
    """Each row starts on a cache line.

    The rows of the fields in a group alternate, so that a sweep reads one stream of memory.
    """

    def __init__(
        self, mesh: Mesh, groups: Sequence[Sequence[str]], dtype: np.dtype[Any], width: int
    ) -> None:
        super().__init__(mesh)
        line = _CACHE_LINE // dtype.itemsize
        # A row's last vector may overrun it, but not as far as the ghosts of the next.
        needed = max(self.extents[0], _round_up(self.counts[0], width) + self.ghosts[0])
        pitch = _round_up(needed, line)
        depth = max(map(len, groups))
        self.row_stride = depth * pitch
        # An odd number of lines, so that the planes of a stencil do not share cache sets.
        self.plane_stride = (self.extents[1] * self.row_stride // line | 1) * line
        block = self.extents[2] * self.plane_stride + 5 * line
        corner = 2 * line + self.ghosts[1] * self.row_stride + self.ghosts[2] * self.plane_stride

        self.index = {name: i for i, name in enumerate(itertools.chain(*groups))}
        self.origins = np.array(
            [
                corner + g * block + f * pitch
                for g, names in enumerate(groups)
                for f in range(len(names))
            ]
        )
        space = np.zeros(len(groups) * block + line, dtype)
        self.memory = space[-space.ctypes.data % _CACHE_LINE // dtype.itemsize :]

    def ghosted(self, name: str) -> Array:
        strides = dict(zip(self.axes, (1, self.row_stride, self.plane_stride), strict=True))
        start = self.origins[self.index[name]] - sum(
            self._mesh.ghosts(a) * strides[a] for a in AXES
        )
        size = self.memory.itemsize
        shape = [self.extents[self.axes.index(axis)] for axis in DIMS]
        steps = [strides[axis] * size for axis in DIMS]
        return np.ndarray(shape, self.memory.dtype, self.memory, start * size, steps)

    def interior_tiles(self, threads: int) -> list[Tile]:
        """Bundles of rows so narrow that the planes of a stencil stay in the second-level cache.

        The bundles do not depend on the number of threads, so neither does the order of a sum.
        """
        ni, nj, nk = self.counts
        most = max(1, ni * nj * nk // _SMALLEST_TILE)
        row_bytes = self.row_stride * self.memory.itemsize * (2 * self.ghosts[2] + 1)
        fitting = max(host.level2_cache_bytes() // row_bytes - self.ghosts[1], 4)
        bundles = math.ceil(nj / fitting) if nk > 1 else min(most, _MOST_BUNDLES)
        return _cut((0, ni), (0, nj), (0, nk), bundles, math.ceil(_share(most, threads) / bundles))

    def face_tiles(self, axis: Axis, side: Side, threads: int) -> list[Tile]:
        spans = self.face(axis, side)
        count = _share(math.prod(b - a for a, b in spans) // _SMALLEST_FACE_TILE, threads)
        is_deep = spans[2][1] - spans[2][0] > 1
        return _cut(spans[0], spans[1], spans[2], *((1, count) if is_deep else (count, 1)))


def _share(most: int, threads: int) -> int:
    """Several tiles for each thread, so that one that is held up does not hold up the rest."""
    return max(1, min(most, 4 * threads)) if threads > 1 else 1


def _cut(i: Span, j: Span, k: Span, bundles: int, layers: int) -> list[Tile]:
    def split(span: Span, parts: int) -> list[Span]:
        edges = {span[0] + (span[1] - span[0]) * part // parts for part in range(parts + 1)}
        return list(itertools.pairwise(sorted(edges)))

    return [
        Tile(*i, *rows, *planes, slot=bundle * (k[1] - k[0]) - k[0])
        for planes in split(k, layers)
        for bundle, rows in enumerate(split(j, bundles))
    ]
