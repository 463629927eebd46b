"""Fluxes, angles and parities of outflows that are given by formulas."""

import numpy as np
import pytest

import maunder
from maunder.analysis import measure_outflow
from tests.solver.helpers import assert_close, small, sound_wave

RADIAL = {"ux": "x/r", "uz": "z/r"}


def given(initial, output=None, **sections):
    """The output of a run that is too short to change anything."""
    spec = small(
        mesh={
            "geometry": "cylindrical",
            "x": {"n": 64, "range": [0, 1.2]},
            "z": {"n": 128, "range": [-1.2, 1.2]},
        },
        boundaries={"x": {"lower": "axis", "upper": "open"}, "z": "open"},
        gas={"eos": "isothermal"},
        initial=initial,
        time={"end": 1e-12},
        output={"slices": 1} | (output or {}),
        **sections,
    )
    return maunder.run(spec)


def test_a_rotating_wind_that_is_the_same_in_all_directions():
    wind = measure_outflow(given(RADIAL | {"uy": "3*x", "rho": 2}), radius=1)
    assert_close(wind.mass.sum(), 4 * np.pi * 2, within=1e-3)
    assert_close(wind.angular_momentum.sum(), 8 * np.pi / 3 * 2 * 3, within=1e-3)
    assert wind.opening_angle == pytest.approx(60, abs=0.1)
    assert not wind.magnetic_energy.any()
    assert np.isnan(wind.parity)


def test_a_wind_that_favours_the_axis():
    # The flux per degree goes as sin θ cos⁶θ.
    wind = measure_outflow(given(RADIAL | {"rho": "1e-9 + (z/r)**6"}))
    assert wind.opening_angle == pytest.approx(np.degrees(np.arccos(0.5 ** (1 / 7))), abs=0.1)
    assert wind.peak_angle == pytest.approx(np.degrees(np.arctan(6**-0.5)), abs=1)


def test_an_inflow_has_no_opening_angle():
    assert np.isnan(measure_outflow(given({"ux": "-x", "uz": "-z"})).opening_angle)


def test_a_twisted_field_carries_angular_momentum_and_energy():
    # B = (0, −xz, 1), in a rigid rotation that takes no mass anywhere.
    initial = {"uy": "2*x", "ay": "x/2", "az": "x**2*z/2"}
    wind = measure_outflow(given(initial, magnetic={}), radius=1)
    torque = 2 * np.pi * 4 / 15
    assert_close(wind.angular_momentum.sum(), torque, within=1e-3)
    assert_close(wind.magnetic_energy.sum(), 2 * torque, within=1e-3)


@pytest.mark.parametrize(
    ("potential", "parity"),
    [
        ({"ay": "x*cos(z)", "az": "x**2*z"}, -1),
        ({"ay": "x*sin(z)", "az": "x**2"}, 1),
        ({"ay": "x*0.6", "az": "x**2/2"}, (0.72 - 1.44) / (0.72 + 1.44)),
    ],
    ids=["dipolar", "quadrupolar", "mixed"],
)
def test_parity_weighs_the_two_symmetries_by_their_energy(potential, parity):
    assert measure_outflow(given(potential, magnetic={})).parity == pytest.approx(parity, abs=0.01)


def test_what_cannot_be_measured_is_refused_with_the_mend():
    wind = given(RADIAL)
    for output, options, mend in (
        (maunder.run(sound_wave()), {}, "cylindrical mesh"),
        (given(RADIAL, {"slice_fields": ["rho", "ux"]}), {}, "lack uy, uz; add them"),
        (wind, {"radius": 2}, "radius up to 1.19"),
        (wind, {"start": 5}, "widen the window"),
    ):
        with pytest.raises(ValueError, match=mend):
            measure_outflow(output, **options)
