"""Which limit sets the time step."""

import numpy as np

from maunder.calculus import ZERO
from maunder.diagnostics.quantities import MakeProbe
from maunder.mesh import Variable, variable
from maunder.physics import Model, limits

_FORMULAS = "formulas of time or of the state"


class StepLimit:
    """The answer is an index into the variable's attribute `causes`."""

    def __init__(self, model: Model, make_probe: MakeProbe) -> None:
        self._time = model.spec.time
        every = [*limits.wave_limits(model), *limits.decay_limits(model)]
        self._causes = ["time.step", "time.max_step", *(limit.cause for limit in every), _FORMULAS]
        self._active = [limit for limit in every if limit.rate is not ZERO]
        self._probe = make_probe([limit.rate for limit in self._active])

    def measure(self, dt: float, follows_formula: bool = False) -> Variable:
        index = np.int8(self._causes.index(_FORMULAS if follows_formula else self._cause(dt)))
        return variable((), index, "what limits the time step", causes=self._causes)

    def _cause(self, dt: float) -> str:
        if self._time.step:
            return "time.step"
        if dt == self._time.max_step or not self._active:
            return "time.max_step"
        return self._active[np.argmax([rate.highest() for rate in self._probe()])].cause
