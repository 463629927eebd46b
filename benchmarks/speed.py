"""Times the whole step beside other codes, and beside itself in other settings.

python -m benchmarks.speed against dynamo [--yardstick FILE] [--pencil DIR]
python -m benchmarks.speed scaling
python -m benchmarks.speed ranks
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.cases import Timer, compare, maunder_timer, stepping_timer
from maunder.simulation.timing import cube

app = typer.Typer(add_completion=False, help=__doc__)


def _printed_number(command: list[str], pattern: str, folder: Path | None = None) -> float:
    printed = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout
    return float(re.findall(pattern, printed)[-1])


@app.command()
def against(
    case: Annotated[str, typer.Argument(help="dynamo, convection or shearing-box.")] = "dynamo",
    yardstick: Annotated[
        Path | None, typer.Option(help="A script whose `time` prints ns per point per step.")
    ] = None,
    pencil: Annotated[
        Path | None, typer.Option(help="A Pencil Code run of the same case, built and started.")
    ] = None,
    launcher: Annotated[str, typer.Option(help="What starts its ranks.")] = "mpiexec -n 2",
    rounds: int = 3,
) -> None:
    """Compare with the codes that are named, or else with the NumPy back end."""
    timers: dict[str, Timer] = {"Maunder, 2 threads": maunder_timer(case)}
    if yardstick:
        script = [sys.executable, str(yardstick), "time"]
        timers["Yardstick, 2 threads"] = lambda: _printed_number(script, r"[\d.]+")
    if pencil:
        run, figure = [*shlex.split(launcher), "src/run.x"], r"meshpoint \[microsec\] *= *(\S+)"
        timers["Pencil Code"] = lambda: 1000 * _printed_number(run, figure, pencil)
    if not (yardstick or pencil):
        timers["NumPy back end"] = maunder_timer(case, numerics__backend="numpy", time__max_steps=3)
    compare(case, timers, rounds)


@app.command()
def scaling(rounds: int = 9) -> None:
    """Compare precisions, threads, sizes and a stretched axis, a few steps at a time."""
    timers = {
        "128³, float64, 2 threads": stepping_timer(cube(128)),
        "float32": stepping_timer(cube(128) | {"numerics.precision": "float32"}),
        "1 thread": stepping_timer(cube(128), threads=1),
        "32³": stepping_timer(cube(32)),
        "256³": stepping_timer(cube(256)),
        "z stretched": stepping_timer(cube(128) | {"mesh.z.stretch": "s + 0.03 * sin(2 * pi * s)"}),
    }
    compare("dynamo, without output", timers, rounds)


@app.command()
def ranks(rounds: int = 3) -> None:
    """Compare two MPI ranks with two threads."""
    apart = maunder_timer("dynamo", threads=1, resources__ranks=2)
    compare("dynamo", {"2 threads": maunder_timer("dynamo"), "2 ranks": apart}, rounds)


if __name__ == "__main__":
    app()
