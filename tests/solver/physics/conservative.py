"""The equations in conservative form, in SymPy, on one smooth state in which nothing vanishes.

They share nothing with the solver: these evolve ρ, ρu, the total energy and ρc.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import sympy
from sympy import ImmutableMatrix, cos, exp, eye, sin

x, y, z = AXES = sympy.symbols("x y z")
#: The sides of the box, and the phases of its longest waves.
SIDES = {"x": "2*pi", "y": "pi", "z": "4*pi"}
X, Y, Z = x, 2 * y, z / 2


def vector(*components):
    return ImmutableMatrix(components)


NOTHING = vector(0, 0, 0)


def grad(f):
    return vector(*(sympy.diff(f, i) for i in AXES))


def div(v):
    """Of a vector, or of each row of a tensor."""
    if v.shape == (3, 3):
        return vector(*(div(v.row(i).T) for i in range(3)))
    return sum(sympy.diff(c, i) for c, i in zip(v, AXES, strict=True))


def curl(v):
    return vector(*(v[k].diff(AXES[j]) - v[j].diff(AXES[k]) for j, k in ((1, 2), (2, 0), (0, 1))))


@dataclass(frozen=True)
class Change:
    """Rates of change per unit volume. The field's is given by ∂A/∂t."""

    mass: sympy.Expr = 0
    momentum: ImmutableMatrix = NOTHING
    energy: sympy.Expr = 0
    scalar: sympy.Expr = 0
    emf: ImmutableMatrix = NOTHING
    """−E, whose Poynting flux is added to the energy."""
    gauge: sympy.Expr = 0
    """The scalar potential."""


@dataclass(frozen=True)
class State:
    gamma: float = 1.4
    cp: float = 2.5
    rho0: float = 1.7
    cs0: float = 1.3
    lnrho: sympy.Expr = 0.4 + 0.2 * sin(X - Z) + 0.1 * cos(Y)
    ss: sympy.Expr = 0.3 * cos(X + Y) + 0.2 * sin(Z)
    cc: sympy.Expr = sin(X + Z) + 0.5 * cos(Y)
    u: ImmutableMatrix = field(
        default=vector(0.3 * sin(X + Y) + 0.1 * cos(Z), 0.2 * cos(Y - Z), 0.4 * sin(Z + X) + 0.1)
    )
    a: ImmutableMatrix = field(
        default=vector(0.2 * cos(X + Z), 0.3 * sin(X - Y), 0.1 * sin(Y + Z) + 0.2 * cos(X))
    )
    imposed: ImmutableMatrix = NOTHING

    @property
    def formulas(self):
        named = {f"{v}{i}": c for v in "ua" for i, c in zip("xyz", getattr(self, v), strict=True)}
        return named | {"lnrho": self.lnrho, "ss": self.ss, "cc": self.cc}

    @cached_property
    def rho(self):
        return exp(self.lnrho)

    @cached_property
    def p(self):
        reference = self.rho0 ** (1 - self.gamma) * self.cs0**2 / self.gamma
        return reference * exp(self.gamma * (self.lnrho + self.ss / self.cp))

    @cached_property
    def h(self):
        if self.gamma == 1:
            return self.cs0**2 * (self.lnrho - np.log(self.rho0))
        return self.gamma / (self.gamma - 1) * self.p / self.rho

    @property
    def temperature(self):
        return self.h / self.cp

    @cached_property
    def b(self):
        return curl(self.a) + self.imposed

    @cached_property
    def j(self):
        return curl(self.b)

    def ideal(self, lorentz=1, gauge=0):
        rho, u, b = self.rho, self.u, self.b
        maxwell = b * b.T - b.dot(b) / 2 * eye(3)
        unopposed = (1 - lorentz) * self.j.dot(u.cross(b))
        return Change(
            mass=-div(rho * u),
            momentum=-div(rho * u * u.T + self.p * eye(3) - lorentz * maxwell),
            energy=-div(rho * u * (u.dot(u) / 2 + self.h)) + unopposed,
            scalar=-div(rho * self.cc * u),
            emf=u.cross(b),
            gauge=gauge,
        )

    def stress(self, mu=0, zeta=0):
        """For dynamic shear and bulk viscosities."""
        slope = self.u.jacobian(AXES)
        stress = mu * (slope + slope.T) + (zeta - 2 * mu / 3) * div(self.u) * eye(3)
        return Change(momentum=div(stress), energy=div(stress * self.u))

    def force(self, per_mass):
        """One that releases no heat."""
        return Change(momentum=self.rho * per_mass, energy=self.rho * per_mass.dot(self.u))

    def battery(self, emf):
        """An electromotive force that releases no heat."""
        return Change(emf=emf, energy=self.j.dot(emf))

    def rates(self, change):
        """A function of the points that gives the rates of ln ρ, u, s, h, c and A."""
        poynting = div(change.emf.cross(self.b))
        state = [self.rho, self.p, self.h, self.cc, list(self.u), list(self.b)]
        changes = [change.mass, list(change.momentum), change.energy + poynting, change.scalar]
        field = [list(curl(change.emf)), list(change.emf - grad(change.gauge))]
        evaluate = sympy.lambdify(AXES, [*state, *changes, *field], "math", docstring_limit=0)
        evaluate.__globals__.update(sin=np.sin, cos=np.cos, exp=np.exp)

        def on(*points):
            rho, p, h, c, u, b, d_rho, d_momentum, d_energy, d_scalar, d_b, d_a = evaluate(*points)
            kinetic = _dot(u, d_momentum) - _dot(u, u) / 2 * d_rho
            heat = d_energy - kinetic - _dot(b, d_b) - h * d_rho
            d_u = [(m - v * d_rho) / rho for m, v in zip(d_momentum, u, strict=True)]
            heating = 0 if self.ss == 0 else heat / rho
            return {
                "lnrho": d_rho / rho,
                "ss": heating * self.cp / h,
                "hh": self.gamma * (heating + p * d_rho / rho**2),
                "cc": (d_scalar - c * d_rho) / rho,
                **dict(zip(("ux", "uy", "uz", "ax", "ay", "az"), (*d_u, *d_a), strict=True)),
            }

        return on


def _dot(a, b):
    return sum(i * j for i, j in zip(a, b, strict=True))
