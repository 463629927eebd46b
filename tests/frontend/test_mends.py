"""The mend that is offered answers the solver's own words, and a copy is the same run."""

import pytest

import maunder
from maunder.spec import expand, presets, validate
from maunder.store import RunError, RunFolder
from maunder_frontend.mends import likely_mend
from maunder_frontend.routes.editing import without_defaults

SMALL = {"preset": "shock-tube", "mesh.x.n": 64, "numerics.backend": "numpy", "time.end": 0.3}


@pytest.mark.parametrize(
    ("fault", "key"),
    [
        ({"time.step": 0.05}, "time.step"),
        ({"time.courant": 4}, "time.courant"),
        ({"time.min_step": 0.1}, "time.min_step"),
        ({"viscosity": None, "conduction": None, "define.ratio": 1000}, "viscosity.shock"),
    ],
)
def test_a_real_failure_gets_the_mend_that_it_asks_for(tmp_path, fault, key):
    with pytest.raises(RunError) as failure:
        maunder.run(expand({}, SMALL | fault), out=tmp_path, threads=1)
    assert list(likely_mend(str(failure.value), RunFolder(tmp_path).read_spec())) == [key]


def test_a_failure_that_is_not_the_specs_gets_no_mend():
    assert likely_mend("The disk is full.", validate(presets()["shock-tube"].document)) == {}


@pytest.mark.parametrize("name", presets())
def test_a_copy_without_its_defaults_is_the_same_spec(name):
    spec = validate(presets()[name].document)
    assert validate(without_defaults(spec, spec.as_document())) == spec
