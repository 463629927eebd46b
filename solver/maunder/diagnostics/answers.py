"""Recognises a spec whose exact solution is known, from what it says rather than from its name."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from maunder.calculus import AXES
from maunder.diagnostics.quantities import MakeProbe, local_quantities
from maunder.exact import Riemann
from maunder.mesh import Array, Variable, along, variable
from maunder.physics import Model
from maunder.physics.initial import primitive_field

#: Exact fields [z, y, x] at a time. They are NaN once the solution has ceased to hold.
Answer: TypeAlias = Callable[[float], dict[str, Array]]

#: A jump is a change that is complete, to this share of its size, within this share of the box.
_JUMP_TOLERANCE, _JUMP_WIDTH = 1e-3, 0.15


def known_answer(model: Model) -> Answer | None:
    return _shock_tube(model)


def _shock_tube(model: Model) -> Answer | None:
    spec, mesh = model.spec, model.mesh
    others: tuple[object, ...] = (
        spec.magnetic,
        spec.forcing,
        spec.gravity,
        spec.rotation,
        spec.shear,
    )
    others += (spec.thermal, spec.sources, spec.is_bent, mesh.metric.angular)
    if not (spec.gas and spec.has_entropy) or any(others) or len(mesh.active) != 1 or mesh.wrapping:
        return None
    (axis,), gas = mesh.active, spec.gas
    state = {name: primitive_field(model, name).ravel() for name in spec.primitives}
    if any(state[f"u{other}"].any() for other in AXES if other != axis):
        return None
    reference_pressure = gas.rho0 * gas.cs0**2 / gas.gamma
    log_pressure = gas.gamma * (state["ss"] / gas.cp + state["lnrho"] - np.log(gas.rho0))
    x, u = mesh.points(axis), state[f"u{axis}"]
    jump = _place_of_jump(x, np.stack([state["lnrho"], u / gas.cs0, log_pressure]))
    sides = [
        (np.exp(state["lnrho"][i]), u[i], reference_pressure * np.exp(log_pressure[i]))
        for i in (0, -1)
    ]
    ends = spec.boundaries.ends(axis).values()
    if jump is None or any(
        end != "held" and not _is_quiet(end, side[1]) for end, side in zip(ends, sides, strict=True)
    ):
        return None
    try:
        tube = Riemann(sides[0], sides[1], gas.gamma)
    except ValueError:  # a vacuum opens
        return None

    def answer(t: float) -> dict[str, Array]:
        rho, speed, p = tube.profile(x - jump, t)
        ss = gas.cp * (np.log(p / reference_pressure) / gas.gamma - np.log(rho / gas.rho0))
        left, right = (jump + front * t for front in tube.front_speeds)
        holds = 1.0 if x[0] <= left and right <= x[-1] else np.nan
        fields = {"rho": rho, f"u{axis}": speed, "p": p, "ss": ss}
        return {name: along(axis, holds * values) for name, values in fields.items()}

    return answer


def _is_quiet(wall: object, speed: float) -> bool:
    """Whether a wall leaves the gas beside it as it is."""
    return getattr(wall, "heat", None) == "insulating" and abs(speed) < 1e-9


def _place_of_jump(x: Array, profiles: Array) -> float | None:
    """The middle of the one thin layer that joins two uniform states, if that is what these are."""
    left, right = profiles[:, :1], profiles[:, -1:]
    size = np.abs(right - left).max()
    if not size:
        return None
    is_left, is_right = (
        np.abs(profiles - side).max(axis=0) < _JUMP_TOLERANCE * size for side in (left, right)
    )
    uniform = (
        np.logical_and.accumulate(is_left).sum() + np.logical_and.accumulate(is_right[::-1]).sum()
    )
    if uniform < (1 - _JUMP_WIDTH) * len(x):
        return None
    steepest = profiles[np.abs(right - left).argmax()]
    share_of_left = (steepest - steepest[-1]) / (steepest[0] - steepest[-1])
    return float(x[0] + np.trapezoid(share_of_left, x))


class Errors:
    """The mean absolute difference between a run and its exact solution."""

    def __init__(self, model: Model, make_probe: MakeProbe, answer: Answer) -> None:
        self._mesh, self._answer = model.mesh, answer
        known = local_quantities(model)
        self._fields = {name: known[name] for name in answer(0.0)}
        self._probe = make_probe([quantity.expression for quantity in self._fields.values()])

    def measure(self, t: float) -> dict[str, Variable]:
        exact, errors = self._answer(t), {}
        for (name, quantity), values in zip(self._fields.items(), self._probe(), strict=True):
            error = self._mesh.average(np.abs(values - exact[name]))
            errors[f"{name}_error"] = variable((), error, f"L1 error of the {quantity.long_name}")
        return errors
