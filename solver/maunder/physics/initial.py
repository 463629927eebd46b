"""The state at t = 0, one field at a time."""

import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from maunder.calculus import Expr, log
from maunder.mesh import Array, Mesh
from maunder.physics.model import Model
from maunder.physics.randomness import generator
from maunder.spec import SpecError, problem


def initial_formulas(model: Model) -> dict[str, Expr]:
    """Each evolved field as a function of position, before noise and files are added."""
    initial, gas, given = model.spec.initial, model.gas, model.given
    formulas = {name: given(f"initial.{name}") for name in model.spec.evolved}
    if initial.rho is not None:
        formulas["lnrho"] = log(given("initial.rho"))
    if initial.p is not None:
        log_temperature = log(gas.gamma * given("initial.p") / gas.cs0**2) - formulas["lnrho"]
        formulas["ss"] = gas.entropy_at(log_temperature, formulas["lnrho"])
    return formulas


def initial_state(model: Model) -> Iterator[tuple[str, Array]]:
    spec, mesh = model.spec, model.mesh
    for name, formula in initial_formulas(model).items():
        values = np.broadcast_to(mesh.evaluate(formula), mesh.shape).copy()
        if spec.initial.file:
            values += read_field(Path(spec.initial.file), name, mesh)
        if amplitude := getattr(spec.initial.noise, name.rstrip("xyz")):
            for k, plane in enumerate(values):
                plane += generator(spec.seed, name, k).normal(scale=amplitude, size=plane.shape)
        yield name, values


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
