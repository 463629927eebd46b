"""A checkpoint counts only when it is whole, and the one before serves otherwise."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import maunder
from maunder.store import RunFolder
from tests.solver.helpers import EVERY_STEP, assert_same_output, interrupted, sound_wave

SPEC = sound_wave(time={"end": 2, "step": 0.1}, output={"series": EVERY_STEP, "checkpoints": 0.5})


def flipped(data, index):
    return data[:index] + bytes([data[index] ^ 0xFF]) + data[index + 1 :]


DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: bytes(len(data)),
    "a value": lambda data: flipped(data, data.rindex(b"NUMPY") + 150),
    "an array's header": lambda data: flipped(data, data.rindex(b"'shape'") + 9),
    "the zip's flags": lambda data: flipped(data, data.rindex(b"PK\x01\x02") + 8),
    "the zip's method": lambda data: flipped(data, data.rindex(b"PK\x01\x02") + 10),
    "the zip's offset": lambda data: flipped(data, len(data) - 4),
}


@pytest.fixture(scope="module")
def unbroken():
    return maunder.run(SPEC)


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
@pytest.mark.quick(3)
def test_the_checkpoint_before_a_damaged_one_serves(tmp_path, unbroken, damage):
    folder = interrupted(SPEC, tmp_path, after_steps=12)
    newest = max(folder.checkpoints.iterdir())
    newest.write_bytes(damage(newest.read_bytes()))

    assert_same_output(maunder.resume(tmp_path), unbroken)
    log = folder.log_file.read_text()
    assert f"{newest.name} is damaged" in log
    assert "Resuming from t = 1 (step 10)" in log


def test_a_run_with_no_good_checkpoint_starts_again(tmp_path, unbroken):
    for file in interrupted(SPEC, tmp_path, after_steps=12).checkpoints.iterdir():
        file.write_bytes(b"")
    assert_same_output(maunder.resume(tmp_path), unbroken)
    assert maunder.open(tmp_path / "output-1.zarr")["series"].step[-1] == 12


def test_output_that_was_returned_stays_as_it_was_when_the_run_is_extended(tmp_path, unbroken):
    first = maunder.run(SPEC, tmp_path)
    maunder.resume(tmp_path, overrides={"time.end": 2 * SPEC["time"]["end"], "time.max_steps": 30})
    assert_same_output(first, unbroken)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is always full")
def test_a_disk_that_fills_during_a_checkpoint_is_reported(tmp_path, unbroken):
    folder = interrupted(SPEC, tmp_path, after_steps=12)
    before = sorted(folder.checkpoints.iterdir())
    (folder.checkpoints / "draft.tmp").symlink_to("/dev/full")
    with pytest.raises(maunder.RunError, match=r"No space left on device.*resume"):
        maunder.resume(tmp_path)

    assert RunFolder(tmp_path).read_status().state == "failed"
    assert sorted(folder.checkpoints.iterdir()) == before
    assert_same_output(maunder.resume(tmp_path), unbroken)


def test_each_attempt_is_listed_with_the_time_that_it_truly_started_from(tmp_path):
    folder = interrupted(SPEC, tmp_path, after_steps=12)
    max(folder.checkpoints.iterdir()).write_bytes(b"")
    maunder.resume(tmp_path)
    told = [(a.from_t, a.to_t, a.outcome) for a in folder.read_status().attempts]
    assert told == [(0, pytest.approx(1.2), "cancelled"), (pytest.approx(1), 2, "finished")]


FILLING = """
import shutil, sys, maunder
from pathlib import Path
from maunder.simulation import execute, prepare

disk, kept, spec = map(Path, sys.argv[1:])

def fill_disk(status):
    if status.step:
        return
    with (disk / "other").open("ab", buffering=0) as other:
        other.write(bytes(max(shutil.disk_usage(disk).free - 40_000, 0)))

execute(prepare(maunder.load_spec(spec), disk / "run"), on_progress=fill_disk)
shutil.copytree(disk / "run", kept)
"""


def test_a_disk_that_is_truly_full_leaves_a_message_and_a_run_that_resumes(tmp_path):
    """On a small file system of the test's own, which no other process can see."""
    disk, kept, file = tmp_path / "disk", tmp_path / "kept", tmp_path / "spec.json"
    disk.mkdir()
    mounting = 'mount -t tmpfs -o size=2m none "$0" && exec "$@"'
    alone = ["unshare", "--map-root-user", "--mount", "sh", "-c", mounting, disk]
    if not shutil.which("unshare") or subprocess.run([*alone, "true"]).returncode:
        pytest.skip("this system lets no user mount a file system")
    file.write_text(json.dumps(SPEC))
    subprocess.run([*alone, sys.executable, "-c", FILLING, disk, kept, file], check=True)

    status = RunFolder(kept).read_status()
    assert (status.state, status.attempts[-1].outcome) == ("failed", "failed")
    assert "No space left on device" in status.error
    assert_same_output(maunder.resume(kept), maunder.run(SPEC))
