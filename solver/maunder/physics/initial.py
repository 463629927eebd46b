"""The state at t = 0, one field at a time."""

import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from maunder.calculus import (
    AXES,
    LOCATION,
    ZERO,
    ZERO_VECTOR,
    Expr,
    Vector,
    cos,
    field,
    log,
    sin,
    unit,
)
from maunder.mesh import Array, Mesh
from maunder.physics.hydrostatic import Stratification
from maunder.physics.model import Model
from maunder.physics.random_field import RandomField
from maunder.physics.randomness import generator
from maunder.spec import SpecError, problem


def initial_formulas(model: Model) -> dict[str, Expr]:
    """Each primitive field as a function of position, before what has no formula is added."""
    given = model.given
    waves = _beltrami(model, "u").named("u") | _beltrami(model, "b").named("a")
    formulas = {f: given(f"initial.{f}") + waves.get(f, ZERO) for f in model.spec.primitives}
    gas = replace(model.gas, log_density=model.initial_log_density)
    if model.spec.has_density:
        formulas["lnrho"] = gas.log_density
    if model.spec.initial.p is not None:
        log_temperature = log(gas.gamma * given("initial.p") / gas.cs0**2) - gas.log_density
        formulas["ss"] = gas.at_temperature(log_temperature).entropy
    return formulas


def _beltrami(model: Model, name: str) -> Vector:
    """The velocity, or the vector potential of the magnetic field: A = B/k."""
    key, waves = f"initial.beltrami.{name}", ZERO_VECTOR
    k, amplitudes = model.given(f"{key}.wavenumber"), model.given.vector(f"{key}.amplitudes")
    if k is ZERO:
        return waves
    for axis, second, third in zip(AXES, AXES[1:] + AXES[:1], AXES[2:] + AXES[:2], strict=True):
        phase = k * LOCATION[axis]
        waves = waves + amplitudes[axis] * (sin(phase) * unit(second) + cos(phase) * unit(third))
    return waves / k if name == "b" else waves


def primitive_field(model: Model, name: str) -> Array:
    spec, mesh = model.spec, model.mesh
    values = np.broadcast_to(mesh.evaluate(initial_formulas(model)[name]), mesh.shape).copy()
    if spec.initial.file:
        values += read_field(Path(spec.initial.file), name, mesh)
    if spec.initial.hydrostatic and name in ("lnrho", "ss"):
        values += Stratification(model).profile(name)
    family = name.rstrip("xyz")
    if random := getattr(spec.initial.random, "b" if family == "a" else family, None):
        planes = RandomField(spec, random, family).planes(AXES.index(name[-1]), mesh)
        for plane, waves in zip(values, planes, strict=True):
            plane += waves
    if amplitude := getattr(spec.initial.noise, family):
        for k, plane in enumerate(values):
            plane += generator(spec.seed, name, k).normal(scale=amplitude, size=plane.shape)
    return values


def initial_state(model: Model) -> Iterator[tuple[str, Array]]:
    """Each evolved field in turn, so that no second copy of the state is held."""
    spec = model.spec
    for name in spec.evolved:
        if name in spec.primitives:
            yield name, primitive_field(model, name)
        elif name in spec.displacements:
            yield name, np.zeros(())
        else:
            fields = {f: primitive_field(model, f) for f in spec.primitives if f in ("lnrho", "ss")}
            gas = replace(model.gas, log_density=field("lnrho"))
            yield name, model.mesh.evaluate(gas.enthalpy + model.potential, fields=fields)


def read_field(file: Path, name: str, mesh: Mesh) -> Array:
    def refusal(message: str) -> SpecError:
        return SpecError(problem("initial.file", message))

    try:
        with file.open("rb") as stream, np.lib.npyio.NpzFile(stream, allow_pickle=False) as archive:
            values = archive.get(name)
            held = ", ".join(archive.files)
    except OSError as error:
        raise refusal(
            f"cannot read {file}: {error.strerror}; give a path from the spec's folder"
        ) from None
    except (ValueError, EOFError, zipfile.BadZipFile):
        raise refusal(
            f"{file.name} is not an .npz file of numbers; save it with numpy.savez"
        ) from None
    if values is None:
        raise refusal(
            f"{file.name} has no array {name!r} (it has {held}); add one for each evolved field"
        )
    if values.shape not in (mesh.shape, tuple(n for n in mesh.shape if n > 1)):
        raise refusal(
            f"{name} has shape {values.shape}, but the mesh [z, y, x] is {mesh.shape}; match them"
        )
    if values.dtype.kind not in "fiu" or not np.isfinite(values).all():
        raise refusal(f"{name} has values that are not finite real numbers; mend the file")
    return np.asarray(values.reshape(mesh.shape))
