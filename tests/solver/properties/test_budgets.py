"""What the budgets leave unexplained is truncation error, which falls as the mesh is refined."""

from tests.solver.physics.rig import Rig
from tests.solver.properties.specs import specs
from tests.solver.properties.trials import admitted, holds

#: The weakest term that a spec may draw changes a budget by more than this.
_NEGLIGIBLE = 1e-6


def drifts(rig):
    rig.record()
    series = rig.finish().record()
    return {name: abs(float(series[name])) for name in series if name.endswith("_drift")}


def refined(spec, factor):
    points = {f"mesh.{i}.n": factor * spec["mesh"][i]["n"] for i in "xyz" if i in spec["mesh"]}
    damped = (key for key in ("viscosity", "magnetic") if "hyper6" in spec.get(key, ()))
    damping = {f"{key}.hyper6": spec[key]["hyper6"] / 200 for key in damped}  # or steps are many
    return points | damping | {"time": {"end": 0.03, "max_step": 0.03 / factor}}


@holds(5, 120)
def test_budgets_close(draw):
    """Not with forcing, whose work is known only to an error that is itself random."""
    without = {"open", "open walls", "noise", "forcing", "steppers", "hyper4", "jumps", "cut-off"}
    spec = draw(specs(without=without, dimensions=(1, 1, 1, 2)))
    coarse = drifts(admitted(spec, refined(spec, 2), measure=["series"]))
    if max(coarse.values(), default=0) > _NEGLIGIBLE:
        fine = drifts(Rig(spec, refined(spec, 4), measure=["series"]))
        for name, drift in fine.items():
            most = max(coarse[name] / 1.8, _NEGLIGIBLE)
            assert drift < most, f"{name} goes from {coarse[name]:.2g} to {drift:.2g}"
