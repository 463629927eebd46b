"""What limits the time step. Each limit is a rate, and the step is `courant` over their blend."""

from typing import NamedTuple

from maunder.calculus import ZERO, Expr, dot, maximum, sqrt, total
from maunder.physics.frame import shear_flow
from maunder.physics.model import Model

# The largest k δx that sixth-order differences see, for the first derivative and for the second.
_FIRST, _SECOND = 1.586, 2.459
# Third-order Runge-Kutta is stable to √3 along the imaginary axis, and to 2.51 along the real one.
# This weight makes decay go unstable at the same Courant number as waves do.
_DECAY = 3**0.5 / 2.51 / _FIRST


class Limit(NamedTuple):
    cause: str
    field: str
    """The evolved field to blame if this limit runs away."""
    rate: Expr


def wave_limits(m: Model) -> list[Limit]:
    per_cell = sqrt(total(m.mesh.spacing(i) ** -2 for i in m.mesh.active))
    flow = m.gas.velocity + shear_flow(m.shear)
    # Alfvén waves come from second derivatives of A, which reach higher wavenumbers.
    alfven = (_SECOND / _FIRST) ** 2 * _alfven_speed_squared(m) if m.spec.gas else ZERO
    waves = sqrt(m.gas.sound_speed_squared + alfven) * per_cell
    return [
        Limit(
            "the flow speed", "u", total(abs(flow[i]) / m.mesh.spacing(i) for i in m.mesh.active)
        ),
        Limit(
            "the speed of sound and Alfvén waves", "ss" if m.spec.has_entropy else "lnrho", waves
        ),
        Limit("the α effect", "a", abs(m.alpha) * per_cell),
        Limit("rotation and shear", "u", 2 * (2 * sqrt(dot(m.omega, m.omega)) + abs(m.shear))),
    ]


def decay_limits(m: Model) -> list[Limit]:
    spacings = [m.mesh.spacing(i) for i in m.mesh.active]
    second = _DECAY * _SECOND**2 * total(h**-2 for h in spacings)
    sixth = _DECAY * 2**6 * total(h**-6 for h in spacings)
    chi = m.chi + m.conductivity / (m.gas.density * m.gas.cp)
    eta = m.eta + m.eta_turbulent + m.drift_time * _alfven_speed_squared(m)
    return [
        Limit("viscosity", "u", (4 / 3 * m.nu + m.zeta) * second + m.nu_hyper6 * sixth),
        Limit("heat conduction", "ss", m.gas.gamma * second * chi),
        Limit("magnetic diffusion", "a", eta * second + m.eta_hyper6 * sixth),
    ]


def squared_rate(m: Model) -> Expr:
    """Waves and decay act along perpendicular axes of the complex plane, so they add in squares."""
    waves = total(limit.rate for limit in wave_limits(m))
    decay = maximum(*(limit.rate for limit in decay_limits(m) if limit.rate is not ZERO), 0)
    return waves**2 + decay**2


def _alfven_speed_squared(m: Model) -> Expr:
    return m.field.squared / m.gas.density
