"""Points, stencils and averages."""

from maunder.mesh.cloud import create_mesh
from maunder.mesh.jacobians import advance_jacobians
from maunder.mesh.mesh import DIMS, Array, Mesh, along
from maunder.mesh.records import Record, Variable, variable
from maunder.mesh.schemes import SCHEMES
