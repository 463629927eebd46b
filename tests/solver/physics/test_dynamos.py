"""The dynamo presets show what they claim to."""

import numpy as np
import pytest

import maunder
from tests.solver.helpers import NO_RECORDS


def slope(t, values):
    return np.polyfit(t, values, 1)[0]


def butterfly(end, **overrides):
    settings = {"time.end": end, "output": NO_RECORDS | {"averages": 1}, **overrides}
    return maunder.run("dynamo-wave", overrides=settings)["averages/z"].to_dataset()


@pytest.mark.parametrize("shear", [1, -1])
def test_an_alpha_omega_wave_grows_and_travels_as_theory_says(shear):
    alpha, eta = 0.05, 0.1
    expected = np.sqrt(alpha**2 - 1j * alpha * shear) - eta  # for modes exp(iz + λt)

    means = butterfly(80, **{"mean_field.alpha_quenching": 0, "shear.rate": shear})

    late = means.sel(t=slice(40, None))  # the other root has died away
    mode = (late.by * np.exp(-1j * late.z)).mean("z").values
    assert slope(late.t, np.log(np.abs(mode))) == pytest.approx(expected.real, rel=0.01)
    speed = -slope(late.t, np.unwrap(np.angle(mode)))
    assert speed == pytest.approx(-expected.imag, rel=0.01)
    assert np.sign(speed) == np.sign(alpha * shear)


def test_quenching_halts_the_wave_where_alpha_is_marginal():
    # Onset needs αS = 2η²k³, which is α/2.5, so B² is about 1.5.
    late = butterfly(500).sel(t=slice(400, None))
    strength = np.sqrt((late.brms**2).mean("z"))
    assert float(strength.mean()) == pytest.approx(np.sqrt(1.5), rel=0.3)
    assert abs(slope(late.t, np.log(strength))) < 1e-3
