"""forcing.hold_momentum."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import maunder
from tests.solver.physics.rig import IDEAL, Rig, spec_of, walls

SPEC = Path(__file__).parent / "specs" / "16-forcing-bulk-flow.yaml"
HELD = {"forcing.hold_momentum": True}
FORCED = {
    "mesh": {"x": {"n": 16}, "y": {"n": 16}},
    "gas": IDEAL,
    "viscosity.nu": 0.2,
    "forcing": {"amplitude": 0.3, "wavenumber": 1.5},
    "initial": {"lnrho": "0.3 * cos(x + y)", "ux": "0.2 * cos(y / 2)**2"},
}


def momentum(rig):
    gas = rig.model.gas
    return np.array([rig.mesh.average(p) for p in rig.values(*(gas.density * gas.velocity))])


@pytest.mark.slow
def test_held_turbulence_does_not_drift():
    series = maunder.run(SPEC, overrides=HELD)["series"]
    assert series["urms"][-1] > 0.3
    assert max(abs(series[f"custom_p{i}"]).max() for i in "xyz") < 1e-12


@pytest.mark.parametrize(
    ("more", "held"),
    [
        ({}, [0, 1, 2]),
        ({"numerics.variables": "enthalpy", "numerics.stepper": "rk4"}, [0, 1, 2]),
        ({"boundaries.y": walls(flow="no-slip"), "mesh.y.stretch": "exp(s)"}, [0, 2]),
    ],
)
def test_the_momentum_keeps_its_initial_value(more, held):
    free, rig = Rig(FORCED, more), Rig(FORCED, more, HELD)
    first = momentum(rig)
    assert abs(momentum(free.step(10)) - first)[held].max() > 1e-3
    assert_allclose(momentum(rig.step(10))[held], first[held], atol=1e-13)


def test_the_energy_budget_counts_the_hold():
    fast = {"initial.ux": 1, "time.courant": 0.1}
    rig = Rig(FORCED, fast, HELD, measure=["series"])
    rig.records()
    free = Rig(FORCED, fast, measure=["series"])
    free.records()
    held, unheld = (abs(r.step(20).record()["energy_drift"]) for r in (rig, free))
    assert held < 2 * unheld < 1e-5


def test_an_extended_run_holds_the_same_momentum(tmp_path):
    spec = spec_of(FORCED, HELD, {"time.end": 0.5, "output.series": 1})
    whole = maunder.run(spec, overrides={"time.end": 1})
    maunder.run(spec, out=tmp_path / "run")
    extended = maunder.resume(tmp_path / "run", overrides={"time.end": 1})
    assert_array_equal(extended["series"]["urms"][-1], whole["series"]["urms"][-1])
