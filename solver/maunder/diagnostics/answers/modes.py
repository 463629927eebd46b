"""The Fourier series of a formula in a periodic box, found from the formula and not the mesh."""

from typing import NamedTuple

import numpy as np

from maunder.calculus import AXES, Axis, Expr
from maunder.diagnostics.answers.problem import Position, centre, sampler
from maunder.mesh import Array
from maunder.physics import Model

#: Modes weaker than this share of the formula's values are dropped.
_ROUND_OFF = 1e-14
#: A series is whole if it meets the formula to this share, at places that were not sampled.
_CONVERGED = 1e-9
_MOST_SAMPLES = 2**18


class Modes(NamedTuple):
    """Σ amplitude e^(ik·x)."""

    k: Array
    """Rows (kx, ky, kz)."""
    amplitudes: Array

    def at(self, position: Position) -> Array:
        places = np.stack(np.broadcast_arrays(*(position[axis] for axis in AXES)), axis=-1)
        return np.asarray((np.exp(1j * (places @ self.k.T)) @ self.amplitudes).real)

    def amplitude(self, k: Array) -> complex:
        return complex(self.amplitudes[np.isclose(self.k, k, 1e-9, 0).all(axis=1)].sum())


def fourier_series(model: Model, formula: Expr) -> Modes:
    """Samples ever more finely until the series has converged. Raises ValueError if it does not."""
    mesh, sample = model.mesh, sampler(formula)
    if mesh.wrapping != mesh.active:
        raise ValueError("the box is not periodic")
    varying = [axis for axis in mesh.active if axis in formula.varies_with]
    # Start as finely as the mesh, if that is cheap, so as to miss no peak that the run can see.
    finest = (int(_MOST_SAMPLES ** (1 / max(len(varying), 1))) - 1) | 1
    counts = {a: min(mesh.count(a) | 1, finest) if a in varying else 1 for a in AXES}
    trial = _scattered(model)
    while True:
        modes = _transform(model, formula, counts)
        misfit = np.abs(modes.at(trial) - sample(trial)).max()
        if misfit <= _CONVERGED * np.abs(modes.amplitudes).sum():
            return modes
        if all(counts[axis] == finest for axis in varying):
            raise ValueError("the formula is not smooth and periodic")
        counts |= {axis: min(2 * counts[axis] + 1, finest) for axis in varying}


def _scattered(model: Model) -> dict[Axis, Array]:
    """A few places that lie on no lattice."""
    shares = np.arange(1, 7)[:, np.newaxis] * np.sqrt([2, 3, 5]) % 1 - 0.5
    mesh, middle = model.mesh, centre(model)
    return {
        axis: middle[axis] + (axis in mesh.active) * mesh.length(axis) * share
        for axis, share in zip(AXES, shares.T, strict=True)
    }


def _transform(model: Model, formula: Expr, counts: dict[Axis, int]) -> Modes:
    middle, steps = centre(model), {a: model.mesh.length(a) / counts[a] for a in AXES}
    lines = [middle[a] + steps[a] * (np.arange(counts[a]) - counts[a] // 2) for a in AXES]
    values = sampler(formula)(dict(zip(AXES, np.ix_(*lines), strict=True)))
    amplitudes = np.fft.fftn(values, norm="forward")
    kept = np.nonzero(np.abs(amplitudes) > _ROUND_OFF * np.abs(values).max())
    along = (2 * np.pi * np.fft.fftfreq(counts[a], steps[a]) for a in AXES)
    k = np.stack([line[index] for line, index in zip(along, kept, strict=True)], axis=-1)
    return Modes(k, amplitudes[kept] * np.exp(-1j * (k @ [line[0] for line in lines])))
