"""The change to a failed run's spec that its error advises first."""

import re
from collections.abc import Iterator
from typing import Any

from maunder.spec import Spec


def likely_mend(error: str, spec: Spec) -> dict[str, Any]:
    """Dotted overrides, in which None removes a key. Empty if no change to the spec would help."""
    return next((mend for advice, mend in _mends(error, spec) if advice in error), {})


def _mends(error: str, spec: Spec) -> Iterator[tuple[str, dict[str, Any]]]:
    """Words of simulation/failures.py, each with what they ask for."""
    yield "time.step is", {"time.step": None}
    yield "time.min_step is above", {"time.min_step": None}
    yield "time.courant is", {"time.courant": None}
    yield "end it earlier", {}  # it grows without bound, as it should
    if spec.mesh.motion == "flow":
        yield "The mesh tangles", {"mesh.motion": "damped"}
    yield "remove time.step", {"time.step": None}
    yield "numerics.stepper is", {"numerics.stepper": None}
    if advised := re.findall(r"(viscosity\.nu|conduction\.chi) to (\d[\d.e+-]*\d|\d)", error):
        yield "stay at rest", {key: float(value) for key, value in advised}
    if spec.viscosity and spec.viscosity.nu:
        yield "raise viscosity.nu", {"viscosity.nu": 2 * spec.viscosity.nu}
    if spec.has_density:
        shock = spec.viscosity.shock if spec.viscosity else 0
        yield "viscosity.shock (", {"viscosity.shock": 3 if shock < 2 else 4}
    if spec.magnetic and spec.magnetic.eta:
        yield "raise magnetic.eta", {"magnetic.eta": 2 * spec.magnetic.eta}
    if spec.scalar and spec.scalar.diffusivity:
        yield "raise scalar.diffusivity", {"scalar.diffusivity": 2 * spec.scalar.diffusivity}
