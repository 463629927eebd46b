"""Warnings are true, and reach whoever runs the spec."""

import warnings

import pytest

import maunder
from maunder.store import RunFolder
from tests.solver.helpers import sound_wave

THIN = sound_wave(initial={"ux": "0.5*sin(x)"}, viscosity={"nu": 1e-4}, time={"end": 0.5})


def test_a_run_raises_its_warnings_and_keeps_them(tmp_path):
    with pytest.warns(maunder.SpecWarning, match="^viscosity.nu: the mesh Reynolds") as caught:
        maunder.run(THIN, tmp_path)
    (raised,) = caught
    (kept,) = RunFolder(tmp_path).read_status().warnings
    assert raised.filename == __file__
    assert (kept.problem, kept.t) == (raised.message.problem, None)

    with pytest.warns(maunder.SpecWarning):
        maunder.resume(tmp_path, overrides={"time.end": 0.6})
    assert (tmp_path / "log.txt").read_text().count(f"Warning: {kept.problem}") == 1


def test_a_warning_that_is_made_an_error_stops_the_run_before_its_first_step(tmp_path):
    with warnings.catch_warnings(action="error"), pytest.raises(maunder.SpecWarning):
        maunder.run(THIN, tmp_path)
    status = RunFolder(tmp_path).read_status()
    assert (status.state, status.step) == ("cancelled", 0)


def test_a_warning_goes_once_it_is_mended(tmp_path):
    with pytest.warns(maunder.SpecWarning, match="time.step"), pytest.raises(maunder.RunError):
        maunder.run(sound_wave(time={"end": 400, "step": 4}), tmp_path)
    with warnings.catch_warnings(action="error", category=maunder.SpecWarning):
        maunder.resume(tmp_path, overrides={"time.step": 0.1, "time.end": 100})
    assert RunFolder(tmp_path).read_status().warnings == []
