"""Random helical forcing."""

import numpy as np
import pytest

import maunder
from tests.solver.helpers import EVERY_STEP, box, small

CUBE = box(x=12, y=12, z=12)
TALL = CUBE | {"z": {"n": 24, "range": [0, "4*pi"]}}


def shell(spec):
    spec = maunder.load_spec(spec)
    return spec.forcing.wave_vectors(spec.mesh)


def forced(mesh=CUBE, helicity=0, cs0=1, step=0.01, steps=1, seed=1):
    return small(
        mesh=mesh,
        gas={"eos": "isothermal", "cs0": cs0},
        forcing={"amplitude": 1e-3, "wavenumber": 3, "helicity": helicity},
        time={"end": step * steps, "step": step},
        output={"series": EVERY_STEP},
        seed=seed,
    )


@pytest.mark.parametrize(("wavenumber", "count", "mean"), [(3, 98, 3.134), (5, 350, 5.098)])
def test_a_shell_holds_the_wave_vectors_that_the_pencil_code_lists(wavenumber, count, mean):
    k = shell({"preset": "helical-dynamo", "forcing": {"wavenumber": wavenumber}})
    assert len(np.unique(k, axis=0)) == len(k) == count
    assert np.linalg.norm(k, axis=1).mean() == pytest.approx(mean, abs=5e-4)


def test_wave_vectors_fit_a_box_that_is_not_a_cube():
    waves_per_side = shell(forced(TALL)) * [1, 1, 2]
    np.testing.assert_allclose(waves_per_side, waves_per_side.round(), atol=1e-12)
    assert set(waves_per_side[:, 2].round()) == set(range(-6, 7))


@pytest.mark.parametrize(
    "change", [{}, {"step": 0.001}, {"mesh": TALL}, {"cs0": 2}, {"helicity": 1}, {"helicity": 0.5}]
)
def test_one_kick_injects_the_stated_power(change):
    spec = forced(**change)
    k = np.linalg.norm(shell(spec), axis=1).mean()
    series = maunder.run(spec)["series"]
    power = float(series.ekin[-1] / series.t[-1])
    assert power == pytest.approx(1e-3**2 * spec["gas"]["cs0"] ** 3 * k / 4, rel=1e-10)


def test_kicks_add_up_as_a_random_walk():
    # Kicks that share a wave vector add with random phases, which scatters the sum by about 10%.
    series = maunder.run(forced(steps=60))["series"]
    assert float(series.ekin[-1]) == pytest.approx(1e-3**2 * 3.134 / 4 * 0.6, rel=0.3)


@pytest.mark.parametrize("sign", [1, 0, -1])
def test_the_flow_has_the_helicity_of_the_force(sign):
    end = maunder.run(forced(helicity=sign))["series"].to_dataset().isel(t=-1)
    assert float(end.oum / (end.orms * end.urms)) == pytest.approx(sign, abs=0.01)


def test_another_seed_gives_another_flow():
    first, second = (maunder.run(forced(seed=seed))["snapshots"].ux.values for seed in (1, 2))
    assert not np.allclose(first, second)


def test_an_empty_shell_is_refused():
    with pytest.raises(maunder.SpecError, match=r"forcing\.wavenumber: no wave vector"):
        maunder.load_spec(forced(), {"forcing.wavenumber": 1.2, "forcing.width": 0.1})
