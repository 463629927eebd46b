"""A solver and its records in memory, for tests of the physics that need no run folder."""

import numpy as np
import xarray as xr

import maunder
from maunder.mesh import along
from maunder.physics import Model
from maunder.simulation.recorder import Recorder
from maunder.simulation.solver import Solver
from maunder.spec import expand
from tests.solver.helpers import NO_RECORDS

#: Nothing here is 1, so that a missing factor shows.
IDEAL = {"eos": "ideal", "gamma": 1.4, "cp": 2.5, "rho0": 1.7, "cs0": 1.3}
ISOTHERMAL = {"eos": "isothermal", "cp": 2.5, "rho0": 1.7, "cs0": 1.3}

_QUIET = {
    "time": {"end": 1e9},
    "output": NO_RECORDS,
    "numerics": {"backend": "numpy"},
}


def walls(**conditions):
    return {"lower": conditions, "upper": conditions}


def spec_of(*documents):
    """Each document is merged over those before it. Its keys may be dotted."""
    merged = _QUIET
    for document in documents:
        merged = expand(merged, document)
    return maunder.load_spec(merged)


class Rig:
    """A started run. `measure` names the kinds of record that it can take."""

    def __init__(self, *documents, measure=()):
        self.spec = spec_of(*documents, {"output": dict.fromkeys(measure, 1e9)})
        self.model = Model(self.spec)
        self.mesh = self.model.mesh
        self.x, self.y, self.z = (along(axis, self.mesh.points(axis)) for axis in "xyz")
        self.solver = Solver(self.model, threads=1)
        self.solver.start()
        self._latest = {}
        self._recorder = Recorder(self.solver, self) if measure else None

    @property
    def t(self):
        return self.solver.t

    def __getitem__(self, name):
        return self.solver.fields[name].gather()

    def values(self, *expressions):
        return [sample.gather() for sample in self.solver.make_probe(expressions)()]

    def step(self, count):
        last = self.solver.step + count
        while self.solver.step < last and self.solver.is_finite and not self.solver.has_collapsed:
            self.solver.advance(np.inf, last - self.solver.step)
        return self

    def finish(self):
        """Go on to the spec's end time."""
        while not self.solver.is_at_last_step:
            self.step(1)
            assert self.solver.is_finite
            assert not self.solver.has_collapsed
        self.solver.take_last_step()
        return self

    def records(self):
        """Measure the present state."""
        self._recorder.write_final()
        return self._latest

    def record(self, group="series"):
        record = self.records()[group]
        variables, coordinates = (
            {name: tuple(variable) for name, variable in part.items()}
            for part in (record.variables, record.coordinates)
        )
        return xr.Dataset(variables, coordinates, record.attributes)

    def append(self, group, record):
        self._latest[group] = record


def order(coarse, fine, refinement=2):
    """The order of convergence that two errors show."""
    return np.log(coarse / fine) / np.log(refinement)
