"""Series, plane averages and slices of a state that is known in closed form."""

import numpy as np
import pytest

import maunder
from tests.solver.helpers import WALLS, assert_close, box, last, small


@pytest.fixture(scope="module")
def start():
    """The first record of each group. The field is (−cos z, 0, cos x)."""
    spec = small(
        mesh=box(x=24, y=10, z=28),
        gas={"eos": "isothermal"},
        magnetic={"eta": 0},
        initial={
            "rho": "2 + cos(y)",
            "ux": "sin(x) + 2*cos(y) + 3*sin(z)",
            "uz": "sin(x)*(2 + cos(z))",
            "ay": "sin(z) + sin(x)",
        },
        time={"end": 1e-6},
        output={"series": 1, "averages": 1, "slices": 1, "slice_planes": {"x": 1, "z": -2}},
    )
    return maunder.run(spec).isel(t=0)


def test_series_are_volume_averages(start):
    expected = {"urms": np.sqrt(9.25), "rhom": 2, "ekin": 9.25, "brms": 1, "emag": 0.5, "jrms": 1}
    expected |= {"bmx": np.sqrt(0.5), "bmy": 0, "bmz": np.sqrt(0.5)}
    found = {name: float(start["series"][name]) for name in expected}
    assert found == pytest.approx(expected, abs=1e-5)


def test_every_variable_has_a_long_name(start):
    for group in start.leaves:
        assert all(variable.attrs["long_name"] for variable in group.variables.values())


def test_plane_averages_keep_what_varies_along_their_axis(start):
    x, y, z = (start[f"averages/{axis}"] for axis in "xyz")
    assert_close(x.ux, np.sin(x.x), within=1e-12)
    assert_close(y.ux, 2 * np.cos(y.y), within=1e-12)
    assert_close(z.ux, 3 * np.sin(z.z), within=1e-12)
    assert_close(z.uzrms, (2 + np.cos(z.z)) / np.sqrt(2), within=1e-12)
    assert_close(z.bx, -np.cos(z.z), within=1e-5)
    assert_close(x.bz, np.cos(x.x), within=1e-5)


@pytest.mark.parametrize(
    ("plane", "across", "place"), [("yz", "x", 1), ("xz", "y", 0), ("xy", "z", -2)]
)
def test_a_slice_is_the_nearest_plane_and_says_where_it_is(start, plane, across, place):
    slices = start["slices"]
    cut = slices[f"ux_{plane}"]
    at = {axis: slices[axis] for axis in plane} | {across: cut.attrs[across]}
    assert abs(at[across] - place) <= np.pi / slices.sizes[across] + 1e-12
    exact = np.sin(at["x"]) + 2 * np.cos(at["y"]) + 3 * np.sin(at["z"])
    assert_close(cut, exact.transpose(*cut.dims), within=1e-12)


def test_a_point_on_a_wall_counts_for_half_a_cell():
    spec = small(
        mesh={"z": {"n": 9, "range": [0, "pi"]}},
        boundaries={"z": WALLS},
        gas={"eos": "isothermal"},
        initial={"ux": "cos(z)"},
        time={"end": 0.1},
        output={"series": 1},
    )
    assert float(last(maunder.run(spec), "series").urms) == pytest.approx(np.sqrt(0.5))
