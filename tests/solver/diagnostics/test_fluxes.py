"""Plane averages against exact values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from maunder.diagnostics import local_quantities
from maunder.spec import OutputSpec
from tests.solver.helpers import box
from tests.solver.physics.rig import IDEAL, Rig

CP, GAMMA, RHO = 2.5, 1.4, 1.7


@pytest.mark.parametrize(("up", "across"), ["zx", "xy", "yz"])
def test_the_fluxes_through_a_convecting_layer(up, across):
    """T = 4 + sin(up) + 0.3 cos(across), carried by u = 0.1 + 0.2 cos(across)."""
    temperature = f"(4 + sin({up}) + 0.3*cos({across}))"
    layer = {
        "mesh": box(**{up: 32, across: 24}),
        "gas": IDEAL,
        "conduction": {"chi": 0.02, "conductivity": f"0.05*(2 + cos({up}))"},
        "gravity.acceleration": [-0.7 * (axis == up) for axis in "xyz"],
        "initial": {"rho": RHO, "p": f"{RHO * CP * (1 - 1 / GAMMA)}*{temperature}"},
        f"initial.u{up}": f"0.1 + 0.2*cos({across})",
        "numerics.derivative": "spectral",
    }
    found = Rig(layer, measure=["averages"]).record(f"averages/{up}")
    z = found[up].values
    exact = {
        "tt": 4 + np.sin(z),
        f"u{up}rms": np.sqrt(0.01 + 0.02),
        "fmass": RHO * 0.1,
        "fconv": RHO * CP * 0.2 * 0.3 / 2,
        "fkin": RHO / 2 * (0.1**3 + 3 * 0.1 * 0.02),
        "frad": -(RHO * CP * 0.02 + 0.05 * (2 + np.cos(z))) * np.cos(z),
        "nbv2": 0.7 / GAMMA * np.cos(z) / np.sqrt((4 + np.sin(z)) ** 2 - 0.3**2),
    }
    for name, profile in exact.items():
        assert_allclose(found[name], profile, atol=1e-9, err_msg=name)


def test_the_documented_slice_fields_are_those_that_exist():
    everything = {"mesh": box(x=4, y=4, z=4), "gas": IDEAL, "magnetic": {}, "scalar": {}}
    known = local_quantities(Rig(everything, {"mesh.motion": "flow"}).model)
    # Only scattered points have lnv.
    text = OutputSpec.model_fields["slice_fields"].description
    assert set(text.split("any of")[1].split("that")[0].split()) == {*known, "lnv"}
