"""Times presets once their kernels are compiled.

    python -m benchmarks.presets [--threads N] [--work N] [--finished DIR] [--write] [NAME]...

A run is cut after --work points times steps. Its whole time is then its time per step times the
steps of a finished run in DIR/NAME, or else times the steps that it would take at the pace so far.
--write gives the dashboard's gallery these times.
"""

import json
import time
from pathlib import Path
from typing import Annotated

import llvmlite.binding as llvm
import typer

from maunder import load_spec
from maunder.simulation.timing import timed_run
from maunder.spec import Spec, presets
from maunder.store import RunFolder, Status
from maunder_frontend.gallery import RUN_TIMES


def whole_steps(spec: Spec, cut: Status, finished: RunFolder) -> float:
    if finished.exists() and finished.read_spec().mesh == spec.mesh:
        cut = max(cut, finished.read_status(), key=lambda status: status.t)
    return cut.step * spec.time.end / cut.t


def main(
    names: Annotated[list[str] | None, typer.Argument()] = None,
    threads: int = 2,
    work: float = 1e8,
    finished: Path = Path("runs"),
    write: bool = False,
) -> None:
    print("Preset                      Steps  µs per step  ns per point  Whole run, s")
    seconds = {}
    for name in names or presets():
        spec = load_spec(name)
        timed_run(spec, {"time.max_steps": 1}, threads)
        began = time.perf_counter()
        status = timed_run(spec, {"time.max_steps": round(work / spec.mesh.size)}, threads)
        taken, per_step = time.perf_counter() - began, status.ns_per_point_step * spec.mesh.size
        steps = whole_steps(spec, status, RunFolder(finished / name))
        seconds[name] = float(f"{taken + (steps - status.step) * per_step / 1e9:.2g}")
        row = (
            f"{steps:9.0f}{per_step / 1e3:13.0f}{status.ns_per_point_step:14.0f}{seconds[name]:14g}"
        )
        print(f"{name:24}{row}", flush=True)
    if write:
        times = json.loads(RUN_TIMES.read_text())
        times |= {"machine": llvm.get_host_cpu_name(), "threads": threads}
        times["seconds"] |= seconds
        RUN_TIMES.write_text(json.dumps(times, indent=2) + "\n")


if __name__ == "__main__":
    typer.run(main)
