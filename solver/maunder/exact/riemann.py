"""The exact solution of the Riemann problem for an ideal gas."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray


class GasState(NamedTuple):
    rho: float
    u: float
    p: float


class GasProfile(NamedTuple):
    rho: NDArray[np.float64]
    u: NDArray[np.float64]
    p: NDArray[np.float64]


@dataclass(frozen=True)
class Riemann:
    """Two uniform states (rho, u, p) that meet at x = 0 at t = 0.

    >>> tube = Riemann(left=(1, 0, 1), right=(0.1, 0, 0.1), gamma=5 / 3)
    >>> round(tube.contact_pressure, 6), round(tube.contact_velocity, 6)
    (0.276108, 0.878918)
    """

    left: tuple[float, float, float]
    right: tuple[float, float, float]
    gamma: float = 5 / 3

    def __post_init__(self) -> None:
        if not (self.gamma > 1 and min(*self.left[::2], *self.right[::2]) > 0):
            raise ValueError("densities and pressures must be positive, and gamma above 1")
        if self._mismatch(0.0) >= 0:
            raise ValueError("the two states part so fast that they leave a vacuum")

    @cached_property
    def contact_pressure(self) -> float:
        from scipy.optimize import brentq  # slow to import, and most runs never need it

        high = max(self.left[2], self.right[2])
        while self._mismatch(high) < 0:
            high *= 4
        return float(brentq(self._mismatch, 0.0, high, xtol=1e-300, rtol=1e-14, maxiter=500))

    @property
    def contact_velocity(self) -> float:
        return self.right[1] + self._velocity_jump(GasState(*self.right), self.contact_pressure)

    @property
    def front_speeds(self) -> tuple[float, float]:
        """The speeds of the outermost disturbances, to the left and to the right."""
        return -self._front_speed(self._mirrored_left), self._front_speed(GasState(*self.right))

    def profile(self, x: ArrayLike, t: float) -> GasProfile:
        x = np.asarray(x, dtype=float)
        speed = x / t if t > 0 else np.where(x < 0, -1e300, 1e300)
        contact = self.contact_velocity
        right = self._right_half(GasState(*self.right), contact, speed)
        rho, u, p = self._right_half(self._mirrored_left, -contact, -speed)
        pairs = zip((rho, -u, p), right, strict=True)
        return GasProfile(*(np.where(speed < contact, *pair) for pair in pairs))

    @property
    def _mirrored_left(self) -> GasState:
        """The left half is the right half of the mirrored problem."""
        rho, u, p = self.left
        return GasState(rho, -u, p)

    def _sound_speed(self, gas: GasState) -> float:
        return math.sqrt(self.gamma * gas.p / gas.rho)

    def _mismatch(self, pressure: float) -> float:
        jumps = (self._velocity_jump(GasState(*gas), pressure) for gas in (self.left, self.right))
        return sum(jumps) + self.right[1] - self.left[1]

    def _velocity_jump(self, ahead: GasState, pressure: float) -> float:
        """What a right-going shock or fan adds to u, as it takes the gas to this pressure."""
        g = self.gamma
        if pressure > ahead.p:
            return (pressure - ahead.p) / (ahead.rho * self._shock_speed(ahead, pressure))
        cooling = math.pow(pressure / ahead.p, (g - 1) / (2 * g))
        return 2 * self._sound_speed(ahead) / (g - 1) * (cooling - 1)

    def _shock_speed(self, ahead: GasState, pressure: float) -> float:
        """Relative to the gas ahead."""
        g = self.gamma
        return math.sqrt(((g + 1) * pressure + (g - 1) * ahead.p) / (2 * ahead.rho))

    def _front_speed(self, ahead: GasState) -> float:
        return ahead.u + self._shock_speed(ahead, max(self.contact_pressure, ahead.p))

    def _right_half(
        self, ahead: GasState, contact: float, speed: NDArray[np.float64]
    ) -> GasProfile:
        g, pressure, front = self.gamma, self.contact_pressure, self._front_speed(ahead)
        if pressure > ahead.p:
            behind = (ahead.rho * (front - ahead.u) / (front - contact), contact, pressure)
            pairs = zip(behind, ahead, strict=True)
            return GasProfile(*(np.where(speed < front, *pair) for pair in pairs))
        # In a fan u + c = x/t, and u − 2c/(γ − 1) is the same throughout.
        u = np.clip(ahead.u + 2 * (speed - front) / (g + 1), contact, max(ahead.u, contact))
        sound = 1 + (g - 1) / 2 * (u - ahead.u) / self._sound_speed(ahead)
        return GasProfile(
            ahead.rho * sound ** (2 / (g - 1)), u, ahead.p * sound ** (2 * g / (g - 1))
        )
