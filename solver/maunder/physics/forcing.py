"""Random plane-wave forcing, as in Brandenburg (2001): f = Re{N f_k exp(i k·x + iφ)}."""

import math
from functools import lru_cache

import numpy as np

from maunder.calculus import (
    LOCATION,
    TIME,
    Expr,
    Register,
    Vector,
    apply,
    cos,
    cross,
    dot,
    parameter,
    sin,
    sqrt,
    unit,
)
from maunder.mesh import Array
from maunder.physics.randomness import generator
from maunder.spec import Spec

#: What each step draws: a wave vector, a random direction and a phase.
DRAWN = tuple(Register(f"forcing.{name}") for name in ("kx", "ky", "kz", "ex", "ey", "ez", "phase"))

#: Draws are made for this many steps at once, from the seed and the number of the block.
_BLOCK = 512
#: Round times leave two wave vectors equally near, and round-off must not choose between them.
_HALF = 0.5 + 1e-9


class Forcing:
    """The wave of each step depends on the seed and the step's number, and on nothing else."""

    def __init__(self, spec: Spec, shear: Expr) -> None:
        assert spec.forcing
        self._seed, self._earlier_steps = spec.seed, spec.initial.past.steps
        self._shell = spec.forcing.wave_vectors(spec.mesh)
        self._block = lru_cache(maxsize=1)(self._draw_block)
        self.acts_on = spec.forcing.acts_on

        k = Vector(*DRAWN[:3])
        self._k = _sheared(k, shear, spec) if spec.slides else k
        self._helicity = parameter("forcing.helicity", spec.forcing.helicity)
        mean_wavenumber = np.linalg.norm(self._shell, axis=1).mean()
        speed = spec.gas.cs0 if spec.gas else 1.0
        # N = f0 cs (k cs/δt)^½, but for the step.
        self.norm = parameter(
            "forcing.norm", spec.forcing.amplitude * speed**1.5 * mean_wavenumber**0.5
        )

    def kick(self, dt: Expr) -> Vector:
        """f δt, which is added to the flow once after each whole step."""
        return self._wave(sqrt(dt), self._phase)

    def potential_kick(self, dt: Expr) -> Vector:
        """What is added to A, so that B gains as much as the flow would."""
        return self._wave(sqrt(dt / dot(self._k, self._k)), self._phase)

    def field_kick(self, dt: Expr) -> Vector:
        """The curl of that."""
        return cross(_normalised(self._k), self._wave(sqrt(dt), self._phase + math.pi / 2))

    @property
    def _phase(self) -> Expr:
        return dot(self._k, LOCATION) + DRAWN[6]

    def _wave(self, scale: Expr, phase: Expr) -> Vector:
        """f_k is (e + iσ k̂×e)/√(1 + σ²), for a random unit vector e across k."""
        direction, sigma = _normalised(self._k), self._helicity
        size = scale * self.norm / sqrt(1 + sigma**2)
        across = _normalised(cross(direction, Vector(*DRAWN[3:6])))
        return size * across * cos(phase) - size * sigma * cross(direction, across) * sin(phase)

    def draws(self, step: int) -> Array:
        """The values of `DRAWN`: one row for this step, and for each of some that follow."""
        block, row = divmod(self._earlier_steps + step, _BLOCK)
        return self._block(block)[row:]

    def _draw_block(self, block: int) -> Array:
        random = generator(self._seed, "forcing", block)
        k = self._shell[random.integers(len(self._shell), size=_BLOCK)]
        direction, phase = (
            random.normal(size=(_BLOCK, 3)),
            random.uniform(-np.pi, np.pi, (_BLOCK, 1)),
        )
        return np.hstack([k, direction, phase])


def _normalised(v: Vector) -> Vector:
    return v / sqrt(dot(v, v))


def _sheared(k: Vector, rate: Expr, spec: Spec) -> Vector:
    """The nearest wave vector that fits a box whose images have slid along y."""
    width = spec.mesh["x"].length
    lowest = parameter("forcing.lowest", 2 * math.pi / width)
    strain = rate * TIME + parameter("forcing.strain", spec.initial.past.slip / width)
    turns = -strain * k.y / lowest
    return k + lowest * (turns - apply("floor", turns + _HALF)) * unit("x")
