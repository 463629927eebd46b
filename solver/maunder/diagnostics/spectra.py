"""Spectra in shells of wavenumber, over the periodic axes. Each sums to its volume average."""

import math
from collections.abc import Iterator

import numpy as np

from maunder.calculus import Axis, Vector, curl, sqrt, value_of
from maunder.diagnostics.quantities import MakeProbe
from maunder.mesh import DIMS, Array, Mesh, Record, along, variable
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


def fourier_axes(mesh: Mesh) -> tuple[Axis, ...]:
    """The axes that wrap round, and whose points are evenly spaced."""
    even = () if mesh.box.is_bent else mesh.wrapping
    return tuple(axis for axis in even if mesh.box.mesh[axis].stretch is None)


class Shells:
    """Fourier transforms over the periodic axes, and sums over shells of equal width."""

    def __init__(self, model: Model) -> None:
        self._mesh = mesh = model.mesh
        self.axes = fourier_axes(mesh)
        self._is_shearing = model.spec.slides and "x" in self.axes
        self._shear = value_of(model.shear) if self._is_shearing else 0.0
        # The transform is real along this axis, which must come first if x is to be unsheared.
        self._halved: Axis = "y" if self._is_shearing else self.axes[0]
        self.width = min(2 * np.pi / mesh.length(axis) for axis in self.axes)
        widest = self._wavenumbers(tilt=mesh.length("y") / mesh.length("x") / 2 * self._is_shearing)
        highest = math.hypot(*(np.abs(k).max() for k in widest))
        self.k = self.width * np.arange(int(highest / self.width + 0.5) + 2 * self._is_shearing + 1)

    def _wavenumbers(self, tilt: float) -> list[Array]:
        k = {}
        for axis in self.axes:
            frequencies = np.fft.rfftfreq if axis == self._halved else np.fft.fftfreq
            spacing = self._mesh.box.spacing(axis)
            k[axis] = along(axis, 2 * np.pi * frequencies(self._mesh.count(axis), spacing))
        if tilt:
            k["x"] = k["x"] + tilt * k["y"]
        return list(k.values())

    def _tilt(self, t: float) -> float:
        """How far the nearest image of the box has slid along y, over the width of the box."""
        lx, ly = self._mesh.length("x"), self._mesh.length("y")
        return math.remainder(-self._shear * lx * t, ly) / lx

    def transform(self, values: Array, t: float) -> Array:
        modes = np.fft.rfft(values, axis=DIMS.index(self._halved), norm="forward")
        if tilt := self._tilt(t):
            ky = self._wavenumbers(0)[1]
            modes *= np.exp(-1j * tilt * ky * along("x", self._mesh.points("x")))
        for axis in self.axes:
            if axis != self._halved:
                np.fft.fft(modes, axis=DIMS.index(axis), norm="forward", out=modes)
        return modes

    def sum(self, power: Array, t: float) -> Array:
        """The sums over shells of a real quantity, given for the modes of `transform`."""
        n = self._mesh.count(self._halved)
        has_conjugate = np.arange(n // 2 + 1) * 2 % n != 0
        power *= along(self._halved, 1.0 + has_conjugate)
        for axis in self._mesh.active:
            if axis not in self.axes:
                weighted = power * along(axis, self._mesh.weights[axis])
                power = weighted.sum(axis=DIMS.index(axis), keepdims=True)
        squares = np.broadcast_arrays(*(k**2 for k in self._wavenumbers(self._tilt(t))), power)[:-1]
        totals = np.zeros(len(self.k))
        for plane, *parts in zip(*map(_as_planes, (power, *squares)), strict=True):
            shell = (np.sqrt(sum(parts)) / self.width + 0.5).astype(int)
            totals += np.bincount(shell.ravel(), plane.ravel(), len(totals))
        return totals


def _as_planes(values: Array) -> Array:
    """Something to loop over, so that a large mesh needs no index array of its own size."""
    return values if values.size > 2**18 and min(values.shape) > 1 else values[np.newaxis]


class Spectra:
    def __init__(self, model: Model, make_probe: MakeProbe) -> None:
        self._shells = Shells(model)
        self._spectra = []
        for name, a, b, long_name in _products(model):
            components = [*a] if a == b else [c for pair in zip(a, b, strict=True) for c in pair]
            self._spectra.append((name, make_probe(components), a == b, long_name))
        over = (
            ""
            if self._shells.axes == model.mesh.active
            else f" in {' and '.join(self._shells.axes)}"
        )
        self._k = variable(("k",), self._shells.k, f"wavenumber{over}")

    def measure(self, t: float) -> dict[str, Record]:
        shells, variables = self._shells, {}
        for name, probe, is_square, long_name in self._spectra:
            transforms = (shells.transform(values, t) for values in probe())
            power = None
            for a in transforms:
                b = a if is_square else next(transforms)
                power = np.zeros(a.shape) if power is None else power
                power += a.real * b.real
                power += a.imag * b.imag
                del a, b
            assert power is not None
            variables[name] = variable(("k",), shells.sum(power, t), long_name)
        attributes = {"axes": "".join(shells.axes), "shell_width": shells.width}
        return {"spectra": Record(variables, {"k": self._k}, attributes)}
