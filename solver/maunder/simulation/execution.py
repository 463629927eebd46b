"""Takes a queued run to its end, or to a state from which it can go on."""

import os
import socket
import traceback
from contextlib import closing, suppress
from typing import Any

import numpy as np

from maunder.physics import Model
from maunder.simulation.loop import Interrupt, Loop, OnProgress
from maunder.simulation.solver import Solver
from maunder.simulation.stepping import stored_fields
from maunder.spec import SpecError
from maunder.store import (
    Attempt,
    Checkpoints,
    OutputWriter,
    RunError,
    RunFolder,
    Status,
    stored_document,
    trim_output,
)


def execute(
    folder: RunFolder,
    *,
    threads: int | None = None,
    interrupt: Interrupt | None = None,
    on_progress: OnProgress | None = None,
) -> Status:
    """Run from the newest good checkpoint, holding the folder's lock. A failure is a status."""
    report = on_progress or (lambda status: None)
    with folder.lock():
        status = folder.read_status()
        if status.state not in ("queued", "running"):
            return status
        outcome: dict[str, Any] = {"state": "cancelled"}  # unless replaced, Ctrl-C got here first
        try:
            report(_open(folder, status))
            _attempt(folder, threads, interrupt or (lambda: None), report, outcome)
        except Exception as error:
            outcome |= {"state": "failed", "error": _explain(error, folder)}
        finally:
            status = _close(folder, outcome)
        report(status)
        return status


def _open(folder: RunFolder, status: Status) -> Status:
    attempt = Attempt(
        from_t=Checkpoints(folder.checkpoints).newest_time(), host=socket.gethostname()
    )
    earlier = status.with_attempt_ended("died", when=status.updated).attempts
    return folder.update_status(state="running", error=None, attempts=[*earlier, attempt])


def _attempt(
    folder: RunFolder,
    threads: int | None,
    interrupt: Interrupt,
    report: OnProgress,
    outcome: dict[str, Any],
) -> None:
    spec = folder.read_spec()
    model = Model(spec)
    _check_memory(model)
    writer = OutputWriter(folder.output)
    writer.describe(stored_document(spec))
    with closing(Solver(model, threads)) as solver:
        loop = Loop(folder, solver, writer, report)
        try:
            state = loop.run(interrupt)
        except RunError:
            writer.sync()  # what led up to a blow-up is worth keeping
            raise
        finally:
            outcome |= loop.progress
        writer.sync()
        outcome["state"] = state


def _close(folder: RunFolder, outcome: dict[str, Any]) -> Status:
    with suppress(OSError, RunError):  # the status matters more
        outcome["records"] = trim_output(folder.output)
        reached = f" at t = {outcome['t']:.6g} (step {outcome['step']})" if "t" in outcome else ""
        folder.log(f"{outcome['state'].capitalize()}{reached}. {outcome.get('error', '')}".strip())
    status = folder.read_status().model_copy(update=outcome)
    ending = "handed over" if status.state in ("queued", "running") else status.state
    attempts = status.with_attempt_ended(ending, status.error).attempts
    return folder.update_status(**outcome, attempts=attempts)


def _check_memory(model: Model) -> None:
    arrays = sum(map(len, stored_fields(model)))
    needed = arrays * model.spec.mesh.size * np.dtype(model.spec.numerics.precision).itemsize
    present = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    if needed > present:
        raise RunError(
            f"This mesh needs {needed / 1e9:.3g} GB of memory, and the machine has "
            f"{present / 1e9:.3g} GB. Use fewer points, or numerics.precision: float32."
        )


def _explain(error: Exception, folder: RunFolder) -> str:
    match error:
        case RunError() | SpecError():
            return str(error)
        case MemoryError():
            return "Out of memory. Use fewer points, or numerics.precision: float32."
        case OSError():
            return (
                f"Cannot write the run's files: {error.strerror or error}. Make room or mend the "
                "permissions, then resume: the run goes on from its last checkpoint."
            )
    with suppress(OSError):
        folder.log("".join(traceback.format_exception(error)))
    return f"Internal error: {error!r}. The run's log.txt has the details; please report it."
