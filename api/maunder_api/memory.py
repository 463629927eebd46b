"""The memory that the API itself takes to prepare a run's initial state, a field at a time."""

import math
from itertools import product

from maunder.calculus import AXES
from maunder.spec import Spec

#: How many arrays of doubles are alive at once, at most.
_UPLOAD_ARRAYS, _FORK_ARRAYS = 4, 8
#: Interpolating adds this many points to a periodic axis, and solves a band this wide along it.
_PADDING, _BAND = 128, 32


def upload_bytes(spec: Spec) -> int:
    return 8 * _UPLOAD_ARRAYS * spec.mesh.size


def fork_bytes(parent: Spec, fork: Spec) -> int:
    """Axes are interpolated in turn, so a field may have either mesh's points along each."""
    counts = [(parent.mesh[axis].n, fork.mesh[axis].n) for axis in AXES]
    shapes = [[n for n in shape if n > 1] or [1] for shape in product(*counts)]
    padded = (math.prod(shape) * (1 + _PADDING / min(shape)) for shape in shapes)
    return 8 * (_FORK_ARRAYS * round(max(padded)) + _BAND * max(map(max, counts)))
