"""Time series: one number for the whole box."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from maunder.calculus import ZERO, Axis, Expr, curl, dot
from maunder.diagnostics.quantities import MakeProbe
from maunder.mesh import Array, Variable, variable
from maunder.physics import Model

Average: TypeAlias = Callable[[Array], float]


def mean(average: Average, values: Array) -> float:
    return average(values)


def root_mean(average: Average, squares: Array) -> float:
    return float(np.sqrt(average(squares)))


def root_max(average: Average, squares: Array) -> float:
    return float(np.sqrt(squares.max()))


def highest(average: Average, values: Array) -> float:
    return float(values.max())


def lowest(average: Average, values: Array) -> float:
    return float(values.min())


class Column(NamedTuple):
    name: str
    reduce: Callable[[Average, Array], float]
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
    if spec.has_density:
        yield Column("rhom", mean, gas.density, "mean density")
        yield Column("rhomin", lowest, gas.density, "lowest density")
        yield Column("rhomax", highest, gas.density, "highest density")
    if spec.has_entropy:
        yield Column("ssm", mean, gas.entropy, "mean specific entropy")
        yield Column("eint", mean, gas.internal_energy, "internal energy ⟨ρe⟩")
    if model.potential is not ZERO:
        yield Column("epot", mean, gas.density * model.potential, "potential energy ⟨ρΦ⟩")
    if spec.scalar:
        yield Column("ccm", mean, model.scalar, "mean of the scalar")
        yield Column("ccrms", root_mean, model.scalar**2, "rms of the scalar")
        yield Column("ccmin", lowest, model.scalar, "lowest value of the scalar")
        yield Column("ccmax", highest, model.scalar, "highest value of the scalar")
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
        is_bent = model.spec.is_bent
        self._bending = make_probe([model.mesh.metric.bending]) if is_bent else None
        has_planes = model.spec.magnetic and not is_bent
        self._field = make_probe(list(model.field.flux_density)) if has_planes else None

    def measure(self) -> dict[str, Variable]:
        average = self._volume_average()
        found = {
            column.name: variable((), column.reduce(average, values), column.long_name)
            for values, columns in zip(self._probe(), self._columns.values(), strict=True)
            for column in columns
        }
        energies = [
            found[name].values for name in ("ekin", "eint", "epot", "emag") if name in found
        ]
        total = {"etot": variable((), sum(energies), "total energy")}
        return {name: found[name] for name in self._names} | total | self._mean_fields()

    def _volume_average(self) -> Average:
        mesh = self._mesh
        if not self._bending:
            return lambda values: float(mesh.average(values))
        volumes = next(self._bending()).copy()
        volumes /= mesh.average(volumes)
        return lambda values: float(mesh.average(values * volumes))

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
