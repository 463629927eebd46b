"""Astrophysical MHD: sixth-order differences, 2N Runge-Kutta, and ln ρ, u, s and A.

The names in `__all__` are the public interface. Each loads on first use, so that a program that
only checks specs or reads output never loads the compiler.
"""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from maunder import analysis, exact
    from maunder.simulation import fork, load_spec, resume, run
    from maunder.spec import SpecError, SpecWarning
    from maunder.store import RunError
    from maunder.store.reader import open_output as open

__all__ = [
    "RunError",
    "SpecError",
    "SpecWarning",
    "analysis",
    "exact",
    "fork",
    "load_spec",
    "open",
    "resume",
    "run",
]

_HOMES = {
    "RunError": ("store", "RunError"),
    "SpecError": ("spec", "SpecError"),
    "SpecWarning": ("spec", "SpecWarning"),
    "fork": ("simulation", "fork"),
    "load_spec": ("simulation", "load_spec"),
    "open": ("store.reader", "open_output"),
    "resume": ("simulation", "resume"),
    "run": ("simulation", "run"),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return version("maunder")
    if name in ("analysis", "exact"):
        return import_module(f"maunder.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'maunder' has no attribute {name!r}")
    module, attribute = _HOMES[name]
    return getattr(import_module(f"maunder.{module}"), attribute)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
