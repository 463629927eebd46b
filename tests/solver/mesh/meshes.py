"""Each kind of smooth mesh, and ways to look at a run on one."""

import numpy as np

import maunder
from maunder.physics import Model
from maunder.simulation.solver import Solver
from tests.solver.helpers import box

STRETCH = "s + 0.05*sin(2*pi*s)"
BEND = {"x": "x + 0.2*sin(y) + 0.1*sin(x)", "y": "y + 0.2*sin(x + 1)"}
POTENTIAL = {"potential": "0.3*cos(x + 1)*cos(y)"}


def periodic(kind, n):
    """A square of side 2π with n² points."""
    return {
        "stretched": {"x": {"n": n, "stretch": STRETCH}, "y": {"n": n}},
        "mapped": box(x=n, y=n) | {"map": BEND},
        "lagrangian": box(x=n, y=n) | {"motion": "flow"},
        "damped": box(x=n, y=n) | {"map": BEND, "motion": "damped"},
        "potential": box(x=n, y=n) | {"motion": POTENTIAL},
        "scattered": {"points": cloud(n * n), "motion": POTENTIAL},
    }[kind]


def cloud(n, axes="xy", **more):
    return {"n": n, **dict.fromkeys(axes, ("-pi", "pi")), **more}


def disc(n, power="infinite"):
    return {**{axis: {"n": n, "range": [-1, 1]} for axis in "xy"}, "map": {"circle": power}}


def place(state, axis):
    return state.get(f"{axis}_mesh", state.get(axis))


def at_start(spec, expressions):
    """The values [z, y, x] in a spec's initial state of `expressions`, a function of its model."""
    solver = Solver(Model(maunder.load_spec(spec)))
    solver.start()
    return [sample.gather() for sample in solver.make_probe(list(expressions(solver.model)))()]


def order(coarse, fine):
    """Of convergence, from the errors on a mesh and on one twice as fine."""
    return np.log2(float(coarse) / float(fine))
