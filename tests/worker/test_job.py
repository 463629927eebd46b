"""The changes that the service makes to a run's folder. Here the test plays the solver's part."""

import os
import shutil
from functools import partial

import pytest

import maunder
from maunder.store import RunError, RunFolder
from maunder_worker.errors import SetupError, UnknownRunError
from maunder_worker.job import MAX_CRASHES
from maunder_worker.registry import Registry, new_id
from maunder_worker.settings import Settings
from tests.service import BRIEF


@pytest.fixture
def registry(tmp_path):
    return Registry(tmp_path)


@pytest.fixture
def job(registry):
    fill = partial(RunFolder.create, spec=maunder.load_spec(BRIEF))
    with registry.preparing({new_id(): fill}) as bring_in:
        return bring_in()[0]


def crash(job, step):
    job.folder.update_status(state="running", step=step)
    return job.end_attempt("was killed")


def test_a_run_that_keeps_dying_fails_and_can_be_tried_again(job):
    assert [crash(job, 10) for _ in range(MAX_CRASHES)] == [True, True, False]
    assert job.status().state == "failed"
    assert "died 3 times" in job.status().error
    job.resume({})
    assert crash(job, 10)


def test_a_long_run_outlasts_any_number_of_deaths_if_it_gets_further(job):
    assert all(crash(job, step) for step in range(10, 100, 10))


def test_a_solver_that_its_worker_stops_has_not_crashed(job):
    for _ in range(MAX_CRASHES):
        job.folder.update_status(state="running")
        assert job.end_attempt(None)


def test_a_run_whose_solver_lives_is_left_alone(job):
    with job.folder.lock():
        job.folder.update_status(state="running")
        assert not job.recover()
        assert job.status().state == "running"
    assert job.recover()
    assert job.status().state == "queued"


def test_a_cancel_is_kept_for_a_solver_that_dies_before_it_answers(job):
    with job.folder.lock():
        job.folder.update_status(state="running")
        job.cancel(patience=0)
    assert not job.end_attempt("was killed")
    assert job.status().state == "cancelled"
    assert not job.cancel_requested


def test_a_cancel_as_a_run_ends_neither_marks_it_nor_reaches_its_extension(job):
    with job.folder.lock():
        job.folder.update_status(state="running")
        job.cancel(patience=0)
    maunder.resume(job.folder.path)
    assert job.cancel_requested
    job.cancel()
    assert job.status().state == "finished"
    job.resume({"time.end": 10})
    assert (job.status().state, job.cancel_requested) == ("queued", False)


def test_a_queued_run_cannot_be_changed(job):
    with pytest.raises(RunError, match="cancel it"):
        job.resume({"time.end": 10})


def test_a_deleted_run_is_unknown_to_those_who_still_hold_it(registry, job):
    assert registry.ids() == [job.id]
    job.delete()
    assert registry.ids() == []
    for act in (job.status, job.cancel, job.recover, job.delete):
        with pytest.raises(UnknownRunError):
            act()


def test_deleting_a_linked_run_removes_only_the_link(registry, job, tmp_path):
    elsewhere = job.folder.path.rename(tmp_path / "elsewhere")
    (tmp_path / "runs/linked").symlink_to(elsewhere)
    registry.find("linked").delete()
    assert (elsewhere / "spec.json").exists()
    assert not list((tmp_path / "runs").iterdir())


def test_no_id_leads_outside_the_runs(registry, job, tmp_path):
    outside = job.folder.path.rename(tmp_path / "outside")
    (tmp_path / "runs/notes.txt").touch()
    for run_id in ("../outside", str(outside), "", ".", "notes.txt"):
        with pytest.raises(UnknownRunError):
            registry.find(run_id)
    assert registry.ids() == []


@pytest.mark.parametrize(
    ("name", "value"), [("SLOTS", "0"), ("REDIS_URL", "localhost:6379"), ("LEASE_SECONDS", "nan")]
)
def test_a_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"MAUNDER_{name}", value)
    with pytest.raises(SetupError, match=f"MAUNDER_{name}: "):
        Settings.load()


def test_what_a_crash_leaves_of_a_delete_or_a_submission_is_cleared_away(registry, job, tmp_path):
    runs = tmp_path / "runs"
    elsewhere = shutil.copytree(job.folder.path, tmp_path / "elsewhere")
    (runs / ".deleted-link").symlink_to(elsewhere)
    for name in (f".deleted-{job.id}", ".making-abandoned"):
        os.utime(shutil.copytree(job.folder.path, runs / name), (0, 0))
    with registry.preparing({"slow": partial(shutil.copytree, elsewhere)}) as bring_in:
        for draft in runs.glob(".making-*"):
            os.utime(draft, (0, 0))
        registry.tidy()
        assert registry.ids() == [job.id]
        bring_in()
    assert {path.name for path in runs.iterdir()} == {job.id, "slow"}
    assert (elsewhere / "spec.json").exists()
