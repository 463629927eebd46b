"""The problems that the benchmarks time, and the means to time them side by side."""

import math
import statistics
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from rich.console import Console
from rich.table import Table

from maunder import load_spec
from maunder.physics import Model
from maunder.simulation.solver import Solver
from maunder.simulation.timing import cube, timed_run

Timer = Callable[[], float]

_BOX = {axis: {"n": 64, "range": [-0.66, 0.66]} for axis in "xyz"}

#: Each is a preset or a spec, with overrides.
CASES: dict[str, tuple[Any, dict[str, Any]]] = {
    "dynamo": ("helical-dynamo", {**cube(128), "time.max_steps": 100}),
    "convection": (
        "convection",
        {**cube(64), "time.max_steps": 500, "numerics.precision": "float64"},
    ),
    "shearing-box": (
        {
            "mesh": _BOX,
            "boundaries": {"x": "shearing"},
            "gas": {"eos": "isothermal"},
            "viscosity": {"nu": 1e-3},
            "magnetic": {"eta": 1e-3},
            "rotation": {"omega": [0, 0, 1]},
            "shear": {"rate": -1.5},
            "initial": {"ay": "0.04 * sin(2 * pi * x / 1.32)", "noise": {"u": 1e-3}},
            "time": {"end": 100},
        },
        {"time.max_steps": 500},
    ),
}


def maunder_timer(case: str, threads: int = 2, **changes: Any) -> Timer:
    """Gives nanoseconds per point per step. In `changes`, write __ for the dots of a key."""
    source, overrides = CASES[case]
    dotted = {key.replace("__", "."): value for key, value in changes.items()}
    run = partial(timed_run, source, {**overrides, **dotted}, threads)
    return lambda: run().ns_per_point_step


def stepping_timer(overrides: Mapping[str, Any], threads: int = 2) -> Timer:
    """The same for the steps of the helical dynamo alone, in spells of a fraction of a second."""
    spec = load_spec("helical-dynamo", overrides)
    solver = Solver(Model(spec), threads)
    solver.start()

    def timer() -> float:
        began, first = time.perf_counter(), solver.step
        solver.advance(math.inf, math.ceil(2**23 / spec.mesh.size))
        return 1e9 * (time.perf_counter() - began) / (solver.step - first) / spec.mesh.size

    return timer


def compare(title: str, timers: Mapping[str, Timer], rounds: int) -> None:
    """Prints medians. The timers take turns, so that a noisy spell falls on all of them."""
    samples: dict[str, list[float]] = {name: [] for name in timers}
    for _ in range(rounds):
        for name, timer in timers.items():
            samples[name].append(timer())
    first = statistics.median(next(iter(samples.values())))
    table = Table("", "ns per point per step", "Range", "Over the first", title=title, box=None)
    for name, times in samples.items():
        median = statistics.median(times)
        table.add_row(
            name, f"{median:.1f}", f"{min(times):.1f}–{max(times):.1f}", f"{median / first:.2f}"
        )
    Console().print(table)
