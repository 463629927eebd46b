"""What a run's folder holds, and what it refuses."""

import json

import pytest
import xarray as xr

import maunder
from maunder.simulation import prepare
from maunder.store import RunFolder
from tests.solver.helpers import assert_same_output, contents, python, sound_wave, turbulence


@pytest.fixture
def finished(tmp_path):
    maunder.run(sound_wave(output={"series": 0.1}), tmp_path)
    return tmp_path


@pytest.mark.filterwarnings("error")
def test_plain_xarray_reads_what_maunder_reads(tmp_path):
    records = dict.fromkeys(("series", "spectra", "averages", "slices", "snapshots"), 1)
    maunder.run(turbulence(time={"end": 1}, output=records), tmp_path)
    ours = maunder.resume(tmp_path, overrides={"time.end": 3})

    plain = xr.open_datatree(tmp_path / "output.zarr", engine="zarr")

    assert_same_output(plain, ours)
    assert set(plain.children) == set(records)
    assert plain["snapshots"].ux.dims == ("t", "z", "y", "x")
    assert plain.attrs["maunder_version"] == maunder.__version__
    assert maunder.load_spec(plain.attrs["spec"]) == maunder.load_spec(tmp_path / "spec.json")


def test_a_folder_that_is_not_empty_is_left_alone(tmp_path):
    (tmp_path / "thesis.tex").write_text("years of work")
    before = contents(tmp_path)
    with pytest.raises(maunder.RunError, match="is not empty"):
        maunder.run(sound_wave(), tmp_path)
    with pytest.raises(maunder.RunError, match="is not a run"):
        maunder.resume(tmp_path)
    with pytest.raises(maunder.RunError, match="not a run's folder"):
        maunder.open(tmp_path)
    with pytest.raises(maunder.RunError, match="cannot make a run"):
        maunder.run(sound_wave(), tmp_path / "thesis.tex")
    assert contents(tmp_path) == before


def test_the_run_of_another_spec_is_left_alone(finished):
    before = contents(finished)
    with pytest.raises(maunder.RunError, match="holds a run of another spec"):
        maunder.run(sound_wave(seed=2), finished)
    assert contents(finished) == before


def test_a_run_has_one_writer(finished):
    with RunFolder(finished).lock(), pytest.raises(maunder.RunError, match="another process"):
        maunder.resume(finished, overrides={"time.end": 2})


def test_a_queued_run_has_no_output_yet(tmp_path):
    prepare(maunder.load_spec(sound_wave()), tmp_path)
    with pytest.raises(maunder.RunError, match="has not started"):
        maunder.open(tmp_path)


def test_a_tilde_means_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wave.json").write_text(json.dumps(sound_wave()))
    maunder.run("~/wave.json", "~/run")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run", "wave.json"]
    assert maunder.open("~/run")["snapshots"].t == 1


def test_output_can_be_read_after_a_change_of_directory(finished, monkeypatch):
    monkeypatch.chdir(finished.parent)
    output = maunder.open(finished.name)
    monkeypatch.chdir(finished)
    assert float(output["series"].urms[0]) == pytest.approx(0.01 / 2**0.5)


@pytest.mark.parametrize("file", ["status.json", "spec.json", "output.zarr/zarr.json"])
def test_a_run_in_a_newer_format_is_refused_and_left_alone(finished, file):
    path = finished / file
    path.write_text(path.read_text().replace('"format_version": 1', '"format_version": 99', 1))
    before = contents(finished)
    with pytest.raises((maunder.RunError, maunder.SpecError), match="upgrade"):
        maunder.resume(finished, overrides={"time.end": 2})
    assert contents(finished) == before


def test_output_in_a_newer_format_is_refused_before_it_is_read(finished):
    root = finished / "output.zarr/zarr.json"
    root.write_text(root.read_text().replace('"format_version": 1', '"format_version": 99', 1))
    (finished / "output.zarr/series/t/zarr.json").write_text("{}")
    with pytest.raises(maunder.RunError, match=r"format 99.*upgrade"):
        maunder.open(finished)


@pytest.mark.parametrize("file", ["zarr.json", "series/zarr.json", "series/urms/zarr.json"])
def test_damaged_output_is_named(finished, file):
    (finished / "output.zarr" / file).write_text("")
    with pytest.raises(maunder.RunError, match=f"{file} is damaged"):
        maunder.open(finished)
    with pytest.raises(maunder.RunError, match=f"{file} is damaged"):
        maunder.resume(finished, overrides={"time.end": 2})


def test_reading_specs_and_output_does_not_load_the_compiler(finished):
    code = """
import sys, maunder
maunder.load_spec("helical-dynamo")
maunder.open(sys.argv[1]).load()
print(sorted({"numba", "llvmlite", "xarray"} & set(sys.modules)))
"""
    assert python(code, finished).strip() == "['xarray']"
