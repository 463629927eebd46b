"""Spectra in shells of wavenumber, over the periodic axes. Each sums to its volume average."""

import math
from collections.abc import Iterator

import numpy as np

from maunder.calculus import Vector, curl, sqrt
from maunder.diagnostics.quantities import MakeProbe
from maunder.diagnostics.shells import Shells
from maunder.mesh import Record, variable
from maunder.physics import Model


def _products(model: Model) -> Iterator[tuple[str, Vector, Vector, str]]:
    """Each spectrum is that of the scalar product of two vectors."""
    spec, u, a = model.spec, model.gas.velocity, model.field.potential
    if spec.gas or spec.flow:
        w = sqrt(model.gas.density / 2) * u
        yield "kinetic", w, w, "kinetic energy per shell"
        yield "kinetic_helicity", u, curl(u), "kinetic helicity per shell"
    if spec.magnetic:
        b = model.field.flux_density / math.sqrt(2)
        yield "magnetic", b, b, "magnetic energy per shell"
        yield "magnetic_helicity", a, curl(a), "magnetic helicity per shell"


class Spectra:
    def __init__(self, model: Model, make_probe: MakeProbe) -> None:
        self._shells = Shells(model)
        self._spectra = []
        for name, a, b, long_name in _products(model):
            components = [*a] if a == b else [c for pair in zip(a, b, strict=True) for c in pair]
            self._spectra.append((name, make_probe(components), a == b, long_name))

    def measure(self, t: float) -> dict[str, Record]:
        shells, variables = self._shells, {}
        for name, probe, is_square, long_name in self._spectra:
            transforms = (shells.transform(sample.spread, t) for sample in probe())
            spectrum = np.zeros(len(shells.k))
            for a in transforms:
                spectrum += shells.cospectrum(a, a if is_square else next(transforms), t)
                del a  # so that no more than two transforms are ever held
            variables[name] = variable(("k",), spectrum, long_name)
        return {"spectra": Record(variables, {"k": shells.coordinate("k")}, shells.attributes)}
