"""Times presets once their kernels are compiled.

    python -m benchmarks.presets [--threads N] [--most-steps N] [NAME]...

A run that would take more than --most-steps is cut there, and its whole time is scaled from the
simulated time that it reached.
"""

import time
from typing import Annotated

import typer

from maunder import load_spec
from maunder.simulation.timing import timed_run
from maunder.spec import presets


def main(
    names: Annotated[list[str] | None, typer.Argument()] = None,
    threads: int = 2,
    most_steps: int | None = None,
) -> None:
    print("Preset                      Steps  Seconds  µs per step  ns per point  Whole run")
    for name in names or presets():
        timed_run(name, {"time.max_steps": 1}, threads)
        began = time.perf_counter()
        status = timed_run(name, {"time.max_steps": most_steps}, threads)
        seconds = time.perf_counter() - began
        whole = seconds * load_spec(name).time.end / status.t
        print(
            f"{name:24}{status.step:9}{seconds:9.1f}{1e6 * seconds / status.step:13.0f}"
            f"{status.ns_per_point_step:14.0f}{whole:11.0f}",
            flush=True,
        )


if __name__ == "__main__":
    typer.run(main)
