"""The CPU time of a step on scattered Lagrangian points, against their number.

python benchmarks/scattered_points.py
"""

import time

import maunder
from maunder.physics import Model
from maunder.simulation.solver import Solver

STEPS = 5


def seconds_per_step(points: int) -> float:
    """Each of a step's three stages finds neighbours and fits polynomials afresh."""
    solver = Solver(Model(maunder.load_spec("kepler-windup", {"mesh.points.n": points})))
    solver.start()
    solver.advance(1, 1)
    start, first = time.process_time(), solver.step
    solver.advance(1, STEPS)
    return (time.process_time() - start) / (solver.step - first)


if __name__ == "__main__":
    print("points  ms per step  µs per point and step")
    for points in (1000, 2000, 5000, 10_000):
        seconds = seconds_per_step(points)
        print(f"{points:6}  {1e3 * seconds:11.0f}  {1e6 * seconds / points:21.1f}")
