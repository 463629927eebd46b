"""Each exact solution against the equations that it claims to solve."""

import doctest
import pkgutil
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from maunder import exact

X = np.linspace(-2, 2, 41)


def slope(f, at, h=1e-3):
    a, b, c, d = (np.array(f(at + n * h)) for n in (-2, -1, 1, 2))
    return (a - 8 * b + 8 * c - d) / (12 * h)


def derivatives(profile, t):
    """f, ∂f/∂t, f′ and f″."""

    def prime(x):
        return slope(lambda x: profile(x, t), x)

    return profile(X, t), slope(lambda t: profile(X, t), t), prime(X), slope(prime, X)


@pytest.mark.parametrize("mach", [1, 1 + 1e-9, 1.5, 100, 1e6])
@pytest.mark.parametrize(
    ("gamma", "polytropic"), [(5 / 3, False), (1.0001, False), (5 / 3, True), (1, True), (3, True)]
)
def test_a_shock_conserves_what_it_should(mach, gamma, polytropic):
    shock, speed = exact.RankineHugoniot(mach, gamma, polytropic), mach * gamma**0.5
    rho, u, p = shock.density_ratio, speed * shock.velocity_ratio, shock.pressure_ratio
    assert rho > 1 or mach == 1
    assert (rho * u, rho * u**2 + p) == pytest.approx((speed, speed**2 + 1), rel=1e-11)
    assert p == pytest.approx((rho * np.exp(shock.entropy_jump)) ** gamma, rel=1e-11)
    if not polytropic:
        heat = gamma / (gamma - 1)
        assert u**2 / 2 + heat * p / rho == pytest.approx(speed**2 / 2 + heat, rel=1e-10)


def test_the_kink_solves_burgers_equation():
    kink = exact.BurgersKink(left=1.7, right=-0.4, nu=0.2)
    u, rate, first, second = derivatives(kink.profile, t=0.6)
    assert rate == pytest.approx(-u * first + 0.2 * second, abs=1e-8)
    assert kink.profile([-99, 99], 0) == pytest.approx([1.7, -0.4])


@pytest.mark.parametrize(
    "nu", [0, 0.1, 1.5 * 1.3 / 2, 5], ids=["free", "damped", "critical", "over"]
)
def test_sound_solves_the_linear_equations(nu):
    wave = exact.SoundWave(wavenumber=2, speed=1.3, u=1 + 2j, lnrho=-0.5, nu=nu)
    _, rate, first, second = derivatives(wave.profile, t=0.4)
    assert rate[0] == pytest.approx(-(1.3**2) * first[1] + 4 / 3 * nu * second[0], abs=1e-7)
    assert rate[1] == pytest.approx(-first[0], abs=1e-7)
    assert wave.profile(X, 0)[0] == pytest.approx(np.cos(2 * X) - 2 * np.sin(2 * X))


@pytest.mark.parametrize(("nu", "eta"), [(0, 0), (0.1, 0.3), (1, 0), (0, 4)])
def test_an_alfven_wave_solves_its_equations(nu, eta):
    wave = exact.AlfvenWave(wavenumber=2, speed=1, u=1j, b=0.5, nu=nu, eta=eta)
    _, rate, first, second = derivatives(wave.profile, t=0.4)
    assert rate[0] == pytest.approx(first[1] + nu * second[0], abs=1e-7)
    assert rate[1] == pytest.approx(first[0] + eta * second[1], abs=1e-7)
    assert wave.profile(X, 0)[1] == pytest.approx(0.5 * np.cos(2 * X))


@pytest.mark.parametrize(("softening", "order"), [(0, 5), (0.4, 5), (0.1, 2)])
def test_parkers_wind_is_steady_and_transonic(softening, order):
    wind = exact.ParkerWind(gm=3, sound_speed=1.2, mass_loss=7, softening=softening, order=order)
    r = wind.sonic_radius * np.array([0.6, 0.9, 1, 1.1, 3, 30])
    (rho, u), (rho_slope, u_slope) = wind.profile(r), slope(wind.profile, r)
    gravity = slope(lambda r: 3 * (r**order + softening**order) ** (-1 / order), r)
    assert u * u_slope == pytest.approx(-(1.2**2) * rho_slope / rho + gravity, abs=1e-7)
    assert 4 * np.pi * r**2 * rho * u == pytest.approx(7)
    assert u[2] == pytest.approx(1.2)
    assert np.all(np.diff(u) > 0)


@pytest.mark.parametrize(
    ("alpha", "eta", "quenching", "seed"),
    [
        pytest.param(0.3, 0.01, 2, 1e-3, id="saturating"),
        pytest.param(0.3, 0.01, 2, 5, id="from above"),
        pytest.param(0.3, 0.01, 2, 4.5**0.5, id="saturated"),
        pytest.param(0.3, 0.01, 0, 1e-3, id="unquenched"),
        pytest.param(0.3, 0, 2, 1e-3, id="ideal"),
        pytest.param(0.12, 0.01, 2, 1, id="marginal"),
        pytest.param(0.11, 0.01, 2, 1, id="too weak"),
        pytest.param(-0.3, 0.01, 2, 1, id="other hand"),
    ],
)
def test_the_dynamo_solves_the_mean_field_equation(alpha, eta, quenching, seed):
    def growth(t, log_b):
        return (2 * alpha - 4 * 0.05) / (1 + quenching * np.exp(2 * log_b)) - 4 * eta

    dynamo, times = exact.QuenchedDynamo(alpha, eta, seed, 0.05, quenching, 2), [0, 1, 30, 300]
    solved = solve_ivp(growth, (0, 300), [np.log(seed)], "DOP853", times, rtol=1e-12, atol=1e-12)
    assert np.log([dynamo.strength(t) for t in times]) == pytest.approx(solved.y[0], abs=1e-8)
    b, (bx_slope, by_slope) = dynamo.profile(X, 1), slope(lambda z: dynamo.profile(z, 1), X)
    assert np.array([-by_slope, bx_slope]) == pytest.approx(2 * np.array(b), abs=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: exact.RankineHugoniot(0.5), "Mach number"),
        (lambda: exact.BurgersKink(0, 1, 0.1), "higher speed on its left"),
        (lambda: exact.ParkerWind(gm=2, softening=2), "too shallow"),
        (lambda: exact.QuenchedDynamo(1, 0.1, seed=0), "seed"),
        (lambda: exact.effective_wavenumber("order7", 1), "choose from order2"),
        (lambda: exact.effective_wavenumber("order6", 4), "from 0 to π"),
        (lambda: exact.truncation_error("order6", 3), "1 or 2"),
        (lambda: exact.truncation_error("spectral"), "no truncation error"),
    ],
)
def test_impossible_parameters_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_examples_in_the_docstrings():
    modules = pkgutil.iter_modules(exact.__path__, "maunder.exact.")
    results = [doctest.testmod(import_module(module.name)) for module in modules]
    assert sum(result.attempted for result in results) > 5
    assert not any(result.failed for result in results)


def test_importing_loads_neither_numba_nor_scipy():
    code = "import sys, maunder.exact; sys.exit('numba' in sys.modules or 'scipy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
