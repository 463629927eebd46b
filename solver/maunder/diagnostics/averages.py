"""Plane averages along each axis: the data of butterfly diagrams."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maunder.calculus import AXES, Axis, Expr
from maunder.diagnostics.quantities import MakeProbe, local_quantities
from maunder.mesh import Record, Variable, variable
from maunder.physics import Model


class _Profile(NamedTuple):
    name: str
    expression: Expr
    long_name: str
    is_root: bool = False


def _profiles(model: Model) -> Iterator[_Profile]:
    known = local_quantities(model)
    for name in ("bx", "by", "bz", "ux", "uy", "uz", "rho", "ss", "tt"):
        if name in known:
            yield _Profile(name, known[name].expression, f"mean {known[name].long_name}")
    for axis in AXES if "ux" in known else ():
        u = known[f"u{axis}"]
        yield _Profile(f"u{axis}rms", u.expression**2, f"rms {u.long_name}", is_root=True)
    if "bx" in known:
        yield _Profile("brms", model.field.squared, "rms magnetic field", is_root=True)


class Averages:
    def __init__(self, model: Model, make_probe: MakeProbe) -> None:
        self._mesh = model.mesh
        self._profiles = list(_profiles(model))
        self._probe = make_probe([profile.expression for profile in self._profiles])

    def measure(self, t: float) -> dict[str, Record]:
        mesh = self._mesh
        found: dict[Axis, dict[str, Variable]] = {axis: {} for axis in mesh.active}
        for profile, values in zip(self._profiles, self._probe(), strict=True):
            for axis in mesh.active:
                mean = mesh.average(values, keep=axis)
                result = np.sqrt(mean) if profile.is_root else mean
                found[axis][profile.name] = variable((axis,), result, profile.long_name)
        return {f"averages/{a}": Record(found[a], {a: mesh.coordinate(a)}) for a in mesh.active}
