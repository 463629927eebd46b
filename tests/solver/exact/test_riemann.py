"""The exact Riemann solution, against tabulated values and the laws that it must obey."""

import numpy as np
import pytest

import maunder

Riemann = maunder.exact.Riemann

#: For each ratio: p and u at the contact, ρ to its left and to its right, and the shock's speed.
TUBES = {
    10: (0.276108, 0.878918, 0.462006, 0.178142, 2.003689),
    100: (0.057706, 1.683765, 0.180605, 0.024648, 2.833268),
    1000: (0.009444, 2.348667, 0.060966, 0.002884, 3.595145),
}
PAIRS = {
    "fan and shock": ((1, 0, 1), (0.125, 0, 0.1)),
    "shock and fan": ((0.2, 0.3, 0.05), (1, -0.1, 2)),
    "two shocks": ((1, 2, 1), (3, -1, 0.5)),
    "two fans": ((1, -1, 1), (2, 1.5, 0.7)),
    "contact alone": ((1, 0.5, 1), (4, 0.5, 1)),
}


def densities_and_fluxes(rho, u, p, gamma):
    """Of mass, momentum and energy."""
    energy = p / (gamma - 1) + rho * u**2 / 2
    return np.array([rho, rho * u, energy]), np.array([rho * u, rho * u**2 + p, (energy + p) * u])


@pytest.mark.parametrize("ratio", TUBES)
def test_shock_tubes_have_their_tabulated_plateaus(ratio):
    tube = Riemann((1, 0, 1), (1 / ratio, 0, 1 / ratio), gamma=5 / 3)
    u = tube.contact_velocity
    beside_contact = tube.profile([u - 1e-6, u + 1e-6], t=1).rho
    found = (tube.contact_pressure, u, *beside_contact, tube.front_speeds[1])
    assert found == pytest.approx(TUBES[ratio], abs=1e-6)


@pytest.mark.parametrize("ratio", [2, 1000])
def test_the_shock_obeys_the_jump_conditions(ratio):
    tube = Riemann((1, 0.2, 1), (1 / ratio, -0.1, 1 / ratio), gamma=1.4)
    speed = tube.front_speeds[1]
    sides = tube.profile([speed - 1e-9, speed + 1e-9], t=1)
    densities, fluxes = densities_and_fluxes(*sides, gamma=1.4)
    assert sides.rho[0] > 1.1 * sides.rho[1]
    np.testing.assert_allclose(np.diff(fluxes), speed * np.diff(densities), rtol=1e-12)


@pytest.mark.parametrize(("left", "right"), PAIRS.values(), ids=PAIRS)
def test_mass_momentum_and_energy_change_only_by_what_flows_in(left, right):
    edges, t = np.linspace(-1, 1, 400_001), 0.15
    profile = Riemann(left, right, gamma=1.4).profile((edges[1:] + edges[:-1]) / 2, t)
    total = 2 * densities_and_fluxes(*profile, gamma=1.4)[0].mean(axis=1)
    (on_left, inflow), (on_right, outflow) = (densities_and_fluxes(*s, 1.4) for s in (left, right))
    np.testing.assert_allclose(total, on_left + on_right + t * (inflow - outflow), atol=1e-4)


def test_at_first_the_two_states_are_as_given():
    profile = Riemann((1, 2, 3), (4, -5, 6)).profile([-1e-9, 1e-9], t=0)
    np.testing.assert_allclose(profile, [[1, 4], [2, -5], [3, 6]])


@pytest.mark.parametrize(
    ("left", "gamma", "cause"),
    [((1, -20, 1), 1.4, "vacuum"), ((0, 0, 1), 1.4, "positive"), ((1, 0, 1), 1, "gamma")],
)
def test_a_problem_without_a_solution_is_refused(left, gamma, cause):
    with pytest.raises(ValueError, match=cause):
        Riemann(left, (1, 0, 1), gamma)
