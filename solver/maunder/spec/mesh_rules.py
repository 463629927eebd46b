"""Rules that join the mesh to its boundaries and to the physics."""

from collections.abc import Iterator

from maunder.calculus import AXES, Axis
from maunder.spec.boundaries import WallHeatSpec, WallSpec
from maunder.spec.errors import Problem, problem
from maunder.spec.root import Spec

_MOST_POINTS = 2**36


def mesh_conflicts(spec: Spec) -> Iterator[Problem]:
    if spec.mesh.size > _MOST_POINTS:
        yield problem("mesh", f"a mesh may have 4096³ points, not {spec.mesh.size:.3g}; use fewer")
    for axis in AXES:
        yield from _ends(spec, axis)
    yield from _shear(spec)
    yield from _geometry(spec)
    yield from _bending(spec)


def _ends(spec: Spec, axis: Axis) -> Iterator[Problem]:
    key, ends = f"boundaries.{axis}", spec.boundaries.ends(axis)
    if axis not in spec.mesh.active:
        if spec.boundaries[axis] != "periodic":
            yield problem(key, f"{axis} is flat, so it has no ends; add mesh.{axis} or remove this")
        return
    reach = {"order8": 4, "order10": 5}.get(spec.numerics.derivative, 3)
    fewest = 2 * reach + 1 if {"held", "open"} & set(ends.values()) else reach + 1
    if ends and spec.mesh[axis].n < fewest:
        yield problem(f"mesh.{axis}.n", f"these ends need at least {fewest} points between them")
    for side, end in ends.items():
        if isinstance(end, WallSpec):
            yield from _wall(spec, end, f"{key}.{side}")
        elif end == "axis" and not ((axis, side) == ("x", "lower") and _reaches_axis(spec)):
            mend = "it is the lower end of an x that starts at 0, with a curved mesh.geometry"
            yield problem(f"{key}.{side}", f"this is not the axis: {mend}")


def _wall(spec: Spec, wall: WallSpec, key: str) -> Iterator[Problem]:
    if wall.flow == "no-slip" and not spec.viscosity:
        yield problem(f"{key}.flow", "gas sticks to a wall only by viscosity; add viscosity.nu")
    if isinstance(wall.heat, WallHeatSpec):
        heat = spec.conduction
        if not spec.has_entropy:
            yield problem(
                f"{key}.heat", "only an ideal gas has a temperature; set gas.eos to ideal"
            )
        elif wall.heat.flux and not (heat and (heat.chi or heat.conductivity)):
            yield problem(f"{key}.heat.flux", "a flux needs conduction; add conduction.chi")


def _shear(spec: Spec) -> Iterator[Problem]:
    for axis in ("y", "z"):
        if spec.boundaries[axis] == "shearing":
            yield problem(f"boundaries.{axis}", "only x can be shearing; write periodic")
    if spec.boundaries.x == "shearing" and not spec.shear:
        yield problem("boundaries.x", "this needs shear.rate; add it, or write periodic")
    if spec.slides and spec.mesh["y"].stretch is not None:
        yield problem("mesh.y.stretch", "a shearing boundary slides along an even y; remove this")
    if spec.slides and spec.boundaries.y != "periodic":
        yield problem("boundaries.y", "a shearing boundary slides along y, so y must be periodic")
    if not (spec.shear and spec.shear.rate and "y" in spec.mesh.active):
        return
    if "x" not in spec.mesh.active:
        mend = "add mesh.x or remove mesh.y"
        yield problem("shear", f"shear turns variation in y into variation in x; {mend}")
    elif spec.boundaries.x == "periodic":
        yield problem("boundaries.x", "the flow (0, Sx, 0) is not periodic in x; write shearing")
    elif spec.boundaries.y != "periodic" and not spec.slides:
        yield problem("boundaries.y", "the shear flows along y, so y must be periodic")


def _reaches_axis(spec: Spec) -> bool:
    return spec.mesh.geometry != "cartesian" and spec.mesh["x"].range[0] == 0


def _geometry(spec: Spec) -> Iterator[Problem]:
    geometry = spec.mesh.geometry
    if geometry == "cartesian":
        return
    ends = spec.boundaries.ends("x")
    if "x" not in spec.mesh.active or spec.mesh["x"].range[0] < 0:
        yield problem("mesh.x", "x is the radius here; give it points, and a range from 0 or more")
    elif not ends or _reaches_axis(spec) != (ends["lower"] == "axis"):
        mend = "write {lower: axis, upper: open}, with a wall as lower if x starts above 0"
        yield problem("boundaries.x", f"a radius has two ends; {mend}")
    for axis in ("y", "z") if geometry == "spherical" else ("y",):
        if axis in spec.mesh.active:
            yield problem(f"mesh.{axis}", f"a {geometry} run is symmetric in this angle; remove it")
    refused: dict[str, object] = {
        "shear": spec.shear,
        "forcing": spec.forcing,
        "mesh.map": spec.mesh.map,
        "viscosity.hyper4": spec.viscosity and spec.viscosity.hyper4,
        "magnetic.hyper4": spec.magnetic and spec.magnetic.hyper4,
        "magnetic.imposed": spec.magnetic and any(spec.magnetic.imposed[:2]),
        "rotation.omega": spec.rotation and any(spec.rotation.omega[:2]),
    }
    if geometry == "spherical":
        refused |= {
            "magnetic": spec.magnetic,
            "rotation": spec.rotation,
            "initial.uy": spec.initial.uy,
            "initial.uz": spec.initial.uz,
            "initial.noise.u": spec.initial.noise.u,
            "flow.prescribed": spec.flow and any(spec.flow.prescribed[1:]),
            "gravity.acceleration": spec.gravity and any(spec.gravity.acceleration[1:]),
            "sources.momentum": spec.sources and any(spec.sources.momentum[1:]),
        }
    for key, is_given in refused.items():
        if is_given:
            yield problem(key, f"this is Cartesian, and breaks the {geometry} symmetry; remove it")


def _bending(spec: Spec) -> Iterator[Problem]:
    mesh = spec.mesh
    if mesh.motion in ("flow", "damped") and not (spec.gas or spec.flow):
        yield problem("mesh.motion", "there is no flow to follow; add a gas or flow section")
    if not spec.is_bent:
        return
    key = "mesh.map" if mesh.map else "mesh.motion"
    if spec.shear or spec.boundaries.x == "shearing":
        yield problem(key, "shear needs straight lines of points at rest; remove one of the two")
    for axis in AXES:
        if mesh.map and getattr(mesh.map, axis) is not None and axis not in mesh.active:
            yield problem(f"mesh.map.{axis}", f"{axis} is flat; add mesh.{axis} or remove this")
        is_walled = any(isinstance(end, WallSpec) for end in spec.boundaries.ends(axis).values())
        if is_walled and (mesh.map or len(mesh.active) > 1):
            mend = "use periodic, held or open ends"
            yield problem(f"boundaries.{axis}", f"a wall needs lines that meet it squarely; {mend}")
    if (
        mesh.map
        and mesh.map.circle
        and not (spec.boundaries.ends("x") and spec.boundaries.ends("y"))
    ):
        yield problem("mesh.map.circle", "a disc has a rim; give x and y points and boundaries")
