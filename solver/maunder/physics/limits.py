"""What limits the time step. Each limit is a rate, and the step is `courant` over their blend."""

import math
from dataclasses import replace
from typing import NamedTuple

from maunder.calculus import (
    ONE,
    ZERO,
    Axis,
    Expr,
    Register,
    derivative,
    dot,
    jacobian,
    less,
    maximum,
    sqrt,
    substitute,
    total,
    where,
)
from maunder.mesh import SCHEMES
from maunder.mesh.stencils import centred_weights
from maunder.physics import diffusion, sources
from maunder.physics.model import Model

# A Courant number of 1 takes sixth-order waves close to the limit of third-order Runge-Kutta,
# which is √3 along the imaginary axis. Decay is weighted to meet its limit, 2.51, at the same time.
_WAVE_REACH = SCHEMES["order6"].reach(1)
_DECAY = 3**0.5 / 2.51 / _WAVE_REACH
#: What changes without regard to the mesh needs a few steps to each e-folding, or radian.
_STEPS_TO_FOLLOW = 2
#: A loss needs more: the error made in taking away the first half counts twice in what is left.
_STEPS_TO_DRAIN = 8
#: Within this share of a value of T or ρ, the gas may hover rather than settle.
_NARROW = 0.002


class Limit(NamedTuple):
    cause: str
    field: str
    """The evolved field to blame if this limit runs away."""
    rate: Expr


def wave_limits(m: Model) -> list[Limit]:
    metric, per_cell = m.mesh.metric, sqrt(_per_cell(m, 2))
    crossing = total(abs(metric.cells_per_time(m.carrying_flow, i)) for i in m.mesh.active)
    # Alfvén waves come from second derivatives of A, which reach higher wavenumbers.
    alfven = m.feedback * (m.mesh.scheme.reach(2) / _WAVE_REACH) ** 2 * _alfven_speed_squared(m)
    waves = sqrt(m.gas.sound_speed_squared + alfven) * per_cell
    kinds = " and ".join(["sound"] * m.spec.has_density + ["Alfvén waves"] * (alfven is not ZERO))
    turning = 2 * sqrt(dot(m.omega, m.omega)) + abs(m.shear)
    if "y" in metric.angular:
        turning = turning + abs(m.gas.velocity.y / metric.position.x)
    # In a cold gas, nothing else would limit the first steps of a fall from rest.
    fall = _fall(m, per_cell)
    fall = fall if fall is ZERO else maximum(fall - (crossing + waves) / _STEPS_TO_FOLLOW, 0)
    return [
        Limit("the flow speed", "u", crossing),
        Limit(f"the speed of {kinds or 'waves'}", "ss" if m.spec.has_entropy else "lnrho", waves),
        Limit("the α effect", "a", abs(m.alpha) * per_cell),
        Limit("rotation, shear and free fall", "u", _STEPS_TO_FOLLOW * (turning + fall)),
        Limit("the tangling of the mesh", "s", _tangling(m)),
    ]


def decay_limits(m: Model) -> list[Limit]:
    # Near the axis, terms such as u/r² decay as fast as differences do.
    curvature = total(m.mesh.metric.position.x**-2 for _ in m.mesh.metric.angular)
    squared_wavenumber = m.mesh.scheme.reach(2) ** 2 * _per_cell(m, 2) + curvature
    # A fourth derivative has seven points in any scheme, so it may outdo two second ones.
    fourth = max(1, _reach(m, 4) / m.mesh.scheme.reach(2) ** 4) * squared_wavenumber**2

    def decay(diffusivity: Expr, section: str | None = None) -> Expr:
        rate = diffusivity * (_DECAY * squared_wavenumber)
        if section:
            rate = rate + m.given(f"{section}.hyper4") * (_DECAY * fourth)
            if (hyper6 := m.given(f"{section}.hyper6")) is not ZERO:
                rate = rate + hyper6 * (_DECAY * total(_sixth(m, i) for i in m.mesh.active))
        return rate

    chi = m.chi + m.layers.highest / (m.gas.density * m.gas.cp)
    eta = m.eta + m.eta_turbulent + m.drift_time * _alfven_speed_squared(m)
    return [
        Limit("viscosity", "u", decay(4 / 3 * m.nu + m.zeta, "viscosity")),
        Limit("heat conduction", "ss", decay(m.gas.gamma * chi)),
        Limit("magnetic diffusion", "a", decay(eta, "magnetic")),
        Limit("the scalar's diffusion", "cc", decay(m.kappa)),
        Limit("heating and cooling", "ss", _thermal_rate(m)),
        Limit("the mass source", "lnrho", _loading_rate(m)),
    ]


def squared_rate(m: Model) -> Expr:
    """Waves and decay act along perpendicular axes of the complex plane, so they add in squares."""
    waves = total(limit.rate for limit in wave_limits(m))
    decay = maximum(*(limit.rate for limit in decay_limits(m) if limit.rate is not ZERO), 0)
    return waves**2 + decay**2


def _fall(m: Model, per_cell: Expr) -> Expr:
    """How soon the forces from outside would take gas at rest across a cell."""
    pull = m.gravity + m.sources.momentum / m.gas.density
    kicks = (m.forcing.norm * per_cell) ** (2 / 3) if m.forcing and m.spec.gas else ZERO
    return sqrt(sqrt(dot(pull, pull)) * per_cell) + kicks


def _per_cell(m: Model, power: int) -> Expr:
    return total(m.mesh.metric.spacing(i) ** -power for i in m.mesh.active)


def _reach(m: Model, order: int) -> float:
    """An even derivative of the shortest wave, for unit spacing."""
    return float(sum(map(abs, centred_weights(order, m.mesh.scheme.radius).values())))


def _sixth(m: Model, axis: Axis) -> Expr:
    """The sixth derivative of the shortest wave."""
    if m.mesh.metric.is_even(axis):
        return _reach(m, 6) * m.mesh.metric.spacing(axis) ** -6
    return total(map(abs, diffusion.uneven_sixth_weights(m.mesh, axis).values()))


def _alfven_speed_squared(m: Model) -> Expr:
    return m.field.squared / m.gas.density


def _tangling(m: Model) -> Expr:
    if not m.spec.displacements:
        return ZERO
    distortion = 5 * _STEPS_TO_FOLLOW * sqrt(jacobian(m.mesh_velocity).squared)
    return where(less(0, m.mesh.metric.expansion), distortion, math.inf)


def _drain(m: Model, source: Expr) -> Expr:
    """What a loss adds to the rate. A fixed step is judged only by whether it is stable."""
    if m.spec.time.step or source is ZERO:
        return ZERO
    return (_STEPS_TO_DRAIN - _STEPS_TO_FOLLOW) * maximum(-source, 0)


def _thermal_rate(m: Model) -> Expr:
    """How fast the heat sources change the temperature, and how stiffly they answer to it."""
    if not m.spec.has_entropy:
        return ZERO
    trial = Register("trial")
    gas = replace(m.gas, entropy=trial)
    heat = m.heating_of(gas) + sources.source_heating(gas, m.sources_of(gas))
    stiffness = _stiffness(heat, trial, gas.cp / gas.gamma)
    pace = _STEPS_TO_FOLLOW * abs(heat) + _drain(m, m.heating_of(gas))
    rate = pace * gas.gamma / gas.cp + stiffness
    return substitute(rate / gas.temperature, {trial: m.gas.entropy})


def _loading_rate(m: Model) -> Expr:
    trial = Register("trial")
    gas = replace(m.gas, log_density=trial)
    mass = m.sources_of(gas).mass
    pace = _STEPS_TO_FOLLOW * abs(mass) + _drain(m, mass)
    rate = (pace + _stiffness(mass, trial, ONE)) / gas.density
    return substitute(rate, {trial: m.gas.log_density})


def _stiffness(source: Expr, variable: Expr, e_folding: Expr) -> Expr:
    """Its slope, but for what is too narrow to matter, such as the foot of a square root."""
    slope, nudge = derivative(source, variable), _NARROW * e_folding
    above, below = (substitute(source, {variable: variable + n}) for n in (nudge, -nudge))
    twice_mean = abs(above - below) / nudge
    size = where(less(twice_mean, abs(slope)), twice_mean, abs(slope))
    return where(less(0, slope), _STEPS_TO_FOLLOW * size, size)  # errors in a runaway stay
