"""What a spec's initial state says of its run, found without running or compiling it."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from maunder.calculus import AXES, ZERO, Expr, field, log, maximum, substitute
from maunder.mesh import DIMS
from maunder.physics import Model, limits
from maunder.physics.hydrostatic import Stratification
from maunder.physics.initial import initial_formulas

_SAMPLE = 4096
#: The highest speed in a random flow, over its root mean square.
_PEAK = 2.5


class Outlook:
    """The initial state at a sample of points, and the speed that the flow is heading for."""

    def __init__(self, model: Model) -> None:
        self._model, mesh = model, model.mesh
        index = mesh.sampled_indices(_SAMPLE)
        self._labels = {axis: mesh.label(axis, index[axis]) for axis in AXES}
        formulas = initial_formulas(model)
        # Scattered points store their spacing, which is about that of a lattice of as many.
        self._stored = {f"spacing.{i}": np.array(model.spec.spacing(i)) for i in mesh.active}
        if layer := model.spec.initial.hydrostatic:
            rows, layers = index[layer.axis].astype(int), Stratification(model)
            for name in {"lnrho", "ss"} & set(formulas):
                profile = layers.profile(name)
                self._stored[f"{name}.layer"] = profile.take(
                    rows, DIMS.index(layer.axis), mode="clip"
                )
                formulas[name] += field(f"{name}.layer")
        self._state: dict[Expr, Expr] = {field(name): f for name, f in formulas.items()}
        if "hh" in model.spec.evolved:
            gas = replace(model.gas, log_density=field("lnrho"))
            self._state[field("hh")] = substitute(gas.enthalpy + model.potential, self._state)

        self.sound_speed = math.sqrt(self.highest(model.gas.sound_speed_squared))
        self.driven_speed = max(self._random_speed(), self._forced_speed(), self._burst_speed())
        crossing = self.highest(maximum(*(1 / mesh.metric.spacing(i) for i in mesh.active), 0))
        self.rate = (
            math.sqrt(self.highest(limits.squared_rate(model))) + self.driven_speed * crossing
        )
        """The Courant number over the step."""

    def highest(self, expression: Expr) -> float:
        at_start = substitute(expression, self._state)
        values = self._model.mesh.evaluate(at_start, self._labels, self._stored)
        known = values[~np.isnan(values)]
        return float(known.max()) if known.size else 0.0

    def _random_speed(self) -> float:
        random = self._model.spec.initial.random
        return _PEAK * max((f.rms for f in (random.u, random.b) if f), default=0) if random else 0

    def _forced_speed(self) -> float:
        """Forcing puts in the power ε, which viscosity or a cascade takes out."""
        spec = self._model.spec
        if not (spec.forcing and spec.gas):
            return 0
        k = np.float64(spec.forcing.wavenumber)
        power = np.square(spec.forcing.amplitude) * np.power(spec.gas.cs0, 3) * k / 4
        laminar = np.sqrt(power / (max(self.highest(self._model.nu), 1e-300) * k**2))
        return _PEAK * float(np.nan_to_num(min(laminar, np.cbrt(power / k) * 2)))

    def _burst_speed(self) -> float:
        """With no gravity to balance it, a jump in pressure drives about cs Δln p/2γ."""
        model = self._model
        if not model.spec.has_density or any(g is not ZERO for g in model.gravity):
            return 0
        level = log(model.gas.pressure) / model.gas.gamma
        return self.sound_speed * min((self.highest(level) + self.highest(-level)) / 2, 1)


@lru_cache(maxsize=1)
def outlook_of(model: Model) -> Outlook:
    """Several checks in a row ask for the same one."""
    with np.errstate(all="ignore"):
        return Outlook(model)
