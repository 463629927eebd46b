"""Running a spec. Importing this does not load numba; making a solver may."""

from maunder.simulation.admission import load_spec, load_submitted_spec
from maunder.simulation.advice import advise
from maunder.simulation.estimates import Estimate, estimate
from maunder.simulation.execution import execute
from maunder.simulation.forks import Fork
from maunder.simulation.ranks import launched_team
from maunder.simulation.runs import fork, load_spec_for, prepare, reopen, resume, run
