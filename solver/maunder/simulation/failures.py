"""Says what went wrong with a run, where, when, and what is likely to mend it."""

import math

import numpy as np

from maunder.calculus import ZERO
from maunder.mesh import Array
from maunder.physics import limits
from maunder.simulation.solver import Solver
from maunder.store import RunError

_PRESCRIBED = "the prescribed flow"
#: What damps each field at the scale of the mesh.
_DAMPING = {
    "u": "raise viscosity.nu (to about the flow speed times the mesh spacing at a shock) "
    "or add viscosity.shock",
    "lnrho": "raise viscosity.nu, add viscosity.shock, or set numerics.upwind: [lnrho]",
    "ss": "raise viscosity.nu and conduction.chi, or add viscosity.shock",
    "cc": "raise scalar.diffusivity, or set numerics.upwind: [cc]",
    "a": "raise magnetic.eta",
}


def check_health(solver: Solver) -> None:
    if solver.is_finite and not (solver.has_collapsed or solver.is_unstable):
        return
    when = f"t = {solver.t:.6g} (step {solver.step})"
    if found := _first_non_finite(solver):
        name, place = found
        raise RunError(f"{name} is not finite near {place} at {when}. {_mend(solver, name)}")
    cause, name, place = _tightest_limit(solver)
    if name in solver.model.spec.displacements:
        raise RunError(
            f"The mesh tangles near {place} at {when}. Add viscosity, set mesh.motion to damped, "
            "or end the run earlier."
        )
    if not solver.is_finite:
        what = "The fields overflow"
    elif solver.model.spec.time.step or solver.is_unstable:
        what = "The step is unstable"
    else:
        what = f"The time step collapsed to {solver.dt:.3g}"
    raise RunError(
        f"{what} at {when}. The limit is {cause}, with {name}, near {place}. {_mend(solver, name)}"
    )


def _first_non_finite(solver: Solver) -> tuple[str, str] | None:
    """The field with most bad points at the first stage that has any, and their middle."""
    from scipy.ndimage import uniform_filter  # slow to import, and healthy runs never need it

    for fields in (solver.previous_stage, solver.fields):
        bad = {name: ~np.isfinite(f.values) for name, f in fields.items()}
        counts = {name: sum(solver.team.collect(np.count_nonzero(bad[name]))) for name in bad}
        name = max(counts, key=counts.__getitem__)
        if counts[name]:
            size = 4 * solver.model.mesh.scheme.ghosts + 1
            crowding = uniform_filter(bad[name].astype(np.float32), size, mode="constant")
            return name, _highest(solver, crowding * bad[name])[1]
    return None


def _tightest_limit(solver: Solver) -> tuple[str, str, str]:
    model = solver.model
    active = [
        x for x in (*limits.wave_limits(model), *limits.decay_limits(model)) if x.rate is not ZERO
    ]
    rates = (
        np.nan_to_num(r.values, nan=np.inf) for r in solver.make_probe([x.rate for x in active])()
    )
    peaks = [_highest(solver, rate) for rate in rates]
    tightest = max(range(len(active)), key=lambda index: peaks[index][0])
    cause, family, _ = active[tightest]
    return cause, _largest(solver, family), peaks[tightest][1]


def _largest(solver: Solver, family: str) -> str:
    """The largest component of a vector such as u, or else the largest field of all."""
    if family == "u" and solver.model.spec.flow:
        return _PRESCRIBED
    fields = solver.fields
    names = [name for name in fields if name.rstrip("xyz") == family] or list(fields)
    return max(names, key=lambda name: max(fields[name].highest(), -fields[name].lowest()))


def _highest(solver: Solver, values: Array) -> tuple[float, str]:
    """The highest value that any member has, and its place."""
    local = np.unravel_index(values.argmax(), values.shape)
    index = (span[i] for span, i in zip(solver.partition.region, local, strict=True))
    moved = {name: solver.fields[name].values for name in solver.model.spec.displacements}
    place = solver.model.mesh.describe_place(index, moved)
    return max(solver.team.collect((float(values[local]), place)))


def _mend(solver: Solver, name: str) -> str:
    spec, time = solver.model.spec, solver.model.spec.time
    first_step = spec.courant / solver.first_rate if solver.first_rate else math.inf
    if solver.step == 0:
        return "Check the formulas under initial, and the coefficients, at that place."
    if time.step and time.step * solver.first_rate > solver.stable_courant:
        return (
            f"time.step is {time.step * solver.first_rate:.3g} times the stable limit of the "
            f"initial state: set it below {first_step:.2g}, or remove it so that it adapts."
        )
    if not time.step and (time.min_step or 0) > first_step:
        return f"time.min_step is above even the first step, {first_step:.3g}: lower it."
    if not time.step and spec.courant > solver.stable_courant:
        stable = f"steps are stable only to about {solver.stable_courant:.1g}"
        return f"time.courant is {spec.courant:g}, but {stable}: lower it."
    shorter = "remove time.step so that it adapts" if time.step else "lower time.courant"
    if name == _PRESCRIBED:
        return f"Check flow.prescribed there, or {shorter if time.step else 'lower time.min_step'}."
    advice = f"{_DAMPING.get(name.rstrip('xyz'), _DAMPING['lnrho'])}; or add points; or {shorter}."
    if name[0] == "a" and not spec.gas:
        return f"A dynamo that nothing quenches grows without bound: end it earlier. Else {advice}"
    if solver.is_finite and not time.step:
        advice += " If so short a step is right, lower time.min_step."
    return f"The mesh is probably too coarse for the flow there: {advice}"
