"""Rules that join one section of a spec to another."""

import math
from collections.abc import Iterator

from maunder.calculus import AXES
from maunder.spec.errors import Problem, problem
from maunder.spec.mesh import WallHeatSpec, WallSpec
from maunder.spec.root import Spec

_NEED_GAS = "add a gas section, such as gas: {eos: isothermal}"
_NEED_IDEAL = "set gas.eos to ideal"
_NEED_FIELD = "add a magnetic section, such as magnetic: {eta: 0.01}"

#: The box that holds a forcing shell is listed in memory.
_MOST_FORCING_CANDIDATES = 300**3


def conflicts(spec: Spec) -> list[Problem]:
    return [*_sections(spec), *_boundaries(spec), *_shear(spec), *_forcing(spec), *_initial(spec)]


def _sections(spec: Spec) -> Iterator[Problem]:
    if not spec.mesh.active:
        yield problem("mesh", "give an axis with more than one point, such as x: {n: 64}")
    if not spec.evolved:
        yield problem("", f"there is nothing to evolve; {_NEED_GAS}, or a magnetic one")
    if spec.gas and spec.flow:
        yield problem("flow", "a flow is either prescribed or solved for; remove flow or gas")
    needs = (
        (("viscosity", "gravity", "rotation", "forcing"), spec.gas, _NEED_GAS),
        (("conduction",), spec.has_entropy, _NEED_IDEAL),
        (("mean_field",), spec.magnetic, _NEED_FIELD),
    )
    for keys, met, mend in needs:
        for key in keys:
            if getattr(spec, key) and not met:
                yield problem(key, f"this has nothing to act on; {mend}, or remove {key}")
    for name in spec.numerics.upwind:
        if not any(field.startswith(name) for field in spec.evolved):
            yield problem("numerics.upwind", f"this run does not evolve {name}; remove it")
    shortest, longest = spec.time.min_step, spec.time.max_step
    if spec.time.step and (shortest or longest):
        yield problem(
            "time.step", "a fixed step has no min_step or max_step; remove one or the other"
        )


def _boundaries(spec: Spec) -> Iterator[Problem]:
    for axis in AXES:
        key, ends = f"boundaries.{axis}", spec.boundaries.ends(axis)
        if axis not in spec.mesh.active:
            if spec.boundaries[axis] != "periodic":
                yield problem(
                    key, f"{axis} is flat, so it has no ends; add mesh.{axis} or remove this"
                )
            continue
        fewest = 7 if "held" in ends.values() else 4
        if ends and spec.mesh[axis].n < fewest:
            yield problem(
                f"mesh.{axis}.n", f"these ends need at least {fewest} points between them"
            )
        for side, end in ends.items():
            if isinstance(end, WallSpec):
                yield from _wall(spec, end, f"{key}.{side}")


def _wall(spec: Spec, wall: WallSpec, key: str) -> Iterator[Problem]:
    if wall.flow == "no-slip" and not spec.viscosity:
        yield problem(f"{key}.flow", "gas sticks to a wall only by viscosity; add viscosity.nu")
    if isinstance(wall.heat, WallHeatSpec):
        heat = spec.conduction
        if not spec.has_entropy:
            yield problem(
                f"{key}.heat", f"only an ideal gas has a temperature to set; {_NEED_IDEAL}"
            )
        elif wall.heat.flux and not (heat and (heat.chi or heat.conductivity)):
            yield problem(
                f"{key}.heat.flux", "a flux needs conduction.chi or conduction.conductivity"
            )


def _shear(spec: Spec) -> Iterator[Problem]:
    for axis in ("y", "z"):
        if spec.boundaries[axis] == "shearing":
            yield problem(f"boundaries.{axis}", "only x can be shearing; write periodic")
    if spec.boundaries.x == "shearing" and not spec.shear:
        yield problem(
            "boundaries.x", "a shearing boundary needs shear.rate; add it, or write periodic"
        )
    if not (spec.shear and spec.shear.rate and "y" in spec.mesh.active):
        return
    if "x" not in spec.mesh.active:
        yield problem(
            "shear", "shear turns variation in y into variation in x; add mesh.x or remove mesh.y"
        )
    elif spec.boundaries.x == "periodic":
        yield problem("boundaries.x", "the flow (0, Sx, 0) is not periodic in x; write shearing")
    if spec.boundaries.y != "periodic":
        yield problem("boundaries.y", "the shear flows along y, so y must be periodic")


def _forcing(spec: Spec) -> Iterator[Problem]:
    if not (spec.forcing and spec.mesh.active):
        return
    key, outer = "forcing.wavenumber", spec.forcing.wavenumber + spec.forcing.width / 2
    lowest = [2 * math.pi / spec.mesh[axis].length for axis in spec.mesh.active]
    nyquist = min(math.pi / spacing for spacing in spec.spacings.values())
    if outer > nyquist:
        yield problem(
            key,
            f"the shell reaches k = {outer:g}, but the mesh resolves only k < {nyquist:g}; "
            "lower the wavenumber or add points",
        )
    elif math.prod(2 * outer / k + 1 for k in lowest) > _MOST_FORCING_CANDIDATES:
        yield problem(key, "the shell is too large to list its wave vectors; lower the wavenumber")
    elif not len(spec.forcing.wave_vectors(spec.mesh)):
        yield problem(
            key,
            f"no wave vector of this box lies in the shell (the lowest is {min(lowest):g}); "
            "change the wavenumber, or raise forcing.width",
        )


def _initial(spec: Spec) -> Iterator[Problem]:
    initial = spec.initial
    owners = (
        (("ux", "uy", "uz", "lnrho", "rho"), ("u", "lnrho"), spec.gas, _NEED_GAS),
        (("ss", "p"), ("ss",), spec.has_entropy, _NEED_IDEAL),
        (("ax", "ay", "az"), ("a",), spec.magnetic, _NEED_FIELD),
    )
    for formulas, noises, evolved, mend in owners:
        given = [name for name in formulas if getattr(initial, name) is not None]
        given += [f"noise.{name}" for name in noises if getattr(initial.noise, name)]
        for name in () if evolved else given:
            yield problem(f"initial.{name}", f"this run does not evolve it; {mend}, or remove it")
    for name, other in (("rho", "lnrho"), ("p", "ss"), ("rho", "file"), ("p", "file")):
        if getattr(initial, name) is not None and getattr(initial, other) is not None:
            yield problem(f"initial.{name}", f"give {name} or {other}, not both")
