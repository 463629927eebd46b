"""Profiles, slices and boxes of fields that are known functions of position."""

import numpy as np
import plotly.graph_objects as go
import pytest

import maunder
from maunder.mesh import variable
from maunder_frontend.figures import Output
from maunder_frontend.figures.raster import Sheet, paint
from tests.frontend.stores import WALLS, Store, drawn, mesh, shown

A, B = np.linspace(0.1, 2, 40), np.linspace(-1, 1, 30)


def test_a_profile_on_a_moving_mesh_lies_at_its_points_and_names_its_solution(tmp_path):
    def row(t):
        x = A / (1 + t)
        exact = variable(("x",), np.where(x > 0.5, x, np.nan), "steady-state velocity, x")
        return {"x_mesh": x, "ux": x + 0.25, "ux_exact": exact}

    output = Store(tmp_path, mesh=mesh("x", motion="lagrangian")).write(
        "slices", [0, 1], row, {"x": A}
    )
    assert list(shown(output)) == ["profile-u", "paths"]
    traces = drawn(output, "profile-u")
    for trace in traces.values():
        np.testing.assert_array_equal(trace["x"], A / 2)
    assert traces["ux_exact"]["name"] == "steady-state"
    assert "steady-state solution by 0.25 on average" in shown(output)["profile-u"].caption
    error = drawn(output, "profile-u", {"profile-u.show": "error"})["ux"]["y"]
    np.testing.assert_allclose(error, np.where(A > 1, 0.25, np.nan))
    paths = drawn(output, "paths")["paths"]["y"].reshape(len(A), 3)
    np.testing.assert_array_equal(paths[:, :2], np.outer(A, [1, 0.5]))


def test_the_exact_curve_of_a_coarse_run_is_drawn_between_its_points(tmp_path):
    short = {"time.end": 0.3, "numerics.backend": "numpy"}
    maunder.run("wave-advection", out=tmp_path, overrides=short)
    traces = drawn(Output(tmp_path / "output.zarr"), "profile-cc")
    x, y = traces["cc_exact"]["x"], traces["cc_exact"]["y"]
    assert (len(traces["cc"]["x"]), x[0], x[-1]) == (8, 0, 1)
    assert np.diff(x).max() < 0.01
    np.testing.assert_allclose(y, np.cos(2 * np.pi * (x - 0.3)), atol=1e-9)


def test_points_scattered_along_one_axis_are_a_profile(tmp_path):
    line = {"points": {"n": 40, "x": [-1, 1]}}
    spec = {"mesh": line, "scalar": {"diffusivity": 0.01}, "initial": {"cc": "x**2"}}
    maunder.run(spec | {"time": {"end": 0.01}, "numerics": {"backend": "numpy"}}, out=tmp_path)
    output = Output(tmp_path / "output.zarr")
    points = drawn(output, "profile-cc", time=0)["cc"]
    assert (points["mode"], len(points["x"])) == ("markers", 40)
    np.testing.assert_allclose(points["y"], points["x"] ** 2)
    assert "slice" not in shown(output)


def test_a_close_up_follows_the_points_that_crowd_together(tmp_path):
    even = np.linspace(-1, 1, 41)

    def row(t):  # at t = 1 the spacing around (0.5, 0) is a hundredth of what it was
        x, y = (s * (1 - 0.99 * t / (1 + s**2)) for s in np.meshgrid(even - 0.5, even))
        return {"x_mesh": x + 0.5, "y_mesh": y, "cc": 1 + y}

    store, axes = Store(tmp_path, mesh=mesh("xy", motion="flow")), {"y": even, "x": even}
    assert "close-up" not in shown(store.write("slices", [0], row, axes))
    output = store.write("slices", [1], row, axes)
    for time, reach in ((0, 0.25), (1, 0.25 * (1 - 0.99 / 1.0625))):
        image = drawn(output, "close-up", time=time)["heatmap"]
        np.testing.assert_allclose(image["x"][[0, -1]] - 0.5, [-reach, reach], rtol=0.01)
        np.testing.assert_allclose(image["z"][100, :300], 1 + image["y"][:300], atol=1e-6)


@pytest.mark.parametrize("stored", ["potential", "field"])
@pytest.mark.parametrize(
    ("plane", "geometry"),
    [("xy", "cartesian"), ("xz", "cartesian"), ("yz", "cartesian"), ("xz", "cylindrical")],
)
def test_field_lines_follow_the_field_with_an_imposed_one(tmp_path, plane, geometry, stored):
    a, b = np.meshgrid(A, B)
    (normal,), is_round = set("xyz") - set(plane), geometry == "cylindrical"
    imposed = [0, 0, 0.7] if is_round else [0.3, 0.5, 0.7]
    sign = -1 if plane == "xz" else 1  # the curl of a sin(b) along the normal
    along_a = sign * a * np.cos(b) + imposed["xyz".index(plane[0])]
    along_b = -sign * (1 + is_round) * np.sin(b) + imposed["xyz".index(plane[1])]
    fields = {f"b{plane[0]}": along_a, f"b{plane[1]}": along_b}
    fields = fields if stored == "field" else {f"a{normal}": a * np.sin(b)}
    store = Store(tmp_path, mesh=mesh(plane, geometry=geometry), magnetic={"imposed": imposed})
    output = store.write("slices", [0], lambda t: fields, {plane[1]: B, plane[0]: A})

    flux = drawn(output, "slice")["field_lines"]["z"]
    d_a, d_b = np.gradient(flux, A, B, edge_order=2)
    weight = a.T if is_round else 1
    np.testing.assert_allclose(sign * d_b, weight * along_a.T, atol=0.02)
    np.testing.assert_allclose(-sign * d_a, weight * along_b.T, atol=0.02)
    go.Figure(shown(output)["slice"].figure)
    assert list(drawn(output, "slice", {"slice.lines": "none"})) == ["heatmap"]


def test_field_lines_lean_as_shear_winds_up_an_imposed_field(tmp_path):
    store = Store(tmp_path, mesh=mesh("xy"), magnetic={"imposed": [0.5, 0, 0]}, shear={"rate": -1})
    output = store.write("slices", [3], lambda t: {"az": 0 * np.outer(B, A)}, {"y": B, "x": A})
    d_x, d_y = np.gradient(drawn(output, "slice")["field_lines"]["z"], A, B)
    np.testing.assert_allclose(d_y, 0.5, atol=0.02)
    np.testing.assert_allclose(-d_x, -1.5, atol=0.02)


def test_a_bent_mesh_is_painted_where_it_lies_and_nowhere_else(tmp_path):
    radius, angle = np.meshgrid(np.linspace(1, 2, 40), np.linspace(0, 5, 30))
    x, y = radius * np.cos(angle), radius * np.sin(angle)
    fields = {"x_mesh": x, "y_mesh": y, "cc": x + 3 * y, "cc_exact": 3 * y}
    output = Store(tmp_path, mesh=mesh("xy")).write(
        "slices", [0], lambda t: fields, {"y": B, "x": A}
    )
    traces = drawn(output, "slice")
    image = traces["heatmap"]
    px, py = np.meshgrid(image["x"], image["y"], indexing="ij")
    r, turn, painted = np.hypot(px, py), np.arctan2(py, px) % (2 * np.pi), np.isfinite(image["z"])
    assert painted[(r > 1) & (r < 1.98) & (turn < 5)].all()
    assert not painted[(r < 0.99) | (r > 2) | (turn > 5.001)].any()
    np.testing.assert_allclose(image["z"][painted], (px + 3 * py)[painted], atol=1e-6)
    assert set(traces["mesh"]["x"][np.isfinite(traces["mesh"]["x"])]) <= set(x.ravel())
    go.Figure(shown(output)["slice"].figure)

    choices = {"slice.field": "cc_error", "slice.zoom": "-1.6,-1.5,0,0.1"}
    close = drawn(output, "slice", choices)["heatmap"]
    assert np.diff(close["x"]).max() < 0.001
    np.testing.assert_allclose(close["z"][:, 0], close["x"], atol=1e-6)


def test_a_mesh_that_has_collapsed_or_blown_up_paints_nothing():
    for places in (np.zeros((3, 3)), np.full((3, 3), np.nan), np.full((3, 3), 1e300)):
        image = paint([Sheet(places, places, np.ones((3, 3)))], (-1, 1), (-1, 1), 9)
        assert np.isnan(image.values).all()


def test_scattered_points_are_dots_and_no_profile(tmp_path):
    fields = {"x_mesh": A, "y_mesh": A**2, "cc": -A}
    output = Store(tmp_path).write("slices", [0], lambda t: fields, {"point": np.arange(40)})
    assert list(shown(output)) == ["slice"]
    dots = drawn(output, "slice")["points"]
    np.testing.assert_array_equal([dots["x"], dots["y"], dots["marker"]["color"]], [A, A**2, -A])
    go.Figure(shown(output)["slice"].figure)


@pytest.mark.parametrize("boundaries", [{}, {"z": WALLS}, {"x": "shearing"}])
def test_the_faces_of_the_box_meet_as_they_do_in_the_gas(tmp_path, boundaries):
    line = np.linspace(-np.pi, np.pi, 24, endpoint=False)
    z, y, x = np.meshgrid(line, line, line, indexing="ij")
    field = np.cos(x - line[5]) + np.cos(y - line[12]) + 2 * np.cos(z - line[17])
    faces = {
        "bx_yz": variable(("z", "y"), field[:, :, 5], "field", x=line[5]),
        "bx_xz": variable(("z", "x"), field[:, 12], "field", y=line[12]),
        "bx_xy": variable(("y", "x"), field[17], "field", z=line[17]),
    }
    store = Store(tmp_path, mesh=mesh("xyz"), boundaries=boundaries)
    output = store.write("slices", [0], lambda t: faces, dict.fromkeys("zyx", line))
    traces = drawn(output, "box")
    image = traces["heatmap"]
    for axis in (0, 1):  # a seam between faces would be a step
        assert np.nanmax(np.abs(np.diff(image["z"], axis=axis))) < 0.2
    # The field peaks where the planes cross, and that is the corner that all three faces share.
    rims = np.round([traces["rims"]["x"], traces["rims"]["y"]], 9).T
    each = np.split(rims, np.flatnonzero(np.isnan(rims[:-1, 0])))
    (corner,) = set.intersection(*(set(map(tuple, rim)) for rim in each))
    i, j = (np.abs(image[axis] - at).argmin() for axis, at in zip("xy", corner, strict=True))
    assert image["z"][i, j] == pytest.approx(4, abs=0.05)
    go.Figure(shown(output)["box"].figure)
    plain = drawn(output, "slice", {"slice.plane": "yz"})["heatmap"]
    np.testing.assert_array_equal(plain["z"], field[:, :, 5].T)


@pytest.mark.parametrize("axis", "xyz")
def test_the_first_slice_shown_is_one_along_which_the_mean_field_varies(tmp_path, axis):
    line = np.linspace(-np.pi, np.pi, 8, endpoint=False)
    name, field = "by" if axis == "x" else "bx", np.add.outer(line, line)
    faces = {
        f"{name}_{a}{b}": variable((b, a), field, "field", **{normal: 0.0})
        for a, b, normal in ("xyz", "xzy", "yzx")
    }
    store = Store(tmp_path, mesh=mesh("xyz"))
    store.write(f"averages/{axis}", [0, 1], lambda t: {name: np.sin(line)}, {axis: line})
    output = store.write("slices", [0], lambda t: faces, dict.fromkeys("zyx", line))
    chosen = {control.key: control.value for control in shown(output)["slice"].controls}
    assert axis in chosen["slice.plane"]


def test_an_even_wind_carries_mass_as_the_sine_of_the_polar_angle(tmp_path):
    x, z = np.meshgrid(A - 0.1, B)
    spec = {
        "mesh": mesh("xz", geometry="cylindrical", motion="fixed"),
        "boundaries": {"x": {"upper": {"flow": "open"}}},
    }
    fields = {"rho": 1 + 0 * x, "ux": x, "uy": 0 * x, "uz": z}
    output = Store(tmp_path, **spec).write(
        "slices", [0, 1], lambda t: fields, {"z": B, "x": A - 0.1}
    )
    assert list(drawn(output, "outflow")) == ["mass"]
    mass = drawn(output, "outflow", {"outflow.flux": "mass"})["mass"]
    np.testing.assert_allclose(
        mass["y"], 2 * np.pi * 0.9**3 * np.sin(np.radians(mass["x"])) * np.pi / 180
    )
    assert "within 60° of the axis" in shown(output)["outflow"].caption


def test_a_field_that_is_zero_has_no_lines_and_no_butterfly_diagram(tmp_path):
    store, rho = Store(tmp_path, mesh=mesh("xy")), np.outer(B, A)
    store.write("averages/x", [0], lambda t: {"by": 0 * A}, {"x": A})
    output = store.write("slices", [0], lambda t: {"az": 0 * rho, "rho": rho}, {"y": B, "x": A})
    assert list(shown(output)) == ["slice"]
    assert list(drawn(output, "slice")) == ["heatmap"]
