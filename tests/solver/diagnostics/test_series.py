"""Each series against its exact value."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import maunder
from tests.solver.helpers import box
from tests.solver.physics.rig import IDEAL, ISOTHERMAL, Rig, spec_of

RHO, CS = 1.7, 1.3
#: B = 2A, and J = 2B.
BELTRAMI = {"ax": "0.3*sin(2*z)", "ay": "0.3*cos(2*z)"}
B2 = 0.36


def series(*documents):
    exact = {"numerics.derivative": "spectral"}
    return Rig(exact, *documents, measure=["series"]).record()


def test_viscous_dissipation_of_a_shear_wave_and_a_compression():
    found = series(
        {
            "mesh": box(x=512),
            "gas": IDEAL,
            "viscosity": {"nu": 0.02, "mu": 0.05, "bulk": 0.07, "hyper4": 1e-3, "hyper6": 1e-4},
            "initial": {"rho": RHO, "ux": "0.2*sin(2*x)", "uy": "0.5*cos(3*x)"},
        }
    )
    mu, along, across = RHO * 0.02 + 0.05, 0.2**2 / 2, 0.5**2 / 2
    assert found.epsK == approx(mu * 9 * across + (4 / 3 * mu + RHO * 0.07) * 4 * along)
    hyper = sum(u2 * (1e-3 * k**4 + 1e-4 * k**6) for k, u2 in ((2, along), (3, across)))
    assert found.epsK_hyper == approx(RHO * hyper, rel=1e-3)


def test_a_burgers_gas_dissipates_by_its_own_viscous_force():
    flow = {"gas.eos": "burgers", "viscosity.nu": 0.1, "initial.ux": "sin(2*x)"}
    assert series({"mesh": box(x=16)}, flow).epsK == approx(0.1 * 4 / 2)


def test_a_beltrami_field():
    found = series(
        {
            "mesh": box(x=4, y=6, z=256),
            "magnetic": {"eta": 0.01, "hyper4": 1e-3},
            "mean_field": {"eta_turbulent": 0.2, "eta_quenching": 3},
            "initial": BELTRAMI,
        }
    )
    exact = {
        "abm": B2 / 2,
        "jbm": 2 * B2,
        "helicity_length": 1 / 2,
        "epsM": 0.01 * 4 * B2,
        "epsM_hyper": 1e-3 * 16 * B2,
        "epsM_mf": 0.2 / (1 + 3 * B2) * 4 * B2,
        "bmz": 0.6,
        "jmz": 1.2,
        "emz": B2 / 2,
        "filling_z": 1,
        **dict.fromkeys(("emx", "emy", "jmx", "filling_x", "filling"), 0),
    }
    assert {name: found[name].item() for name in exact} == approx(exact)


def test_each_mean_field_keeps_only_what_varies_along_its_axis():
    found = series(
        {
            "mesh": box(x=8, y=10, z=12),
            "magnetic.imposed": [0, 0.5, 0],
            "initial": {"ay": "sin(x)", "az": "2*sin(y)", "ax": "3*sin(z) + cos(y + z)"},
        }
    )
    squares = {"x": 1 / 2 + 0.25, "y": 4 / 2 + 0.25, "z": 9 / 2 + 0.25}
    whole = 14 / 2 + 1 + 0.25
    for axis, square in squares.items():
        assert found[f"em{axis}"] == approx(square / 2)
        assert found[f"filling_{axis}"] == approx(square / whole)
    assert [found.bxm, found.bym, found.bzm, found.filling] == approx([0, 0.5, 0, 0.25 / whole])


def test_ambipolar_dissipation():
    gas = {"gas": ISOTHERMAL, "initial": {"rho": RHO, "ay": "sin(x)"}, "magnetic.ambipolar": 0.3}
    assert series({"mesh": box(x=16)}, gas).epsAD == approx(0.3 / 8 / RHO)


def test_stresses_and_alpha():
    found = series(
        {
            "mesh": box(z=16),
            "gas": ISOTHERMAL,
            "magnetic": {},
            "shear.rate": -1.5,
            "initial": {"rho": RHO, "ux": "0.2*sin(z)", "uy": "0.3*sin(z)"},
            "initial.ax": "0.4*sin(z)",
            "initial.ay": "0.5*sin(z)",
        }
    )
    assert found.reynolds_stress == approx(RHO * 0.03)
    assert found.maxwell_stress == approx(0.1)
    assert found.alpha_ss == approx((RHO * 0.03 + 0.1) / (RHO * CS**2))


def test_mach_and_mesh_reynolds_numbers():
    found = series(
        {
            "mesh": box(x=16, y=8),
            "gas": IDEAL,
            "viscosity.nu": 0.02,
            "magnetic.hyper4": 1e-3,
            "initial": {"rho": RHO, "ss": -0.5, "ux": 0.3, "uz": 0.4},
        }
    )
    assert found.mach == approx(0.5 / (CS * np.exp(-0.5 * 1.4 / 2.5 / 2)))
    assert found.mesh_reynolds == approx(0.5 * (np.pi / 4) / 0.02)
    assert found.mesh_reynolds_magnetic == approx(0.5 * (np.pi / 4) / (1e-3 * 4**2))


def test_a_held_mesh_reynolds_number_is_the_one_reported():
    held = {"gas": ISOTHERMAL, "viscosity.mesh_reynolds": 20, "initial.uy": "0.1*sin(x)"}
    assert series({"mesh": box(x=16)}, held).mesh_reynolds == approx(20)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({}, "the speed of sound"),
        ({"initial.ux": 9}, "the flow speed"),
        ({"viscosity.nu": 9}, "viscosity"),
        ({"conduction.chi": 9}, "heat conduction"),
        ({"magnetic.eta": 9}, "magnetic diffusion"),
        ({"rotation.omega": [0, 0, 9]}, "rotation, shear and free fall"),
        ({"time.step": 1e-3}, "time.step"),
        ({"time.max_step": 1e-3}, "time.max_step"),
        ({"time.max_step": 9}, "the speed of sound"),
    ],
)
def test_the_limit_that_sets_the_step_is_named(change, cause):
    limit = series({"mesh": box(x=16), "gas": IDEAL}, change).dt_limit
    assert limit.attrs["causes"][limit.item()] == cause


@pytest.mark.parametrize("alpha", [0, 0.2])
def test_the_helicity_budget_is_what_resistivity_does_not_explain(alpha):
    field = {"mesh": box(z=32), "magnetic.eta": 0.05, "mean_field.alpha": alpha}
    rig = Rig(field, {"initial": BELTRAMI, "time": {"end": 1, "step": 0.01}}, measure=["series"])
    rig.record()
    rate = 2 * (2 * alpha - 4 * 0.05)
    gain = 2 * alpha * B2 * np.expm1(rate) / rate
    assert rig.finish().record().helicity_budget == approx(gain, rel=1e-4, abs=1e-6)


CUSTOM = {
    "mesh": box(x=16),
    "define": {"lift": 3, "p": 5},
    "gas": IDEAL,
    "initial": {"rho": RHO, "ux": "0.2*cos(x - dx/2)"},
    "time": {"end": 0.01},
}


def test_custom_series_are_stored_under_their_own_prefix(tmp_path):
    asked = {
        "urms": "rho*ux**2",
        "t": "lift*t + p",
        "moment": "x*x",
        "swing": {"formula": "ux", "take": "rms"},
        "top": {"formula": "ux - lift", "take": "max"},
        "bottom": {"formula": "ux + T", "take": "min"},
    }
    spec = spec_of(CUSTOM, {"output": {"series": 1, "custom_series": asked}})
    found = maunder.run(spec, tmp_path / "run", threads=1).series
    exact = [RHO * 0.02, 5, np.pi**2 / 3 * 255 / 256, 0.02**0.5, -2.8, CS**2 / 0.4 / 2.5 - 0.2]
    assert [found[f"custom_{name}"][0] for name in asked] == approx(exact)
    assert found.custom_t[-1] == approx(5.03)
    assert found.urms[0] == approx(0.02**0.5)


@pytest.mark.parametrize(
    ("asked", "mend"),
    [
        ({"../up": "ux"}, "cannot name a series"),
        ({"zarr.json": "ux"}, "cannot name a series"),
        ({"Mixed": "ux"}, "cannot name a series"),
        ({"": "ux"}, "cannot name a series"),
        ({"a": "bx"}, "unknown name 'bx'"),
        ({"a": "rhoo"}, "did you mean 'rho'"),
        ({"a": "ux.real"}, "not allowed in a formula"),
        ({"a": "log(-x)"}, "make it a finite number"),
        ({"a": ["ux"]}, "give a formula"),
        ({"a": {"formula": "ux", "take": "median"}}, "mean"),
        ({f"a{n}": "ux" for n in range(33)}, "remove some"),
    ],
)
def test_a_bad_custom_series_is_refused_with_its_mend(asked, mend):
    with pytest.raises(maunder.SpecError, match=f"(?s)output.custom_series.*{mend}"):
        spec_of(CUSTOM, {"output.custom_series": asked})
