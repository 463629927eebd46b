"""The `Slide` instruction in NumPy, with the same arithmetic as the compiled back ends."""

import numpy as np

from maunder.backends.base import Registers
from maunder.backends.program import Slide
from maunder.mesh import Array


def edges_of(ghosted: Array, depth: int) -> Array:
    """The first and last `depth` points of each row that is not itself a ghost."""
    return ghosted[:, depth:-depth, np.r_[depth : 2 * depth, -2 * depth : -depth]]


def slide_ghosts(
    ghosted: Array, edges: Array, first_row: int, slide: Slide, registers: Registers
) -> None:
    """Fill the ghosts in x of some rows, from the edges of all the rows of the mesh."""
    depth, first = edges.shape[2] // 2, int(registers[slide.first])
    rows = first_row - depth + np.arange(ghosted.shape[1])
    lower, upper = slice(depth), slice(-depth, None)
    for sign, ghosts, source in ((1, upper, lower), (-1, lower, upper)):
        ghosted[..., ghosts] = sum(
            np.float64(registers[weight])
            * edges[:, (rows + sign * (first + m)) % edges.shape[1], source]
            for m, weight in enumerate(slide.weights)
        )
