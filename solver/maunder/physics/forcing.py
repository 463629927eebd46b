"""Random plane-wave forcing, as in Brandenburg (2001): f = Re{N f_k exp(i k·x + iφ)}."""

from functools import lru_cache

import numpy as np

from maunder.calculus import AXES, LOCATION, Expr, Register, Vector, cos, dot, sin, sqrt
from maunder.mesh import Array
from maunder.physics.randomness import generator
from maunder.spec import Spec

_WAVE_VECTOR, _REAL, _IMAGINARY = (
    Vector(*(Register(f"forcing.{name}.{i}") for i in AXES)) for name in ("k", "real", "imaginary")
)

#: Draws are made for this many steps at once, from the seed and the number of the block.
_BLOCK = 512


class Forcing:
    """The wave of each step depends on the seed and the step's number, and on nothing else."""

    #: What the columns of `draws` are.
    registers = tuple(r for r in (*_WAVE_VECTOR, *_REAL, *_IMAGINARY) if isinstance(r, Register))

    def __init__(self, spec: Spec) -> None:
        assert spec.forcing
        self._seed = spec.seed
        self._helicity = spec.forcing.helicity
        self._shell = spec.forcing.wave_vectors(spec.mesh)
        self.mean_wavenumber = float(np.linalg.norm(self._shell, axis=1).mean())
        speed = spec.gas.cs0 if spec.gas else 1.0
        # N = f0 cs (k cs/δt)^½, but for the step.
        self._norm = spec.forcing.amplitude * speed * np.sqrt(self.mean_wavenumber * speed)
        self._block = lru_cache(maxsize=1)(self._draw_block)

    @staticmethod
    def kick(dt: Expr) -> Vector:
        """f δt, which is added once after each whole step."""
        phase = dot(_WAVE_VECTOR, LOCATION)
        return sqrt(dt) * _REAL * cos(phase) - sqrt(dt) * _IMAGINARY * sin(phase)

    def draws(self, step: int) -> Array:
        """One row for this step, and for each of some that follow."""
        return self._block(step // _BLOCK)[step % _BLOCK :]

    def _draw_block(self, block: int) -> Array:
        random = generator(self._seed, "forcing", block)
        k = self._shell[random.integers(len(self._shell), size=_BLOCK)]
        direction = _normalised(k)
        across = _normalised(np.cross(direction, random.normal(size=(_BLOCK, 3))))
        sigma = self._helicity
        f_k = (across + 1j * sigma * np.cross(direction, across)) / np.sqrt(1 + sigma**2)
        wave = self._norm * f_k * np.exp(1j * random.uniform(-np.pi, np.pi, size=(_BLOCK, 1)))
        return np.hstack([k, wave.real, wave.imag])


def _normalised(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))
