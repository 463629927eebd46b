"""A new run that begins with a snapshot of another."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from maunder.calculus import AXES, Expr
from maunder.mesh import Array
from maunder.physics import Model
from maunder.simulation.admission import load_spec
from maunder.simulation.interpolation import interpolated, unsheared
from maunder.spec import Document, Problem, Spec, SpecError, expand, problem, validate
from maunder.store import INITIAL_FILE, Origin, RowArray, RunError, RunFolder, committed_metadata

#: A snapshot comes up to a step after its time, in which a shearing box slides this many cells.
_MOST_SLIP = 2
_SAME_BOX = "a fork keeps its box, and may change only the points in it"


class Fork:
    """Checked when it is made, which is quick. `create` does the interpolating."""

    def __init__(
        self, parent: RunFolder, overrides: Mapping[str, Any] | None = None, t: float | None = None
    ) -> None:
        parent.read_status()  # refuses what is not a run
        self._old = old = Model(parent.read_spec())
        self._snapshots = parent.output / "snapshots"
        if old.spec.displacements or old.spec.mesh.points:
            raise RunError("a run on moving or scattered points cannot be forked; extend it")
        times = self._times(parent)
        if t is not None and not math.isfinite(t):
            raise SpecError(problem("t", f"give the time of a snapshot, up to {times[-1]:g}"))
        self._row = len(times) - 1 if t is None else int(np.abs(times - t).argmin())
        self.origin = Origin(run=parent.path.resolve().name, t=times[self._row])
        self._slip = _slip(old, self.origin.t)

        workings, inherited = parent.read_workings(), _inherited(old.spec)
        document = expand(workings.put_back(inherited) if workings else inherited, overrides)
        if isinstance(document["initial"], dict) and "file" in document["initial"]:
            raise SpecError(problem("initial.file", "a fork begins with its snapshot; remove this"))
        new = load_spec(document)
        problems = [*_mismatches(old.spec, new), *(() if workings else _redefined(old.spec, new))]
        if problems:
            raise SpecError(*problems)
        self.spec = validate(expand(document, {"initial.file": INITIAL_FILE}))

    def create(self, path: str | os.PathLike[str]) -> RunFolder:
        folder = RunFolder.create(path, self.spec, self._fields(), self.origin)
        folder.log(f"Forked from {self.origin.run!r} at t = {self.origin.t:.6g}.")
        return folder

    def _times(self, parent: RunFolder) -> Array:
        try:
            count = json.loads(committed_metadata(parent.output, "snapshots/t"))["shape"][0]
        except FileNotFoundError:
            count = 0
        if not count:
            raise RunError(
                "this run has no snapshot yet; let it finish, or resume it with output.snapshots"
            )
        return RowArray(self._snapshots / "t").read(0, count)

    def _read(self, name: str) -> Array:
        old = self._old
        if name not in old.spec.evolved:  # the enthalpy stood in for ln ρ
            stored = {f: self._read(f) for f in {"hh", "ss"} & set(old.spec.evolved)}
            return old.mesh.evaluate(old.gas.log_density, fields=stored)
        return np.asarray(RowArray(self._snapshots / name).read(self._row, self._row + 1)[0])

    def _fields(self) -> Iterator[tuple[str, Array]]:
        old, new = self._old, Model(self.spec)
        first = _inherited(old.spec)["initial"]
        for name in self.spec.primitives:
            values = self._read(name)
            if self._slip:
                values = unsheared(values, old.mesh, self._slip)
            values = interpolated(values, old.mesh, new.mesh)
            if name == "lnrho" and old.spec.recalls_density:  # its formula is added again
                values = values - new.mesh.evaluate(self.spec.formula("", first["lnrho"]))
            yield name, values


def _inherited(spec: Spec) -> Document:
    initial = {}
    if spec.recalls_density:
        rho, lnrho = spec.initial.rho, spec.initial.lnrho
        initial = {"lnrho": lnrho if rho is None else f"log({rho})"}
    return {**spec.as_document(), "name": f"Fork of {spec.name}"[:200], "initial": initial}


def _slip(model: Model, t: float) -> float:
    """How far a shearing box's images are from lining up, as they do when a run starts."""
    spec, mesh = model.spec, model.mesh
    speed = spec.shear.rate * mesh.length("x") if spec.shear and spec.slides else 0.0
    slip = math.remainder(speed * t, mesh.length("y"))
    if speed and abs(slip) > _MOST_SLIP * spec.spacing("y"):
        period = mesh.length("y") / abs(speed)
        raise RunError(
            f"a shearing box can be forked only when its images line up, at multiples of "
            f"t = {period!r}, and this snapshot is at t = {t:.6g}; "
            f"extend the run to time.end = {math.ceil(t / period) * period!r}, then fork it"
        )
    return slip


def _mismatches(old: Spec, new: Spec) -> Iterator[Problem]:
    for axis in AXES:
        before, after = old.mesh[axis], new.mesh[axis]
        if (before.n > 1) != (after.n > 1):
            was = "not flat" if before.n > 1 else "flat"
            yield problem(f"mesh.{axis}", f"this axis was {was}; {_SAME_BOX}")
        elif not np.allclose(before.range, after.range, rtol=0, atol=1e-12 * before.length):
            yield problem(f"mesh.{axis}.range", f"this was {list(before.range)}; {_SAME_BOX}")
    for key in type(old.mesh).model_fields:
        if key not in (*AXES, "motion") and getattr(old.mesh, key) != getattr(new.mesh, key):
            yield problem(f"mesh.{key}", _SAME_BOX)
    if old.mesh.map == new.mesh.map and _mapping(old) != _mapping(new):
        yield problem("define", f"this changes mesh.map; {_SAME_BOX}")
    if old.primitives != new.primitives:
        had, needs = (", ".join(spec.primitives) for spec in (old, new))
        mend = "keep the same gas, scalar and magnetic sections"
        yield problem("", f"the snapshot has {had}, but this spec evolves {needs}; {mend}")


def _mapping(spec: Spec) -> list[Expr]:
    return [spec.formula("", getattr(spec.mesh.map, axis, None)) for axis in AXES]


def _redefined(old: Spec, new: Spec) -> Iterator[Problem]:
    for name, value in old.define.items():
        if new.define.get(name) != value:
            mend = "change the keys that used it instead"
            yield problem(f"define.{name}", f"the run has lost its workings.json; {mend}")
