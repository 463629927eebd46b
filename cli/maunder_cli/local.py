"""`maunder run`, `resume` and `fork`: the solver in this process, with no queue."""

import shlex
import signal
from collections.abc import Callable
from pathlib import Path

from maunder.simulation import Fork, execute, launched_team, load_spec_for, prepare, reopen
from maunder.spec import SpecError, parse_settings
from maunder.store import RunError, RunFolder
from maunder_cli.progress import progress_bar, report_end
from maunder_cli.terminal import console, exiting_on


def run(source: str, out: Path, changes: list[str], threads: int | None) -> int:
    return _execute(
        lambda: prepare(load_spec_for(out, source, parse_settings(changes)), out), threads
    )


def resume(path: Path, changes: list[str], threads: int | None) -> int:
    def reopened() -> RunFolder:
        reopen(folder := RunFolder(path), parse_settings(changes))
        return folder

    return _execute(reopened, threads)


def fork(path: Path, out: Path, t: float | None, changes: list[str], threads: int | None) -> int:
    return _execute(lambda: Fork(RunFolder(path), parse_settings(changes), t).create(out), threads)


def _execute(make_ready: Callable[[], RunFolder], threads: int | None) -> int:
    """Under a cluster's launcher every rank comes here, and the first speaks for them all."""
    with exiting_on(SpecError, RunError):
        team = launched_team()
        console.quiet = team.rank > 0
        folder = team.lead(make_ready)
        signals = _catch_first_signal()
        with progress_bar(team.lead(folder.read_status).name) as show:
            status = execute(
                folder,
                threads=threads,
                interrupt=lambda: "cancelled" if signals else None,
                on_progress=show,
                team=team,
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
