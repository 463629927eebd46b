"""Shows how a run is getting on, and how it ended."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeAlias

from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from maunder.spec import Problem
from maunder.store import Status
from maunder_cli.terminal import FAILED, FINISHED, console, printable

if TYPE_CHECKING:
    from maunder_api import Run

Standing: TypeAlias = "Status | Run"

#: The time between lines in a log file, where a bar cannot be redrawn.
_LINE_SECONDS = 30


def position(run: Standing) -> str:
    return f"t = {run.t:.6g}, step {run.step:,}"


def print_warnings(problems: Iterable[Problem]) -> None:
    for problem in problems:
        console.print(f"Warning: {printable(str(problem))}", style="yellow")


@contextmanager
def progress_bar(name: str) -> Iterator[Callable[[Standing], None]]:
    """Yields the function that moves the bar, and prints each warning when it first comes."""
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.fields[note]}", markup=False),
        TimeRemainingColumn(),
        console=console,
        transient=True,
        refresh_per_second=4,
        disable=not console.is_terminal,
    )
    task = bar.add_task(printable(name), total=1, note="starting")
    printed_at = time.monotonic()
    warned: set[Problem] = set()

    def show(run: Standing) -> None:
        nonlocal printed_at
        print_warnings(c.problem for c in run.warnings if c.problem not in warned)
        warned.update(caveat.problem for caveat in run.warnings)
        note = getattr(run, "waiting_for", None) or position(run)
        bar.update(task, completed=run.progress, note=note)
        if bar.disable and time.monotonic() - printed_at > _LINE_SECONDS:
            console.print(f"{run.progress:4.0%}  {note}")
            printed_at = time.monotonic()

    with bar:
        yield show


def report_end(run: Standing) -> int:
    """Print the closing line, and return the exit code."""
    if run.state == "failed":
        console.print(f"Failed: {run.error}", style="red")
        return FAILED
    speed = f"; {run.ns_per_point_step:,.0f} ns per point per step" if run.ns_per_point_step else ""
    console.print(f"{run.state.capitalize()} at {position(run)}{speed}.")
    return FINISHED if run.state == "finished" else FAILED
