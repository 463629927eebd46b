"""The change to a failed run's spec that its error advises first."""

from collections.abc import Iterator
from typing import Any

from maunder.spec import Spec


def likely_mend(error: str, spec: Spec) -> dict[str, Any]:
    """Dotted overrides, in which None removes a key. Empty if no change to the spec would help."""
    return next((mend for advice, mend in _mends(spec) if advice in error), {})


def _mends(spec: Spec) -> Iterator[tuple[str, dict[str, Any]]]:
    """Words of simulation/failures.py, each with what they ask for."""
    yield "time.step is", {"time.step": None}
    yield "time.min_step is above", {"time.min_step": None}
    yield "time.courant is", {"time.courant": None}
    yield "end it earlier", {}  # it grows without bound, as it should
    if spec.mesh.motion == "flow":
        yield "The mesh tangles", {"mesh.motion": "damped"}
    yield "remove time.step", {"time.step": None}
    if spec.viscosity and spec.viscosity.nu:
        yield "raise viscosity.nu", {"viscosity.nu": 2 * spec.viscosity.nu}
    if spec.has_density:
        shock = spec.viscosity.shock if spec.viscosity else 0
        yield "add viscosity.shock", {"viscosity.shock": 2 * shock or 1}
    if spec.magnetic and spec.magnetic.eta:
        yield "raise magnetic.eta", {"magnetic.eta": 2 * spec.magnetic.eta}
    if spec.scalar and spec.scalar.diffusivity:
        yield "raise scalar.diffusivity", {"scalar.diffusivity": 2 * spec.scalar.diffusivity}
    yield "lower time.courant", {"time.courant": spec.courant / 2}
