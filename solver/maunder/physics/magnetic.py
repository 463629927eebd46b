"""The magnetic field, evolved as its vector potential. μ0 = 1."""

from dataclasses import dataclass
from functools import cached_property

from maunder.calculus import Expr, Vector, cross, curl, dot, jacobian, laplacian
from maunder.physics.gas import Gas


@dataclass(frozen=True)
class Magnetic:
    potential: Vector
    imposed: Vector

    @cached_property
    def flux_density(self) -> Vector:
        return curl(self.potential) + self.imposed

    @cached_property
    def current(self) -> Vector:
        """∇∇·A − ∇²A: each second derivative is taken once, not as two first derivatives."""
        return curl(curl(self.potential))

    @property
    def squared(self) -> Expr:
        return dot(self.flux_density, self.flux_density)


def lorentz_force(gas: Gas, field: Magnetic) -> Vector:
    return cross(field.current, field.flux_density) / gas.density


def induction(velocity: Vector, field: Magnetic) -> Vector:
    return cross(velocity, field.flux_density)


def stretching(velocity: Vector, field: Magnetic) -> Vector:
    """What is left of u×B beside the advection of A, in the gauge of (special_gauge)."""
    return cross(velocity, field.imposed) - jacobian(velocity).transposed @ field.potential


def magnetic_diffusion(field: Magnetic, eta: Expr, gauge: str) -> Vector:
    """The resistive gauge adds ∇(η∇·A) to −ηJ, so that A also diffuses along itself."""
    return eta * (laplacian(field.potential) if gauge == "resistive" else -field.current)


def joule_heating(gas: Gas, field: Magnetic, eta: Expr) -> Expr:
    return eta * dot(field.current, field.current) / gas.density


def ion_drift(gas: Gas, field: Magnetic, drift_time: Expr) -> Vector:
    """The velocity of the ions through the neutrals, which gives ambipolar diffusion."""
    return drift_time * lorentz_force(gas, field)


def ambipolar_heating(gas: Gas, field: Magnetic, drift_time: Expr) -> Expr:
    return dot(ion_drift(gas, field, drift_time), lorentz_force(gas, field))


def quenched(coefficient: Expr, quenching: Expr, field: Magnetic) -> Expr:
    """(quench_both)"""
    return coefficient / (1 + quenching * field.squared)


def turbulent_emf(field: Magnetic, alpha: Expr, eta_turbulent: Expr) -> Vector:
    """(dyneq)"""
    return alpha * field.flux_density - eta_turbulent * field.current
