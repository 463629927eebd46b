"""Runs a property on a few seeded specs, or under --slow on many."""

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, note, reject, seed, settings
from hypothesis import strategies as st

import maunder
from maunder.spec import to_yaml
from tests.solver.physics.rig import Rig


def holds(few, many):
    """Makes a test of a function of `draw`. Only the slow one shrinks a spec that fails."""

    def make_test(check):
        wide = pytest.param(many, marks=[pytest.mark.slow, pytest.mark.timeout(3600)])

        @pytest.mark.parametrize("count", [few, wide] if few else [wide])
        def test(count):
            @settings(
                max_examples=count,
                derandomize=True,
                database=None,
                deadline=None,
                phases=[Phase.generate, *([Phase.shrink] if count == many else [])],
                report_multiple_bugs=False,
                suppress_health_check=list(HealthCheck),
            )
            @given(st.data())
            def trial(data):
                check(data.draw)

            (trial if count == few else seed(check.__name__)(trial))()  # each its own specs

        test.__doc__, test.check = check.__doc__, check
        return test

    return make_test


def admitted(spec, *changes, **options):
    """A started run. A spec that is refused, with its reason, is not an example."""
    note(to_yaml(spec))
    try:
        return Rig(spec, *changes, **options)
    except maunder.SpecError:
        reject()


def state(rig):
    return {name: rig[name] for name in rig.spec.evolved}


def distance(found, wanted, floor=1e-3):
    """The largest difference in any field, as a share of that field's range, and the field.

    The components of a vector share a range, which is at least `floor` of their size.
    """
    ranges = {}
    for name, values in wanted.items():
        family = name.rstrip("xyz")
        ranges[family] = max(ranges.get(family, 0), np.ptp(values), floor * np.abs(values).max())
    return max(
        (
            np.nan_to_num(np.abs(found[f] - wanted[f]).max(), nan=np.inf)
            / (ranges[f.rstrip("xyz")] or 1),
            f,
        )
        for f in wanted
    )
