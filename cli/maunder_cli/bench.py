"""`maunder bench`: this machine's time per point per step."""

from rich.console import Console
from rich.table import Table

from maunder.simulation.timing import cube, timed_run
from maunder.spec import SpecError
from maunder.store import RunError
from maunder_cli.terminal import console, exiting_on

#: Each size takes about this many steps of a point, which is some seconds on a small machine.
_WORK = 200_000_000
_FEWEST_STEPS, _MOST_STEPS = 20, 2000


def bench(sizes: list[int], threads: int | None) -> None:
    table = Table(title="helical-dynamo: the whole step, with forcing and output", box=None)
    for heading in ("Mesh", "Precision", "Steps", "ns per point per step", "Steps per second"):
        table.add_column(heading, justify="right")
    for size in sizes:
        steps = min(max(_WORK // size**3, _FEWEST_STEPS), _MOST_STEPS)
        for precision in ("float64", "float32"):
            changes = {**cube(size), "time.max_steps": steps, "numerics.precision": precision}
            with exiting_on(SpecError, RunError), console.status(f"Timing {size}³, {precision}"):
                cost = timed_run("helical-dynamo", changes, threads).ns_per_point_step
            assert cost
            table.add_row(
                f"{size}³", precision, str(steps), f"{cost:.1f}", f"{1e9 / cost / size**3:.3g}"
            )
    Console().print(table)
