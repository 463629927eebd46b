"""Drift in what should be conserved: the paper's measure of accuracy."""

from collections.abc import Iterator, Mapping, MutableMapping

from maunder.calculus import ZERO
from maunder.mesh import Variable, variable
from maunder.physics import Model
from maunder.spec import WallSpec


def _conserved(model: Model) -> Iterator[tuple[str, str]]:
    """Each conserved quantity, and the series that measures it."""
    spec = model.spec
    if not spec.gas:
        return
    yield "mass", "rhom"
    walls = [
        e
        for a in model.mesh.active
        for e in spec.boundaries.ends(a).values()
        if isinstance(e, WallSpec)
    ]
    sources = [
        model.shear,
        model.nu_hyper6,
        model.eta_hyper6,
        *model.given.vector("gravity.acceleration"),
    ]
    is_closed = not (spec.forcing or spec.mean_field) and all(w.heat == "insulating" for w in walls)
    if spec.has_entropy and is_closed and all(source is ZERO for source in sources):
        yield "energy", "etot"


def drifts(
    model: Model, series: Mapping[str, Variable], memory: MutableMapping[str, float]
) -> dict[str, Variable]:
    """Relative changes since the first record, whose values `memory` keeps."""
    found = {}
    for name, measure in _conserved(model):
        now = float(series[measure].values)
        first = memory.setdefault(f"initial_{name}", now)
        change = (now - first) / abs(first) if first else now
        found[f"{name}_drift"] = variable((), change, f"relative change in total {name}")
    return found
