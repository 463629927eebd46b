"""Known answers. The names in `__all__` are public."""

from maunder.exact.riemann import Riemann

__all__ = ["Riemann"]
