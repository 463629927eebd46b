"""Drift in what should be conserved: the paper's measure of accuracy."""

from collections.abc import Mapping, MutableMapping

from maunder.calculus import ZERO
from maunder.diagnostics.quantities import MakeProbe
from maunder.mesh import Variable, variable
from maunder.physics import Model
from maunder.physics.budgets import budgets


class Conservation:
    def __init__(self, model: Model, make_probe: MakeProbe) -> None:
        self._budgets = budgets(model, dt=ZERO)
        totals = [part for b in self._budgets.values() for part in (b.content, b.size)]
        self._probe = make_probe([model.mesh.share * part for part in totals])

    def measure(
        self, t: float, accounts: Mapping[str, float], memory: MutableMapping[str, float]
    ) -> dict[str, Variable]:
        """`accounts` are the gains so far, and `memory` keeps what earlier records found."""
        found = {}
        totals = (float(values.sum(dtype=float)) for values in self._probe())
        for name, content, size in zip(self._budgets, totals, totals, strict=False):
            gains = [total for account, total in accounts.items() if account.startswith(f"{name}.")]
            first = memory.setdefault(f"{name}.first", content)
            first_size = memory.setdefault(f"{name}.first_size", size)
            scale = max(map(abs, (first, first_size, content, size, *gains)))
            drift = (content - first - sum(gains)) / scale if scale else 0.0
            found[f"{name}_drift"] = variable(
                (), drift, f"relative drift of the {name} from its budget"
            )
        if (work := accounts.get("energy.forcing")) is not None:
            elapsed = t - memory.get("work.t", t)
            power = (work - memory.get("work.total", 0)) / elapsed if elapsed else 0.0
            found["work"] = variable((), power, "mean power of the forcing since the last record")
            memory.update({"work.t": t, "work.total": work})
        return found
