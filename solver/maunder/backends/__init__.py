"""Back ends evaluate a graph on a mesh. None of them knows any physics."""

from collections.abc import Sequence

import numpy as np

from maunder.backends.base import HALT, ONCE, Backend, Routine
from maunder.backends.program import Face, Instruction, Slide, Swap, Sweep, Update
from maunder.backends.reference import NumpyBackend
from maunder.mesh import Mesh
from maunder.spec import NumericsSpec


def create_backend(
    numerics: NumericsSpec, mesh: Mesh, groups: Sequence[Sequence[str]], threads: int | None
) -> Backend:
    """A back end that stores the named fields. Those in one group are read together."""
    dtype = np.dtype(numerics.precision)
    if not numerics.is_compiled:
        return NumpyBackend(mesh, groups, dtype)
    # Only a solver pays for loading numba.
    if numerics.device == "cuda":
        from maunder.backends.cuda.backend import CudaBackend

        return CudaBackend(mesh, groups, dtype)
    from maunder.backends.cpu.backend import CpuBackend

    return CpuBackend(mesh, groups, dtype, threads)
