from maunder.mesh.records import Record, Variable, variable
