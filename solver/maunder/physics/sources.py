"""What is put into the gas from outside: mass, momentum, energy and heat."""

from dataclasses import dataclass

from maunder.calculus import ZERO, ZERO_VECTOR, Expr, Vector, dot
from maunder.physics.gas import Gas


@dataclass(frozen=True)
class Sources:
    """Per unit volume and time: the paper's Ṁξ, İξ and Ėξ."""

    mass: Expr = ZERO
    momentum: Vector = ZERO_VECTOR
    energy: Expr = ZERO
    is_comoving: bool = False

    @property
    def resting_mass(self) -> Expr:
        """The mass that arrives with neither momentum nor energy of its own."""
        return ZERO if self.is_comoving else self.mass


def mass_loading(gas: Gas, sources: Sources) -> Expr:
    """(wind1)"""
    return sources.mass / gas.density


def source_force(gas: Gas, sources: Sources) -> Vector:
    """(wind2)"""
    return (sources.momentum - gas.velocity * sources.resting_mass) / gas.density


def source_heating(gas: Gas, sources: Sources) -> Expr:
    """(wind3), with h for its e: new mass must also do work to make room for itself."""
    u = gas.velocity
    dilution = (dot(u, u) / 2 - gas.enthalpy) * sources.resting_mass
    return (sources.energy - dot(u, sources.momentum) + dilution) / gas.density


def relaxation(gas: Gas, rate: Expr, temperature: Expr) -> Expr:
    """The heat per unit mass and time that draws the gas towards a temperature."""
    return rate * gas.cp / gas.gamma * (temperature - gas.temperature)


def point_mass_potential(distance: Expr, gm: Expr, softening: Expr, order: Expr) -> Expr:
    return -gm * (distance**order + softening**order) ** (-1 / order)
