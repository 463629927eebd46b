"""The state at t = 0, one field at a time."""

import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from maunder.calculus import Expr, field, log
from maunder.mesh import Array, Mesh
from maunder.physics.model import Model
from maunder.physics.randomness import generator
from maunder.spec import SpecError, problem


def initial_formulas(model: Model) -> dict[str, Expr]:
    """Each primitive field as a function of position, before noise and files are added."""
    given = model.given
    formulas = {name: given(f"initial.{name}") for name in model.spec.primitives}
    gas = replace(model.gas, log_density=model.initial_log_density)
    if model.spec.has_density:
        formulas["lnrho"] = gas.log_density
    if model.spec.initial.p is not None:
        log_temperature = log(gas.gamma * given("initial.p") / gas.cs0**2) - gas.log_density
        formulas["ss"] = gas.at_temperature(log_temperature).entropy
    return formulas


def primitive_field(model: Model, name: str) -> Array:
    spec, mesh = model.spec, model.mesh
    values = np.broadcast_to(mesh.evaluate(initial_formulas(model)[name]), mesh.shape).copy()
    if spec.initial.file:
        values += read_field(Path(spec.initial.file), name, mesh)
    if amplitude := getattr(spec.initial.noise, name.rstrip("xyz")):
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
