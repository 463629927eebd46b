"""A coefficient that jumps gives what a tanh gives as it is sharpened."""

import numpy as np
from hypothesis import strategies as st

from maunder.spec import expand
from tests.solver.physics.rig import Rig
from tests.solver.properties.specs import AXES, DRAWN, specs
from tests.solver.properties.trials import admitted, holds, state

_POINTS = 64
#: By key: what the spec must have, and the values on the two sides of the jump.
_JUMPS = {
    "conduction.conductivity": ({"eos": ("ideal",)}, 0.005, 0.04),
    "gravity.potential": ({"eos": ("isothermal", "ideal", "polytropic")}, 0, 0.1),
    "thermal.heating": ({"eos": ("ideal",)}, 0, 0.5),
    "sources.mass": ({"eos": ("isothermal", "ideal")}, 0, 0.3),
    "mean_field.alpha": ({"always": {"magnetic"}}, 0.1, -0.1),
    "mean_field.eta_turbulent": ({"always": {"magnetic"}}, 0.002, 0.03),
}
_COSTLY = {"jumps", "hyper4", "hyper6", "steppers", "t", "cooling", "sources", "open", "open walls"}


def with_layer(spec, key, width):
    """The key has one value in a layer, whose edges are `width` cells wide, and another outside."""
    (axis,), (_, outside, inside) = set(AXES) & set(spec["mesh"]), _JUMPS[key]
    lower, upper = spec["mesh"][axis]["range"]
    s = f"({axis} - {lower!r})/{upper - lower!r}"
    edges = [
        f"(1 + tanh(({s} - {edge})/{width / _POINTS!r}))/2" if width else f"({s} > {edge})"
        for edge in (0.303, 0.71)
    ]
    formula = f"{outside} + {inside - outside}*({' - '.join(edges)})"
    return expand(spec, {key: formula, f"mesh.{axis}.n": _POINTS, "time.end": 0.2})


def gap(found, wanted):
    """The mean size of the differences, each as a share of its field's range."""
    return sum(np.abs(found[f] - a).mean() / (np.ptp(a) + 0.01) for f, a in wanted.items())


def assert_is_limit(draw, key):
    spec = draw(specs(without=DRAWN | _COSTLY, dimensions=(1,), **_JUMPS[key][0]))
    jump = state(admitted(with_layer(spec, key, 0)).finish())
    wide, narrow, sharp = (
        gap(state(Rig(with_layer(spec, key, width)).finish()), jump) for width in (5, 1.3, 1e-4)
    )
    assert narrow < 0.7 * wide, f"{key}: {wide:.2g} at 5 cells, and {narrow:.2g} at 1.3"
    assert sharp < 0.1 * narrow, f"{key}: {narrow:.2g} at 1.3 cells, and {sharp:.2g} at none"


@holds(1, 20)
def test_a_jump_in_the_conductivity_is_the_limit_of_a_tanh(draw):
    assert_is_limit(draw, "conduction.conductivity")


@holds(1, 20)
def test_a_jump_in_the_potential_is_the_limit_of_a_tanh(draw):
    assert_is_limit(draw, "gravity.potential")


@holds(1, 20)
def test_a_jump_in_a_source_or_a_mean_field_is_the_limit_of_a_tanh(draw):
    assert_is_limit(draw, draw(st.sampled_from(list(_JUMPS)[2:])))
