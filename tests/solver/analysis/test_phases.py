"""The exponential phase of series whose rate is known, since they are made from it."""

import numpy as np
import pytest
import xarray as xr

from maunder.analysis import fit_growth
from maunder.analysis.phases import exponential_phase

RATE = 0.067
t = np.linspace(0, 600, 601)


def saturating(seed=1e-6, t=t):
    """The solution of dB/dt = λB(1 − B²)."""
    return (1 + np.exp(-2 * RATE * t) / seed**2) ** -0.5


def rate_of(values, t=t):
    series = xr.DataArray(values, {"t": t}, name="brms")
    return fit_growth(series, *exponential_phase(series)).rate


KNOWN = {
    "growth alone": (np.exp(RATE * t), RATE),
    "growth by a few per cent": (np.exp(1e-4 * t), 1e-4),
    "saturation": (saturating(), RATE),
    "saturation from a strong seed": (saturating(0.01), RATE),
    "a seed that first decays": (np.hypot(saturating(), 1e-3 * np.exp(-0.3 * t)), RATE),
    "or first grows faster": (saturating() * np.exp(4 * np.tanh(t / 8)), RATE),
    "a slow rise after saturation": (saturating() * np.interp(t, [200, 600], [1, 3]), RATE),
    "decay after saturation": (saturating() * np.exp(-0.1 * np.maximum(t - 250, 0)), RATE),
    "beats": (saturating() * np.sqrt(1 + 0.8 * np.cos(0.3 * t)), RATE),
    "changes of sign": (saturating() * np.cos(0.3 * t), RATE),
    "slow growth after a transient": (np.hypot(np.exp(0.002 * t), 30 * np.exp(-0.1 * t)), 0.002),
    "decay alone": (np.exp(-RATE * t), -RATE),
    "decay of two modes": (np.exp(-0.01 * t) + 1e4 * np.exp(-0.1 * t), -0.01),
    "decay to round-off": (np.exp(-0.2 * t) + 1e-16, -0.2),
    "decay after amplification": (np.exp(3 * np.tanh(t / 20) - 0.02 * t), -0.02),
    "a start at zero and an end in NaN": (np.where(t < 500, saturating() * (t > 0), np.nan), RATE),
    "no change": (np.ones_like(t), 0),
}


@pytest.mark.parametrize(("values", "rate"), KNOWN.values(), ids=KNOWN)
def test_the_rate_is_that_of_the_exponential_phase(values, rate):
    assert rate_of(values) == pytest.approx(rate, rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_noise_does_not_hide_the_phase_or_make_one(seed):
    white = np.random.default_rng(seed).normal(size=len(t) + 9)
    lasting = np.convolve(white, np.ones(10) / 10**0.5, "valid")
    for noise in (np.exp(0.3 * white[9:]), np.exp(0.2 * lasting)):
        assert rate_of(saturating() * noise) == pytest.approx(RATE, rel=0.05)
        with pytest.raises(ValueError, match="no exponential phase"):
            rate_of(noise)


def test_units_and_uneven_records_and_a_long_tail_do_not_matter():
    times = np.sort(np.random.default_rng(1).uniform(0, 20_000, 20_000))
    found = rate_of(1e-20 * saturating(t=times), 1e15 * times)
    assert 1e15 * found == pytest.approx(RATE, rel=0.01)


NONE = {
    "winding up by shear": np.hypot(1, t),
    "a power law": 1 / (1 + t),
    "a Gaussian": np.exp(-((t / 200) ** 2)),
    "an oscillation": 1.1 + np.sin(0.05 * t),
    "an approach to a limit": 1 - np.exp(-t / 60),
    "a jump": 1.0 + 100 * (t > 240),
    "a transient and then nothing": np.hypot(1, 30 * np.exp(-0.1 * t)),
}


@pytest.mark.parametrize("values", NONE.values(), ids=NONE)
def test_what_is_not_exponential_gets_no_rate(values):
    with pytest.raises(ValueError, match="brms has no exponential phase"):
        rate_of(values)
