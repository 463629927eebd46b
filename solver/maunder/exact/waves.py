"""Plane waves in a uniform gas. Amplitudes are complex: a field starts as Re(amplitude e^(ikx))."""

import cmath
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from maunder.mesh import Array


@dataclass(frozen=True)
class SoundWave:
    """Weak adiabatic sound in a gas of viscosity ν. With u = `speed` × `lnrho` it travels to +x."""

    wavenumber: float
    speed: float
    u: complex
    lnrho: complex
    nu: float = 0.0

    def profile(self, x: ArrayLike, t: float) -> tuple[Array, Array]:
        """The velocity along x, and the departure of ln ρ from its mean."""
        k, c = self.wavenumber, self.speed
        u, w = _exchange(self.u, c * self.lnrho, -k * c, 4 / 3 * self.nu * k**2, 0, t)
        return _in_space(u, k, x), _in_space(w / c, k, x)


@dataclass(frozen=True)
class AlfvenWave:
    """One transverse component of a wave along a uniform field, of Alfvén speed B0/√ρ.

    b is the wave's field over √ρ; with b = −u it travels along B0. Two components a quarter of a
    period apart solve the nonlinear equations at any amplitude. One alone must be weak.
    """

    wavenumber: float
    speed: float
    u: complex
    b: complex
    nu: float = 0.0
    eta: float = 0.0

    def profile(self, x: ArrayLike, t: float) -> tuple[Array, Array]:
        """u and b."""
        k = self.wavenumber
        u, b = _exchange(self.u, self.b, k * self.speed, self.nu * k**2, self.eta * k**2, t)
        return _in_space(u, k, x), _in_space(b, k, x)


def _exchange(
    u: complex, w: complex, frequency: float, u_decay: float, w_decay: float, t: float
) -> tuple[complex, complex]:
    """Solves du/dt = iωw − u_decay u and dw/dt = iωu − w_decay w."""
    mean, half = (u_decay + w_decay) / 2, (u_decay - w_decay) / 2
    root = cmath.sqrt(half**2 - frequency**2)
    slow, fast = cmath.exp((root - mean) * t), cmath.exp((-root - mean) * t)
    even = (slow + fast) / 2
    odd = (slow - fast) / (2 * root) if abs(root * t) > 1e-5 else t * even  # critically damped
    return (
        even * u + odd * (1j * frequency * w - half * u),
        even * w + odd * (1j * frequency * u + half * w),
    )


def _in_space(amplitude: complex, wavenumber: float, x: ArrayLike) -> Array:
    return np.asarray(abs(amplitude) * np.cos(wavenumber * np.asarray(x) + cmath.phase(amplitude)))
