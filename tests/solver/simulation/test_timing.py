"""The speed that a run reports is that of its steps."""

from types import SimpleNamespace

import pytest

from maunder.simulation import loop
from maunder.simulation.recorder import Recorder
from maunder.simulation.solver import Solver
from maunder.simulation.timing import timed_run
from tests.solver.helpers import sound_wave


def test_neither_compiling_on_first_use_nor_closing_counts(monkeypatch):
    """On this clock a step takes 16 µs, but the first compiles, and the last record is slow."""
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    advance = Solver.advance

    def timed_advance(solver, *arguments):
        before = solver.step
        advance(solver, *arguments)
        clock.now += 16e-6 * (solver.step - before) + (3 if before == 0 else 0)

    monkeypatch.setattr(loop, "time", clock)
    monkeypatch.setattr(Solver, "advance", timed_advance)
    monkeypatch.setattr(Recorder, "write_final", lambda _: setattr(clock, "now", clock.now + 1))
    assert timed_run(sound_wave(), {"time.end": 5}).ns_per_point_step == pytest.approx(1000)
