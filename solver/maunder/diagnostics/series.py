"""Time series: one number for the whole box."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from maunder.calculus import ZERO, Axis, Expr, curl, dot
from maunder.diagnostics.quantities import MakeProbe
from maunder.mesh import Array, Mesh, Variable, variable
from maunder.physics import Model


def mean(mesh: Mesh, values: Array) -> float:
    return float(mesh.average(values))


def root_mean(mesh: Mesh, squares: Array) -> float:
    return float(np.sqrt(mesh.average(squares)))


def root_max(mesh: Mesh, squares: Array) -> float:
    return float(np.sqrt(squares.max()))


def highest(mesh: Mesh, values: Array) -> float:
    return float(values.max())


def lowest(mesh: Mesh, values: Array) -> float:
    return float(values.min())


class Column(NamedTuple):
    name: str
    reduce: Callable[[Mesh, Array], float]
    expression: Expr
    long_name: str


def _columns(model: Model) -> Iterator[Column]:
    spec, gas, field = model.spec, model.gas, model.field
    u, b, j = gas.velocity, field.flux_density, field.current
    if spec.gas or spec.flow:
        yield Column("urms", root_mean, dot(u, u), "rms velocity")
        yield Column("umax", root_max, dot(u, u), "highest speed")
        yield Column("orms", root_mean, dot(curl(u), curl(u)), "rms vorticity")
        yield Column("oum", mean, dot(curl(u), u), "kinetic helicity ⟨ω·u⟩")
        yield Column("ekin", mean, gas.density * dot(u, u) / 2, "kinetic energy ⟨ρu²/2⟩")
    if spec.gas:
        yield Column("rhom", mean, gas.density, "mean density")
        yield Column("rhomin", lowest, gas.density, "lowest density")
        yield Column("rhomax", highest, gas.density, "highest density")
    if spec.has_entropy:
        yield Column("ssm", mean, gas.entropy, "mean specific entropy")
        yield Column("eint", mean, gas.density * gas.internal_energy, "internal energy ⟨ρe⟩")
    if (potential := model.given("gravity.potential")) is not ZERO:
        yield Column("epot", mean, gas.density * potential, "potential energy ⟨ρΦ⟩")
    if spec.magnetic:
        a = field.potential
        yield Column("brms", root_mean, dot(b, b), "rms magnetic field")
        yield Column("bmax", root_max, dot(b, b), "strongest magnetic field")
        yield Column("jrms", root_mean, dot(j, j), "rms current density")
        yield Column("abm", mean, dot(a, curl(a)), "magnetic helicity ⟨A·B⟩")
        yield Column("jbm", mean, dot(j, b), "current helicity ⟨J·B⟩")
        yield Column("emag", mean, dot(b, b) / 2, "magnetic energy ⟨B²/2⟩")


class Series:
    def __init__(self, model: Model, make_probe: MakeProbe) -> None:
        self._mesh = model.mesh
        self._columns: dict[Expr, list[Column]] = {}
        self._names = []
        for column in _columns(model):
            self._columns.setdefault(column.expression, []).append(column)
            self._names.append(column.name)
        self._probe = make_probe(list(self._columns))
        self._field = make_probe(list(model.field.flux_density)) if model.spec.magnetic else None

    def measure(self) -> dict[str, Variable]:
        found = {
            column.name: variable((), column.reduce(self._mesh, values), column.long_name)
            for values, columns in zip(self._probe(), self._columns.values(), strict=True)
            for column in columns
        }
        energies = [
            found[name].values for name in ("ekin", "eint", "epot", "emag") if name in found
        ]
        total = {"etot": variable((), sum(energies), "total energy")}
        return {name: found[name] for name in self._names} | total | self._mean_fields()

    def _mean_fields(self) -> dict[str, Variable]:
        if not self._field:
            return {}
        mesh = self._mesh
        squares: dict[Axis, float] = dict.fromkeys(mesh.active, 0.0)
        for component in self._field():
            for axis in mesh.active:
                squares[axis] += float(
                    np.sum(mesh.average(component, axis) ** 2 * mesh.weights[axis])
                )
        return {
            f"bm{axis}": variable(
                (), np.sqrt(square), f"rms of the mean field that varies along {axis}"
            )
            for axis, square in squares.items()
        }
