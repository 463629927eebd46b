"""Terms that arise only where two pieces of physics, or one and a mesh, meet."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import maunder
from tests.solver.physics.rig import IDEAL, ISOTHERMAL, Rig, walls

SPECS = Path(__file__).parent / "specs"
NUMPY = {"numerics.backend": "numpy"}


def test_viscosity_heats_a_keplerian_box():
    series = maunder.run(SPECS / "08-shear-viscous-heat.yaml", overrides=NUMPY)["series"]
    assert series["eint"][-1] == pytest.approx(1.125, rel=1e-5)
    assert_allclose(series["epsK"], 0.225, rtol=1e-12)
    assert abs(series["energy_drift"]).max() < 1e-5


@pytest.mark.parametrize(
    ("gas", "viscous", "is_stressed", "is_heated"),
    [
        (IDEAL, None, True, True),
        (IDEAL, False, False, False),
        (ISOTHERMAL, True, True, True),
        (ISOTHERMAL, None, False, True),
    ],
)
def test_the_background_stress_pushes_along_a_ring_of_gas(gas, viscous, is_stressed, is_heated):
    spec = {"mesh.x.n": 32, "gas": gas, "viscosity.nu": 0.1, "initial.lnrho": "0.2*sin(x)"}
    shear = {"shear": {"rate": -1.5, "viscous": viscous}, "time.step": 1e-9}
    rig = Rig(spec, shear, measure=["series"])
    heat = 0.1 * 1.5**2 * np.i0(0.2)
    assert rig.record()["epsK"] == pytest.approx(is_heated * heat)
    force = 0.1 * -1.5 * 0.2 * np.cos(rig.x)
    assert_allclose(rig.step(1)["uy"] / rig.t, is_stressed * force, atol=1e-7)


@pytest.mark.parametrize("gas", [IDEAL, ISOTHERMAL])
def test_the_energy_budget_counts_the_work_of_the_background_stress(gas):
    initial = {"lnrho": "0.2*sin(x)", "uy": "0.3*cos(x)", "ux": "0.1*sin(x)"}
    spec = {"mesh.x.n": 32, "gas": gas, "viscosity.nu": 0.1, "shear.rate": -1.5, "initial": initial}
    rig = Rig(spec, {"time.step": 0.02}, measure=["series"])
    rig.record()
    assert abs(rig.step(30).record()["energy_drift"]) < 1e-6


def test_hyperviscosity_damps_a_wave_on_a_stretched_axis():
    urms = maunder.run(SPECS / "09-hyper6-stretched.yaml")["series"]["urms"].values
    assert urms[-1] / urms[0] == pytest.approx(np.exp(-0.02), abs=0.002)
    assert (np.diff(urms) < 0).all()


@pytest.mark.parametrize(
    "mesh",
    [
        {"mesh.x": {"n": 48, "stretch": "s + 0.08*sin(2*pi*s)"}},
        {"mesh": {"x": {"n": 48}, "map": {"x": "x + 0.4*sin(x)"}}},
        *(
            {"mesh.x": {"n": 24, "range": [0, "pi"], "stretch": "exp(s)", "centred": centred}}
            | {"boundaries.x": walls()}
            for centred in (False, True)
        ),
    ],
)
def test_hyperresistivity_damps_at_its_rate_on_any_spacing(mesh):
    rig = Rig(mesh, {"magnetic.hyper6": 1e-3, "initial.ay": "sin(x)"})
    before = rig["ay"]
    assert_allclose((rig.step(20)["ay"] - before) / rig.t, -1e-3 * before, atol=4e-5)


@pytest.mark.parametrize("ends", ["periodic", "held", walls()])
def test_hyperviscosity_damps_noise_on_a_stretched_axis(ends):
    mesh = {"mesh.x": {"n": 16, "stretch": "s + 0.13*sin(2*pi*s)"}, "boundaries.x": ends}
    rig = Rig(mesh, {"gas.eos": "burgers", "viscosity.hyper6": 1, "initial.noise.u": 1e-9})
    sizes = [np.sqrt(rig.mesh.average(rig.step(30)["uy"] ** 2)) for _ in range(3)]
    assert sizes[2] < 1.01 * sizes[0]
