"""The integrated wind against closed forms, and against the conservation laws."""

from functools import partial

import numpy as np
import pytest
from scipy.integrate import cumulative_simpson
from scipy.special import gammainc

from maunder import exact
from maunder.exact.driven_wind import DrivenWind, WindGas

R = np.linspace(0, 4, 4001)
ISOTHERMAL = WindGas(is_comoving=True)
POLYTROPIC = WindGas(5 / 3)
IDEAL = WindGas(5 / 3, is_ideal=True)


def well(r, gm=2):
    return -gm * (r**5 + 0.4**5) ** -0.2


def gaussian(total, width=0.15):
    return lambda r: total * np.exp(-((r / width) ** 2)) / (np.pi**1.5 * width**3)


def integral(slope):
    return cumulative_simpson(slope, x=R, initial=0)


@pytest.mark.parametrize("is_comoving", [False, True])
@pytest.mark.parametrize(
    ("source", "within"),
    [(gaussian(7, 0.17), 2e-6), (lambda r: (abs(r - 0.3) < 0.1) * 7 / (0.224 / 3 * np.pi), 1e-3)],
    ids=["smooth", "hollow and sharp"],
)
def test_outside_its_source_an_isothermal_wind_is_parkers(is_comoving, source, within):
    wind = DrivenWind(WindGas(cs0=1.2, is_comoving=is_comoving), 40, partial(well, gm=3), source)
    parker = exact.ParkerWind(gm=3, sound_speed=1.2, mass_loss=7, softening=0.4)
    r = np.append(np.geomspace(0.8, 40, 200), parker.sonic_radius)
    assert wind.sonic_radius == pytest.approx(parker.sonic_radius, rel=1e-6)
    np.testing.assert_allclose(wind.profile(r)[:2], parker.profile(r), rtol=within)


def test_comoving_mass_keeps_bernoullis_constant_through_the_source():
    gas = WindGas(1.5, cs0=1.3, rho0=2, is_comoving=True)
    rho, u, p = DrivenWind(gas, 4, well, gaussian(10)).profile(R)
    assert np.ptp(u**2 / 2 + 3 * p / rho + well(R)) < 1e-5
    np.testing.assert_allclose(p, 2 * 1.3**2 / 1.5 * (rho / 2) ** 1.5)


def test_the_polytropic_wind_is_that_of_an_independent_program():
    wind = DrivenWind(POLYTROPIC, 4, well, gaussian(10))
    rho, u, p = wind.profile(2)
    assert wind.sonic_radius == pytest.approx(0.23046, abs=1e-5)
    assert (u, u**2 / 2 + 2.5 * p / rho + well(2)) == pytest.approx((1.8623, 1.0718), abs=1e-4)


def test_each_unit_of_mass_carries_off_the_energy_that_it_was_given():
    rho, u, p = DrivenWind(IDEAL, 4, well, gaussian(10), gaussian(60)).profile(r := R[1000:])
    given = 60 / 10 + integral(4 * np.pi * R**2 * gaussian(1)(R) * well(R))[-1]
    np.testing.assert_allclose(u**2 / 2 + 2.5 * p / rho + well(r), given, atol=1e-6)
    assert np.ptp(np.log(p / rho ** (5 / 3))) < 1e-6


@pytest.mark.parametrize("gas", [WindGas(), POLYTROPIC, IDEAL, WindGas(1.3, is_ideal=True)])
def test_mass_and_momentum_balance_through_the_source(gas):
    rho, u, p = DrivenWind(gas, 4, well, gaussian(10), gaussian(60, 0.2)).profile(R)
    mass = 10 * gammainc(1.5, (R / 0.15) ** 2)
    np.testing.assert_allclose(4 * np.pi * R**2 * rho * u, mass, rtol=1e-6)
    gravity = 2 * R**4 * (R**5 + 0.4**5) ** -1.2
    momentum = R**2 * (rho * u**2 + p)
    np.testing.assert_allclose(momentum, integral(2 * R * p - R**2 * rho * gravity), atol=1e-5)
    assert np.count_nonzero(np.diff(rho * u**2 > gas.gamma * p)) == 1


def test_a_uniform_ball_without_gravity_is_sonic_at_its_rim():
    def ball(r):
        return 1.0 * (r < 1)

    wind = DrivenWind(IDEAL, 4, np.zeros_like, ball, ball)
    rho, u, p = wind.profile(r := np.array([0.01, 0.3, 0.6, 0.9, 1.1, 2, 4]))
    mach2 = rho * u**2 / (5 / 3 * p)
    inside = ((5 + 1 / mach2) / 6) ** (-9 / 14) * ((1 + 3 / mach2) / 4) ** (1 / 7)
    outside = ((mach2 + 3) / 4) / mach2**0.25
    assert wind.sonic_radius == pytest.approx(1, rel=1e-3)
    np.testing.assert_allclose(np.where(r < 1, inside, outside), r, rtol=1e-3)


def test_there_is_no_wind_in_a_hollow_source_or_beyond_the_edge():
    wind = DrivenWind(ISOTHERMAL, 4, well, lambda r: 1.0 * (abs(r - 0.4) < 0.1))
    assert list(np.isfinite(wind.profile([0, 0.29, 0.31, 4, 4.1])[1])) == [0, 0, 1, 1, 0]


@pytest.mark.parametrize(
    ("gas", "potential", "sources", "message"),
    [
        (IDEAL, well, (gaussian(10), gaussian(35)), "bound"),
        (IDEAL, well, (gaussian(10), gaussian(49)), "Bernoulli constant is negative"),
        (POLYTROPIC, well, (gaussian(1),), "needs a shock"),
        (ISOTHERMAL, well, (gaussian(1, 0.12),), "a shock could stand"),
        (ISOTHERMAL, partial(well, gm=20), (gaussian(1),), "no sonic point"),
        (ISOTHERMAL, well, (gaussian(-1),), "no sink"),
        (ISOTHERMAL, well, (lambda r: np.sqrt(r - 1e-3),), "source of mass"),
        (POLYTROPIC, well, (lambda r: gaussian(20)(r) * np.sin(1e4 * r) ** 2,), "too rough"),
    ],
)
def test_what_has_no_one_smooth_wind_is_refused(gas, potential, sources, message):
    with pytest.raises(ValueError, match=message):
        DrivenWind(gas, 4, potential, *sources)
