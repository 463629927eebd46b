"""Viscosity, heat conduction, and the numerical diffusion that a user may add."""

import math
from collections.abc import Iterator

from maunder.calculus import (
    ONE,
    Axis,
    Expr,
    LabelPartial,
    Vector,
    dot,
    field,
    grad,
    laplacian,
    maximum,
    minimum,
    shifted,
    total,
)
from maunder.mesh import Mesh
from maunder.physics.gas import Gas

SHOCK_PROFILE = field("shock")


def viscous_force(gas: Gas, nu: Expr) -> Vector:
    """∇·(2νρS)/ρ (dudt), with the second derivatives brought out."""
    diffusion = laplacian(gas.velocity) + grad(gas.expansion) / 3
    return nu * diffusion + gas.strain @ (2 * nu * grad(gas.log_density) + 2 * grad(nu))


def viscous_heating(gas: Gas, nu: Expr) -> Expr:
    """(Tdsdt)"""
    return 2 * nu * gas.strain.squared


def bulk_viscous_force(gas: Gas, zeta: Expr) -> Vector:
    """∇(ζρ∇·u)/ρ."""
    return zeta * grad(gas.expansion) + gas.expansion * (zeta * grad(gas.log_density) + grad(zeta))


def bulk_viscous_heating(gas: Gas, zeta: Expr) -> Expr:
    return zeta * gas.expansion**2


def thermal_diffusion(gas: Gas, chi: Expr) -> Expr:
    """∇·(ρ cp χ∇T)/ρT for constant χ (Lambdacond)."""
    slope = grad(gas.log_temperature)
    return (
        gas.cp * chi * (laplacian(gas.log_temperature) + dot(grad(gas.log_density) + slope, slope))
    )


def heat_conduction(gas: Gas, conductivity: Expr) -> Expr:
    """∇·(K∇T)/ρT."""
    slope = grad(gas.log_temperature)
    curvature = laplacian(gas.log_temperature) + dot(slope, slope)
    return (conductivity * curvature + dot(grad(conductivity), slope)) / gas.density


def scalar_diffusion(gas: Gas, concentration: Expr, kappa: Expr) -> Expr:
    """∇·(ρκ∇c)/ρ."""
    return kappa * (laplacian(concentration) + dot(grad(gas.log_density), grad(concentration)))


def sixth_derivatives(f: Expr, mesh: Mesh) -> Expr:
    """Σ ∂⁶f/∂x⁶, taken along the lines of the mesh, since it serves only to damp."""
    return total(
        _sixth_difference(f, i, mesh) / mesh.metric.spacing(i) ** 6
        if mesh.metric.is_even(i)
        else total(w * shifted(f, i, n) for n, w in uneven_sixth_weights(mesh, i).items())
        for i in mesh.active
    )


def uneven_sixth_weights(mesh: Mesh, axis: Axis) -> dict[int, Expr]:
    """Those of the polynomial through seven points where they lie, which damp on any spacing."""
    unit = mesh.metric.label_step(axis)
    places = {n: distance / unit for n, distance in mesh.metric.distances(axis, 3).items()}
    return {
        n: 720 / unit**6 / math.prod((here - places[m] for m in places if m != n), start=ONE)
        for n, here in places.items()
    }


def upwind_correction(u: Vector, f: Expr, mesh: Mesh) -> Expr:
    """What turns −u·∇f from sixth-order centred into fifth-order upwind differences."""
    rates = {i: abs(mesh.metric.cells_per_time(u, i)) for i in mesh.active}
    return total(rate / 60 * _sixth_difference(f, i, mesh) for i, rate in rates.items())


def _sixth_difference(f: Expr, axis: Axis, mesh: Mesh) -> Expr:
    for _ in range(6):
        f = LabelPartial(f, axis)
    return mesh.metric.label_step(axis) ** 6 * f


def shock_profile_steps(gas: Gas, mesh: Mesh) -> Iterator[tuple[str, Expr]]:
    """δx²(−∇·u)₊, widened and then smoothed, as fields to compute one after another."""
    # Two arrays take turns, so that the last step lands in the profile itself.
    names = [
        (SHOCK_PROFILE.name, "shock_draft")[n % 2] for n in range(len(mesh.active) + 1, -1, -1)
    ]
    cell = minimum(*map(mesh.metric.spacing, mesh.active))
    yield names[0], cell**2 * maximum(-gas.expansion, 0)
    widest: Expr = field(names[0])
    for axis in mesh.active:
        widest = maximum(*(shifted(widest, axis, n) for n in (-1, 0, 1)))
    yield names[1], widest
    for axis, source, target in zip(mesh.active, names[1:], names[2:], strict=False):
        yield (
            target,
            total(math.comb(6, n) / 64 * field(source).shifted(axis, n - 3) for n in range(7)),
        )
