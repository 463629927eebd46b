"""Presets, overrides, and specs built in Python."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import maunder
from maunder.simulation import load_submitted_spec
from maunder.spec import parse_document, parse_settings, presets, to_yaml
from tests.solver.helpers import sound_wave


def with_settings(*settings):
    return maunder.load_spec("shock-tube", parse_settings(settings))


@pytest.mark.parametrize("name", presets())
@pytest.mark.quick(4)
def test_a_preset_loads_and_survives_being_written_out(name):
    spec = maunder.load_spec(name)
    assert spec.description
    assert maunder.load_spec(parse_document(to_yaml(spec.as_document()))) == spec


def test_a_spec_is_merged_over_its_preset_and_settings_over_both():
    given = {"preset": "shock-tube", "mesh": {"x": {"n": 100}}, "time": {"end": 1}}
    spec = maunder.load_spec(given, {"time.end": 2})
    assert (spec.mesh.x.n, spec.mesh.x.range, spec.time.end) == (100, (-0.5, 0.5), 2)
    assert spec.viscosity.nu == pytest.approx(0.6 * 0.01 * np.sqrt(5 / 3))
    assert given["time"] == {"end": 1}


def test_settings_take_numbers_formulas_lists_and_sections():
    spec = with_settings(
        "mesh.x.n = 2^6",
        "mesh.x.range.1=pi",
        "magnetic={eta: 1e-3, imposed: [0, 1, 0]}",
        "initial.ux=where(x >= 0, 1, 0)",
        "output.slices=off",
        "conduction=null",
        "name=run: 1.10 # of 3",
    )
    assert (spec.mesh.x.n, spec.mesh.x.range) == (64, (-0.5, np.pi))
    assert (spec.magnetic.eta, spec.magnetic.imposed) == (0.001, (0, 1, 0))
    assert (spec.initial.ux, spec.name) == ("where(x >= 0, 1, 0)", "run: 1.10 # of 3")
    assert spec.output.interval("slices") is None
    assert spec.conduction is None


@pytest.mark.parametrize(
    ("setting", "refusal"),
    [
        ("mesh.x.n", "as KEY=VALUE"),
        ("viscosity.nu=", "viscosity.nu: give a value"),
        ("mesh.x.range.2=1", "number its items 0 to 1"),
        ("mesh.x.range=[0, 1", "mesh.x.range: line 1"),
        ("time.end.soon=1", "time.end: give a number"),
        pytest.param("a." * 2000 + "a=1", "20 dots", id="deep"),
    ],
)
def test_a_bad_setting_is_refused(setting, refusal):
    with pytest.raises(maunder.SpecError, match=refusal):
        with_settings(setting)


def test_numpy_values_and_paths_serve_as_plain_ones(tmp_path):
    np.savez(tmp_path / "state.npz", **dict.fromkeys(("ux", "uy", "uz", "lnrho"), np.zeros(16)))
    axis = {"n": np.int64(16), "range": np.array([0, 2.5]), "centred": np.True_}
    spec = maunder.load_spec(sound_wave(mesh={"x": axis}), {"initial.file": tmp_path / "state.npz"})
    assert (spec.mesh.x.n, spec.mesh.x.range, spec.mesh.x.centred) == (16, (0, 2.5), True)
    assert Path(spec.initial.file) == tmp_path / "state.npz"
    with pytest.raises(maunder.SpecError, match=r"initial\.ux: give a number, or a formula"):
        maunder.load_spec(sound_wave(initial={"ux": np.zeros(16)}))


@pytest.mark.parametrize(
    ("source", "mend"),
    [("shocktube", "the preset 'shock-tube'"), (".", "give a file"), ("a\0b", "give a file")],
)
def test_a_source_that_cannot_be_read_is_refused(source, mend):
    with pytest.raises(maunder.SpecError, match=mend):
        maunder.load_spec(source)


def test_a_submitted_spec_may_not_name_a_file():
    with pytest.raises(maunder.SpecError, match="cannot name a file"):
        load_submitted_spec(to_yaml(sound_wave(initial={"file": "state.npz"})).encode())


def test_a_refusal_can_cross_a_process_pool():
    with pytest.raises(maunder.SpecError) as caught:
        with_settings("seed=-1", "time.end=0")
    problems = pickle.loads(pickle.dumps(caught.value)).problems
    assert {problem.loc for problem in problems} == {("seed",), ("time", "end")}
