"""Terms, boundaries, initial states and forcing, all as expressions."""

from maunder.physics.model import Model
