"""Diffusion damps at the right rate, and what it takes from the flow and the field is heat."""

import numpy as np
import pytest

import maunder
from tests.solver.helpers import assert_close, box, final_state, last, small


def test_a_shear_wave_decays_at_nu_k_squared():
    state = final_state(
        small(
            mesh=box(x=48),
            gas={"eos": "isothermal"},
            viscosity={"nu": 0.1},
            initial={"uy": "sin(2*x)"},
            time={"end": 1, "step": 0.02},
        )
    )
    assert_close(state.uy, np.sin(2 * state.x) * np.exp(-0.4), within=1e-6)


def test_viscosity_damps_sound_at_two_thirds_of_nu_k_squared():
    rate = 2 / 3 * 0.3
    frequency = np.sqrt(1 - rate**2)
    state = final_state(
        small(
            mesh=box(x=32),
            gas={"eos": "isothermal"},
            viscosity={"nu": 0.3},
            initial={"lnrho": "1e-7*cos(x)"},
            time={"end": 1, "step": 0.02},
        )
    )
    amplitude = 1e-7 * np.exp(-rate) * np.sin(frequency) / frequency
    assert_close(state.ux, amplitude * np.sin(state.x), within=1e-5)


@pytest.mark.parametrize("gauge", ["resistive", "weyl"])
def test_a_field_decays_at_eta_k_squared(gauge):
    state = final_state(
        small(
            mesh=box(y=48),
            magnetic={"eta": 0.1, "gauge": gauge},
            initial={"az": "sin(2*y)", "ay": "sin(2*y)"},
            time={"end": 1, "step": 0.02},
        )
    )
    wave = np.sin(2 * state.y)
    assert_close(state.az, wave * np.exp(-0.4), within=1e-6)
    # A along its own wave vector makes no field, and only the resistive gauge smooths it.
    assert_close(state.ay, wave * (np.exp(-0.4) if gauge == "resistive" else 1), within=1e-6)


def test_a_warm_patch_at_even_pressure_cools_at_chi_k_squared():
    # Sound is so fast that the pressure stays even, but for a share (χk/cs)² of the patch.
    state = final_state(
        small(
            mesh=box(x=16),
            gas={"eos": "ideal", "cs0": 10},
            conduction={"chi": 0.2},
            initial={"ss": "1e-6*sin(x)", "lnrho": "-1e-6*sin(x)"},
            time={"end": 2},
        )
    )
    assert_close(state.ss, 1e-6 * np.sin(state.x) * np.exp(-0.4), within=1e-3)


@pytest.mark.parametrize(
    ("source", "physics"),
    [
        ("ekin", {"viscosity": {"nu": 0.2}, "initial": {"uy": "0.5*sin(x)", "ux": "0.1*cos(x)"}}),
        ("emag", {"magnetic": {"eta": 0.2}, "initial": {"az": "0.5*sin(x)"}}),
    ],
)
def test_the_energy_that_diffusion_takes_becomes_heat(source, physics):
    series = maunder.run(
        small(
            mesh=box(x=48),
            gas={"eos": "ideal", "gamma": 1.4, "cp": 2.5, "rho0": 1.5},
            conduction={"chi": 0.05},
            time={"end": 1, "step": 0.01},
            output={"series": 1},
            **physics,
        )
    )["series"]
    lost = float(series[source][0] - series[source][-1])
    assert lost > 0.25 * series[source][0]
    assert abs(series.etot[-1] - series.etot[0]) < 1e-4 * lost


def test_both_gauges_give_the_same_field():
    def evolve(gauge):
        spec = small(
            mesh=box(x=32, y=32),
            gas={"eos": "isothermal"},
            magnetic={"eta": 0.1, "gauge": gauge},
            initial={"ux": "0.1*sin(y)", "ax": "0.1*sin(x + y)", "az": "0.1*cos(x)"},
            time={"end": 1, "step": 0.05},
            output={"slices": 1, "slice_fields": ["ax", "bx", "by", "bz"]},
        )
        return last(maunder.run(spec), "slices")

    resistive, weyl = evolve("resistive"), evolve("weyl")
    assert np.abs(resistive.ax - weyl.ax).max() > 5e-3
    for name in ("bx", "by", "bz"):
        assert_close(resistive[name], weyl[name], within=1e-4)
