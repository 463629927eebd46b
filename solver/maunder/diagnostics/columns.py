"""The series that are an average or an extreme of one expression."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from maunder.calculus import ZERO, Expr, curl, dot, less, maximum, sqrt, where
from maunder.diagnostics.quantities import local_quantities
from maunder.physics import Model, equations, magnetic
from maunder.spec import CustomSeriesSpec


class Column(NamedTuple):
    name: str
    reduction: str
    """One of `REDUCTIONS`."""
    expression: Expr
    long_name: str


def columns(model: Model) -> Iterator[Column]:
    for family in (_gas, _scalar, _field, _dissipation, _stresses, _resolution):
        yield from family(model)
    for name in model.spec.output.custom_series:
        yield custom_column(model, name)


def _gas(model: Model) -> Iterator[Column]:
    spec, gas, u = model.spec, model.gas, model.gas.velocity
    if spec.gas or spec.flow:
        yield Column("urms", "root mean", dot(u, u), "rms velocity")
        yield Column("umax", "root max", dot(u, u), "highest speed")
        yield Column("orms", "root mean", dot(curl(u), curl(u)), "rms vorticity")
        yield Column("oum", "mean", dot(curl(u), u), "kinetic helicity ⟨ω·u⟩")
        yield Column("ekin", "mean", gas.density * dot(u, u) / 2, "kinetic energy ⟨ρu²/2⟩")
    if spec.has_density:
        yield Column("rhom", "mean", gas.density, "mean density")
        yield Column("rhomin", "min", gas.density, "lowest density")
        yield Column("rhomax", "max", gas.density, "highest density")
    if spec.has_entropy:
        yield Column("ssm", "mean", gas.entropy, "mean specific entropy")
        yield Column("eint", "mean", gas.internal_energy, "internal energy ⟨ρe⟩")
    if model.potential is not ZERO:
        yield Column("epot", "mean", gas.density * model.potential, "potential energy ⟨ρΦ⟩")


def _scalar(model: Model) -> Iterator[Column]:
    if model.spec.scalar:
        yield Column("ccm", "mean", model.scalar, "mean of the scalar")
        yield Column("ccrms", "root mean", model.scalar**2, "rms of the scalar")
        yield Column("ccmin", "min", model.scalar, "lowest value of the scalar")
        yield Column("ccmax", "max", model.scalar, "highest value of the scalar")


def _field(model: Model) -> Iterator[Column]:
    a, b, j = model.field.potential, model.field.flux_density, model.field.current
    if model.spec.magnetic:
        yield Column("brms", "root mean", dot(b, b), "rms magnetic field")
        yield Column("bmax", "root max", dot(b, b), "strongest magnetic field")
        yield Column("jrms", "root mean", dot(j, j), "rms current density")
        yield Column("abm", "mean", dot(a, curl(a)), "magnetic helicity ⟨A·B⟩")
        yield Column("jbm", "mean", dot(j, b), "current helicity ⟨J·B⟩")
        yield Column("emag", "mean", dot(b, b) / 2, "magnetic energy ⟨B²/2⟩")


def _dissipation(model: Model) -> Iterator[Column]:
    gas, field = model.gas, model.field
    rho, u, j = gas.density, gas.velocity, field.current
    viscous = rho * equations.viscous_dissipation(model)
    ambipolar = rho * magnetic.ambipolar_heating(gas, field, model.drift_time)
    hyperviscous = -rho * dot(u, equations.hyperdiffusion(model, "viscosity", u))
    hyperresistive = -dot(j, equations.hyperdiffusion(model, "magnetic", field.potential))
    every = (
        ("epsK", viscous, "viscous dissipation"),
        ("epsK_hyper", hyperviscous, "hyperviscous dissipation"),
        ("epsM", model.eta * dot(j, j), "Joule dissipation η⟨J²⟩"),
        ("epsM_hyper", hyperresistive, "hyperresistive dissipation"),
        ("epsM_mf", model.eta_turbulent * dot(j, j), "mean-field Joule dissipation ⟨η_t J²⟩"),
        ("epsAD", ambipolar, "ambipolar dissipation"),
    )
    yield from (Column(name, "mean", rate, text) for name, rate, text in every if rate is not ZERO)


def _stresses(model: Model) -> Iterator[Column]:
    spec, gas, u, b = model.spec, model.gas, model.gas.velocity, model.field.flux_density
    if spec.shear and spec.gas:
        yield Column("reynolds_stress", "mean", gas.density * u.x * u.y, "Reynolds stress ⟨ρuxuy⟩")
    if spec.shear and spec.magnetic:
        yield Column("maxwell_stress", "mean", -b.x * b.y, "Maxwell stress −⟨BxBy⟩")
    if spec.shear and spec.has_density:
        yield Column("rcs2m", "mean", gas.density * gas.sound_speed_squared, "⟨ρcs²⟩")


def _resolution(model: Model) -> Iterator[Column]:
    """How near a run is to what its mesh can bear."""
    spec, mesh, gas = model.spec, model.mesh, model.gas
    squared_speed = dot(gas.velocity, gas.velocity)
    if spec.has_density:
        squared_mach = squared_speed / gas.sound_speed_squared
        yield Column("mach", "root max", squared_mach, "highest Mach number")
    cell = maximum(*map(mesh.metric.spacing, mesh.active))
    nyquist = math.pi / cell
    for name, section, plain, kind in (
        ("mesh_reynolds", "viscosity", model.nu, ""),
        ("mesh_reynolds_magnetic", "magnetic", model.eta + model.eta_turbulent, "magnetic "),
    ):
        fourth, sixth = model.given(f"{section}.hyper4"), model.given(f"{section}.hyper6")
        diffusivity = plain + fourth * nyquist**2 + sixth * nyquist**4
        if ZERO not in (squared_speed, diffusivity):
            number = where(less(0, diffusivity), sqrt(squared_speed) * cell / diffusivity, 0)
            yield Column(name, "max", number, f"highest {kind}mesh Reynolds number")


def custom_column(model: Model, name: str) -> Column:
    """A user's series, under a prefix that none of ours has. Raises `SpecError`."""
    spec, given = model.spec, model.spec.output.custom_series[name]
    asked = given if isinstance(given, CustomSeriesSpec) else CustomSeriesSpec(formula=given)
    known = {key: quantity.expression for key, quantity in local_quantities(model).items()}
    known |= {"T": known["tt"]} if "tt" in known else {}
    variables = {key: value for key, value in known.items() if key not in spec.define}
    values = spec.formula(f"output.custom_series.{name}", asked.formula, **variables)
    reduction, values = ("root mean", values**2) if asked.take == "rms" else (asked.take, values)
    return Column(f"custom_{name}", reduction, values, f"{asked.take} of {asked.formula}")
