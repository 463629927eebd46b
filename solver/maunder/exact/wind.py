"""Parker's steady isothermal wind."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from maunder.mesh import Array


@dataclass(frozen=True)
class ParkerWind:
    """The transonic wind outside its source, in the potential −GM/(rⁿ + r₀ⁿ)^(1/n).

    >>> round(ParkerWind(gm=2, softening=0.4).sonic_radius, 5)
    0.98704
    """

    gm: float
    sound_speed: float = 1.0
    mass_loss: float = 1.0
    softening: float = 0.0
    order: float = 5.0

    def __post_init__(self) -> None:
        if not (min(self.gm, self.sound_speed, self.order) > 0 and self.softening >= 0):
            raise ValueError(
                "gm, sound_speed and order must be positive, and softening not below 0"
            )
        if self.softening and self._net_pull(self._strongest) <= 0:
            raise ValueError("this well is too shallow to have a sonic point; lower the softening")

    @cached_property
    def sonic_radius(self) -> float:
        """Where Φ′ = 2cs²/r."""
        from scipy.optimize import brentq  # slow to import, and most runs never need it

        unsoftened = self.gm / (2 * self.sound_speed**2)
        if not self.softening:
            return unsoftened
        return float(brentq(self._net_pull, self._strongest, 2 * unsoftened, xtol=1e-15))

    def profile(self, r: ArrayLike) -> tuple[Array, Array]:
        """ρ and u. They are NaN deep in a softened well, where the flow cannot be continued."""
        from scipy.special import lambertw

        r, sonic, cs = np.asarray(r, float), self.sonic_radius, self.sound_speed
        # Bernoulli's law, with the Mach number M, reads M² − ln M² = 1 + height.
        height = 4 * np.log(r / sonic) - 2 * (self._potential(r) - self._potential(sonic)) / cs**2
        root = lambertw(-np.exp(-1 - height), np.where(r < sonic, 0, -1))
        # At the sonic point the two branches meet, and a series does better.
        step = np.sign(r - sonic) * np.sqrt(2 * np.abs(height))
        series = np.polyval([-1 / 270, 1 / 36, 1 / 3, 1, 1], step)
        squared = np.where(height < 1e-4, series, -root.real)
        u = cs * np.sqrt(np.where(height > -1e-12, squared, np.nan))
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(self.mass_loss / (4 * np.pi * r**2 * u)), np.asarray(u)

    def _potential(self, r: ArrayLike) -> Array:
        n = self.order
        return np.asarray(-self.gm * (np.power(r, n) + self.softening**n) ** (-1 / n))

    def _net_pull(self, r: float) -> float:
        """rΦ′ − 2cs²."""
        share = 1 / (1 + (self.softening / r) ** self.order)
        return float(-share * self._potential(r)) - 2 * self.sound_speed**2

    @property
    def _strongest(self) -> float:
        """Where rΦ′ is largest."""
        return float(self.softening * self.order ** (1 / self.order))
