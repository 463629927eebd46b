"""Admits a spec: beyond its form, its formulas and files must make sense on its mesh."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from maunder.calculus import AXES, Expr
from maunder.diagnostics import local_quantities
from maunder.physics import Model
from maunder.physics.initial import read_field
from maunder.spec import (
    Problem,
    Source,
    Spec,
    SpecError,
    expand,
    parse_document,
    problem,
    read_document,
    unknown,
    validate,
)

#: Formulas are tried at about this many points. The solver finds what lies between them.
_SAMPLE = 100_000


def load_spec(source: Source, overrides: Mapping[str, Any] | None = None) -> Spec:
    """A checked spec, from a YAML or JSON file, a preset's name or a mapping.

    `overrides` maps dotted keys, such as "mesh.x.n", to values. Raises `SpecError`.
    """
    return _admit(validate(expand(read_document(source), overrides)))


def load_submitted_spec(body: bytes) -> Spec:
    """A checked spec from text that a stranger sent, which may not name a path."""
    spec = validate(expand(parse_document(body)))
    if spec.initial.file is not None:
        mend = "a spec sent over HTTP cannot name a file; use formulas, or `maunder run`"
        raise SpecError(problem("initial.file", mend))
    return _admit(spec)


def _admit(spec: Spec) -> Spec:
    model = Model(spec)
    if problems := [*_formulas(model), *_slices(model)]:
        raise SpecError(*problems)
    for name in spec.evolved if spec.initial.file is not None else ():
        read_field(Path(str(spec.initial.file)), name, model.mesh)
    return spec


def _given_formulas(model: Model) -> Iterator[tuple[str, Expr]]:
    initial, given = model.spec.initial, model.given
    for name in (*model.spec.evolved, "rho", "p"):
        if getattr(initial, name) is not None:
            yield f"initial.{name}", given(f"initial.{name}")
    for key in ("conduction.conductivity", "mean_field.alpha", "gravity.potential"):
        yield key, given(key)
    for key in ("flow.prescribed", "gravity.acceleration"):
        yield from ((key, component) for component in given.vector(key))


def _formulas(model: Model) -> Iterator[Problem]:
    mesh = model.mesh
    most = round(_SAMPLE ** (1 / len(mesh.active)))
    indices = {a: np.linspace(0, mesh.count(a) - 1, min(mesh.count(a), most)).round() for a in AXES}
    points = {axis: mesh.position(axis, index) for axis, index in indices.items()}
    for key, formula in _given_formulas(model):
        values = mesh.evaluate(formula, points=points)
        demands = {"a finite number": np.isfinite(values)}
        if key in ("initial.rho", "initial.p"):
            demands["positive"] = values > 0
        if key == "conduction.conductivity":
            demands["zero or more"] = values >= 0
        for demand, is_met in demands.items():
            if not is_met.all():
                k, j, i = np.unravel_index(is_met.argmin(), values.shape)
                place = mesh.describe_place((indices["z"][k], indices["y"][j], indices["x"][i]))
                yield problem(
                    key, f"this is {values[k, j, i]:.4g} at {place}; make it {demand} everywhere"
                )
                break


def _slices(model: Model) -> Iterator[Problem]:
    output, known = model.spec.output, list(local_quantities(model))
    for name in output.slice_fields or ():
        if name not in known:
            yield problem("output.slice_fields", unknown("field in this run:", name, known))
    for axis in AXES:
        position, (low, high) = getattr(output.slice_planes, axis), model.spec.mesh[axis].range
        if position is not None and not low <= position <= high:
            yield problem(
                f"output.slice_planes.{axis}", f"this is outside the box; give {low:g} to {high:g}"
            )
