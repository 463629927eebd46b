"""Points, stencils and averages."""

from maunder.mesh.mesh import DIMS, Array, Mesh, along
from maunder.mesh.records import Record, Variable, variable
from maunder.mesh.schemes import SCHEMES
