"""A spec's numbers and formulas as expressions."""

from functools import cache, partial

from maunder.calculus import AXES, Expr, Vector, parameter
from maunder.mesh import Mesh, with_limit_in_time, with_limits
from maunder.spec import Spec


class Coefficients:
    """Looks up a spec's values by their dotted keys. What is absent is zero."""

    def __init__(self, spec: Spec, mesh: Mesh) -> None:
        self._spec = spec
        self._with_limits = cache(partial(with_limits, mesh))
        self._moment = parameter("moment", 1e-7 * spec.time.end)
        self.used: dict[str, Expr] = {}
        """Every value that has been looked up and found, by key."""

    def __call__(self, key: str, **variables: Expr) -> Expr:
        if key in self.used and not variables:
            return self.used[key]
        given = self._look_up(key)
        expression = self._with_limits(self._spec.formula(key, given, **variables))
        expression = with_limit_in_time(expression, self._moment)
        if given is not None:
            self.used[key] = expression
        return expression

    def vector(self, key: str, **variables: Expr) -> Vector:
        return Vector(*(self(f"{key}.{index}", **variables) for index in range(len(AXES))))

    def _look_up(self, key: str) -> object:
        value: object = self._spec
        for part in key.split("."):
            value = value[int(part)] if isinstance(value, tuple) else getattr(value, part, None)
        return value
