"""Warnings: what a spec allows, but is likely to spoil its run. Each names a key and a mend."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from maunder.calculus import ZERO, dot, maximum, sqrt
from maunder.physics import Model
from maunder.simulation.admission import misgivings
from maunder.simulation.outlook import outlook_of
from maunder.simulation.precision import widening
from maunder.spec import Problem, problem
from maunder.store import RunFolder, Status

#: Beyond about these values of max|u| δx/ν, wiggles at the scale of the mesh are too weakly damped:
#: in subsonic turbulence (Fpower_U1_Run1 has 20 and 50), and in a flow that makes shocks (Fpburg).
_SUBSONIC_REYNOLDS = 30
_SHOCK_REYNOLDS = 5
#: Slower flows, in units of the sound speed, are linear waves, which need no damping.
_LINEAR_MACH = 0.01


def foresee(model: Model) -> list[Problem]:
    """The warnings that need no step to be taken."""
    with np.errstate(all="ignore"):
        return [found for check in _CHECKS for found in check(model)]


def advise(folder: RunFolder) -> Status:
    """Keep with a run the warnings of its spec as it now stands."""
    return folder.warn(foresee(Model(folder.read_spec())))


def _long_step(model: Model) -> Iterator[Problem]:
    spec, time, rate = model.spec, model.spec.time, outlook_of(model).rate
    if time.step and 1.2 < time.step * rate < math.inf:
        mend = f"set it below {spec.courant / rate:.2g}, or remove it so that it adapts"
        excess = f"this is about {time.step * rate:.2g} times the stable limit"
        yield problem("time.step", f"{excess}; {mend}")
    if not time.step and spec.courant > 1.2:
        yield problem("time.courant", "steps are stable only to about 1; lower it")


def _mesh_reynolds(model: Model) -> Iterator[Problem]:
    spec, u = model.spec, model.gas.velocity - model.mesh_velocity
    start = outlook_of(model)
    speed = sqrt(dot(u, u)) + start.driven_speed
    if start.highest(speed) <= _LINEAR_MACH * start.sound_speed:
        return
    makes_shocks = spec.gas and start.highest(speed) > start.sound_speed
    most = _SHOCK_REYNOLDS if makes_shocks else _SUBSONIC_REYNOLDS
    needed = speed * maximum(*map(model.mesh.metric.spacing, model.mesh.active), 0)
    kinds = {"viscosity.nu": (spec.gas, model.nu), "magnetic.eta": (spec.magnetic, model.eta)}
    for key, (is_evolved, diffusivity) in kinds.items():
        section = key.partition(".")[0]
        others = ("mesh_reynolds", "hyper4", "hyper6", "shock", "bulk")
        if not is_evolved or any(model.given(f"{section}.{k}") is not ZERO for k in others):
            continue
        if section == "viscosity" and "u" in spec.numerics.upwind:
            continue
        if section == "magnetic":
            diffusivity = diffusivity + model.eta_turbulent
        has_any = start.highest(diffusivity) > 0
        reynolds = start.highest(needed / diffusivity) if has_any else math.inf
        if reynolds > most:
            size = f"about {reynolds:.3g}" if has_any else "infinite"
            yield problem(
                key,
                f"the mesh Reynolds number max|u| δx/{key.partition('.')[2]} will be {size}, and "
                f"above {most} a flow that steepens or cascades is not resolved; raise "
                f"this to {start.highest(needed) / most:.2g}, or add points",
            )


_CHECKS: tuple[Callable[[Model], Iterator[Problem]], ...] = (
    misgivings,
    _mesh_reynolds,
    _long_step,
    widening,
)
