"""A listing reads only what may have changed, and misses no change."""

import os
import shutil

import pytest

import maunder
from maunder.store import RunFolder
from maunder_worker.index import Index
from maunder_worker.registry import Registry
from tests.service import BRIEF


@pytest.fixture
def runs(tmp_path):
    """One queued run and two finished ones, all written long ago."""
    spec = maunder.load_spec(BRIEF)
    for name, state in {"a": "finished", "b": "finished", "c": "queued"}.items():
        folder = RunFolder.create(tmp_path / "runs" / name, spec)
        folder.update_status(state=state)
        os.utime(folder.status_file, (0, 0))
    os.utime(tmp_path / "runs", (0, 0))
    return tmp_path / "runs"


def test_a_status_is_read_again_only_when_it_changes(runs):
    read = []

    def read_status(run_id):
        read.append(run_id)
        return RunFolder(runs / run_id).read_status()

    index = Index(runs, read_status)
    index.entries()
    index.entries()
    index.rescan()
    assert read == ["a", "b", "c"]
    RunFolder(runs / "c").update_status(state="running")
    assert index.entries()[-1].state == "running"
    assert read[3:] == ["c"]


def test_what_other_processes_do_is_noticed(runs):
    registry = Registry(runs.parent)
    assert registry.ids("finished") == ["b", "a"]
    shutil.rmtree(runs / "a")
    (runs / "copy").mkdir()
    assert registry.ids("finished") == ["b"]
    shutil.copytree(runs / "b", runs / "copy", dirs_exist_ok=True)
    assert registry.ids("finished") == ["copy", "b"]
    RunFolder(runs / "b").update_status(state="queued")
    registry.index.rescan()
    assert registry.ids("queued") == ["c", "b"]
