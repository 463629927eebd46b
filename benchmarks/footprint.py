"""Measures the peak memory of `maunder run`, and its time to the first step.

python -m benchmarks.footprint [POINTS_PER_SIDE]...
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from maunder.simulation.timing import cube

_BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024


def start(out: Path, changes: dict[str, int], cache: str | None = None) -> subprocess.Popen[bytes]:
    settings = [f"--set={key}={value}" for key, value in changes.items()]
    command = [sys.executable, "-m", "maunder_cli", "run", "helical-dynamo", f"--out={out}"]
    environment = os.environ | ({"MAUNDER_CACHE": cache} if cache else {})
    return subprocess.Popen([*command, *settings], env=environment, stderr=subprocess.DEVNULL)


def peak_megabytes(points: int) -> float:
    """Over a run that writes every kind of record, and checkpoints."""
    with tempfile.TemporaryDirectory() as scratch:
        _, code, usage = os.wait4(
            start(Path(scratch), {**cube(points), "time.max_steps": 2}).pid, 0
        )
    assert code == 0, "the run failed"
    return usage.ru_maxrss * _BYTES_PER_UNIT / 1e6


def seconds_to_first_step(cache: str) -> float:
    """Until the status lists the first records, which is the last thing before the first step."""
    with tempfile.TemporaryDirectory() as scratch:
        status, began = Path(scratch, "status.json"), time.perf_counter()
        with start(Path(scratch), {"time.max_steps": 200}, cache) as run:
            while not (status.exists() and json.loads(status.read_text())["records"]):
                assert run.poll() is None, "the run failed"
                time.sleep(0.01)
            return time.perf_counter() - began


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as kernels:
        print(f"To the first step, with new physics: {seconds_to_first_step(kernels):.1f} s")
        cached = sorted(seconds_to_first_step(kernels) for _ in range(3))[1]
        print(f"To the first step, with its kernels cached: {cached:.1f} s")
    for size in map(int, sys.argv[1:] or (128, 256)):
        state = 7 * 8 * size**3 / 1e6
        print(
            f"{size}³: peak {peak_megabytes(size):.0f} MB; one copy of the state is {state:.0f} MB"
        )
