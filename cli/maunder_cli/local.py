"""`maunder run`, `resume` and `fork`: the solver in this process, with no queue."""

import shlex
import signal
from pathlib import Path

from maunder.simulation import Fork, execute, load_spec, prepare, reopen
from maunder.spec import SpecError, parse_settings
from maunder.store import RunError, RunFolder
from maunder_cli.progress import progress_bar, report_end
from maunder_cli.terminal import console, exiting_on


def run(source: str, out: Path, changes: list[str], threads: int | None) -> int:
    with exiting_on(SpecError, RunError):
        return _execute(prepare(load_spec(source, parse_settings(changes)), out), threads)


def resume(path: Path, changes: list[str], threads: int | None) -> int:
    with exiting_on(SpecError, RunError):
        folder = RunFolder(path)
        folder.read_status()  # refuses a folder that is not a run's
        reopen(folder, parse_settings(changes))
        return _execute(folder, threads)


def fork(path: Path, out: Path, t: float | None, changes: list[str], threads: int | None) -> int:
    with exiting_on(SpecError, RunError):
        return _execute(Fork(RunFolder(path), parse_settings(changes), t).create(out), threads)


def _execute(folder: RunFolder, threads: int | None) -> int:
    signals = _catch_first_signal()
    with progress_bar(folder.read_status().name) as show:
        status = execute(
            folder,
            threads=threads,
            interrupt=lambda: "cancelled" if signals else None,
            on_progress=show,
        )
    code = report_end(status)
    if status.state == "cancelled" and signals:
        console.print(
            f"To go on from this checkpoint: maunder resume {shlex.quote(f'{folder.path}')}"
        )
        return 128 + signals[0]
    return code


def _catch_first_signal() -> list[int]:
    """A list that Ctrl-C or SIGTERM adds itself to. A second Ctrl-C ends the process at once."""
    caught: list[int] = []

    def catch(number: int, _: object) -> None:
        caught.append(number)
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    signal.signal(signal.SIGINT, catch)
    signal.signal(signal.SIGTERM, catch)
    return caught
