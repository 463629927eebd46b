"""Walls and held ends, as rules that give ghost points their values."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from maunder.calculus import (
    AXES,
    LOCATION,
    ONE,
    ZERO,
    Axis,
    Expr,
    Field,
    field,
    less,
    log,
    parameter,
    shifted,
)
from maunder.physics.model import Model
from maunder.spec import Side, WallHeatSpec, WallSpec

Rules: TypeAlias = dict[Field, Expr]


class _End:
    """One end of an axis. Expressions are read from its outermost point."""

    def __init__(self, model: Model, axis: Axis, side: Side) -> None:
        self.axis = axis
        self.key = f"boundaries.{axis}.{side}"
        self.outward = -1 if side == "lower" else 1
        self.layers = range(1, model.mesh.radius + 1)
        self.centred = model.mesh.box.is_centred(axis)
        self._spacing = model.mesh.spacing(axis)

    def ghost(self, name: str, layer: int) -> Field:
        return field(name).shifted(self.axis, self.outward * layer)

    def image(self, f: Expr, layer: int) -> Expr:
        """f at the point inside that mirrors a ghost."""
        return shifted(f, self.axis, -self.outward * (layer - self.centred))

    def reach(self, layer: int) -> Expr:
        """The step along the axis from a ghost's image to the ghost."""
        return self.outward * (2 * layer - self.centred) * self._spacing

    def on_wall(self, f: Expr) -> Expr:
        return 1.5 * f - 0.5 * self.image(f, 2) if self.centred else f

    def even(self, name: str) -> Rules:
        return {self.ghost(name, n): self.image(field(name), n) for n in self.layers}

    def odd(self, name: str) -> Rules:
        """Zero on the wall."""
        rules = {self.ghost(name, n): -self.image(field(name), n) for n in self.layers}
        return rules if self.centred else {**rules, field(name): ZERO}

    def sloping(self, name: str) -> Rules:
        """Odd about the value on the wall, which is free."""
        f = field(name)
        return {self.ghost(name, n): 2 * self.on_wall(f) - self.image(f, n) for n in self.layers}

    def vector(self, prefix: str, odd_axes: Iterable[Axis]) -> Rules:
        return _joined((self.odd if i in odd_axes else self.even)(prefix + i) for i in AXES)


def _joined(parts: Iterable[Rules]) -> Rules:
    return {target: value for rules in parts for target, value in rules.items()}


def _ends(model: Model) -> Iterator[tuple[Axis, Side, _End, object]]:
    for axis in model.mesh.active:
        for side, condition in model.spec.boundaries.ends(axis).items():
            yield axis, side, _End(model, axis, side), condition


def state_rules(model: Model) -> Iterator[tuple[Axis, Side, Rules]]:
    """The rules of each end for the evolved fields. In this order they fill the edges too."""
    for axis, side, end, condition in _ends(model):
        if isinstance(condition, WallSpec):
            yield axis, side, _wall(model, end, condition)
        else:  # held points need no ghosts, but diagnostics take derivatives there
            yield axis, side, _joined(map(end.sloping, model.spec.evolved))


def auxiliary_rules(model: Model, name: str) -> Iterator[tuple[Axis, Side, Rules]]:
    for axis, side, end, _ in _ends(model):
        yield axis, side, end.even(name)


def is_free(model: Model) -> Expr:
    """0 at the points of a held end, which are as many as a stencil reaches, and 1 elsewhere."""
    mesh, free = model.mesh, ONE
    for axis, side, end, condition in _ends(model):
        if condition == "held":
            depth = mesh.radius - 0.5
            edge = mesh.position(axis, depth if side == "lower" else mesh.count(axis) - 1 - depth)
            free = free * less(end.outward * (LOCATION[axis] - parameter(end.key, edge)), 0)
    return free


def _wall(model: Model, end: _End, wall: WallSpec) -> Rules:
    rules: Rules = {}
    normal, tangential = [end.axis], [i for i in AXES if i != end.axis]
    if model.spec.gas:
        rules |= end.vector("u", AXES if wall.flow == "no-slip" else normal)
        rules |= end.even("lnrho") if _is_mirror(model, end, wall) else end.sloping("lnrho")
    if model.spec.has_entropy:
        rules |= _entropy(model, end, wall, rules)
    if model.spec.magnetic:
        rules |= end.vector("a", tangential if wall.field == "conductor" else normal)
    return rules


def _is_mirror(model: Model, end: _End, wall: WallSpec) -> bool:
    """Whether nothing presses the gas on the wall or heats it there, so that ρ has no slope."""
    pressing = [model.gravity[end.axis], *(model.omega[i] for i in AXES if i != end.axis)]
    is_plain = wall.flow == "stress-free" and wall.heat == "insulating"
    return is_plain and all(force is ZERO for force in model.mesh.discretise(pressing))


def _entropy(model: Model, end: _End, wall: WallSpec, known: Rules) -> Rules:
    """The wall sets the temperature of each ghost, which with its density gives its entropy."""
    gas, rules = model.gas, {}
    heat = wall.heat if isinstance(wall.heat, WallHeatSpec) else WallHeatSpec(flux=0)
    fixed = log(parameter(f"{end.key}.cs2", heat.cs2) / gas.cs0**2)
    conductivity = model.conductivity + gas.density * gas.cp * model.chi
    slope = -parameter(f"{end.key}.flux", heat.flux) / end.on_wall(conductivity * gas.temperature)
    for layer in end.layers:
        inside = end.image(gas.log_temperature, layer)
        outside = 2 * fixed - inside if heat.cs2 else inside + end.reach(layer) * slope
        rules[end.ghost("ss", layer)] = gas.entropy_at(outside, known[end.ghost("lnrho", layer)])
    if heat.cs2 and not end.centred:
        rules[field("ss")] = gas.entropy_at(fixed, gas.log_density)
    return rules
