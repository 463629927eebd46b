"""Numbers that studies read off a curve."""

import numpy as np
from numpy.typing import ArrayLike


def crossing(x: ArrayLike, f: ArrayLike, level: float) -> float:
    """Where f first rises through a level."""
    x, f = np.asarray(x), np.asarray(f)
    after = np.flatnonzero((f[:-1] < level) & (f[1:] >= level))[0] + 1
    return float(np.interp(level, f[after - 1 : after + 1], x[after - 1 : after + 1]))
