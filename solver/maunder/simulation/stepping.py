"""A time step as a program for a back end."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from maunder.backends import Face, Instruction, Slide, Swap, Sweep, Update
from maunder.calculus import TIME, ZERO, Expr, Register, field, substitute, total
from maunder.physics import Model, boundaries, equations, limits
from maunder.physics.frame import sliding_interpolation
from maunder.simulation import clock
from maunder.simulation.clock import DT

# Williamson's scheme (Ttab_2N-RK3): w = α w + δt F(f), then f = f + β w.
ALPHA = (0, -5 / 9, -153 / 128)
BETA = (1 / 3, 15 / 16, 8 / 15)


def spare(name: str) -> str:
    """The second copy of a field. Between steps it holds nothing that is needed."""
    return f"{name}'"


def stored_fields(model: Model) -> list[list[str]]:
    evolved = model.spec.evolved
    auxiliary = list(dict.fromkeys(name for name, _ in model.auxiliaries))
    return [group for group in ([*evolved], [*map(spare, evolved)], auxiliary) if group]


def step(model: Model) -> Iterator[Instruction]:
    """One sweep for each stage. w is not stored: β w is the change since the stage before."""
    rates, kicks = equations.rates(model), equations.kicks(model, DT)
    stages = range(len(BETA))
    slopes = accumulate(ALPHA, lambda w, alpha: alpha * w + 1, initial=0.0)
    fractions = [0.0, *accumulate(beta * w for beta, w in zip(BETA, list(slopes)[1:], strict=True))]
    for stage in stages:
        is_last = stage == stages[-1]
        memory = ALPHA[stage] * BETA[stage] / BETA[stage - 1]
        new = {}
        for name, rate in rates.items():
            f, previous = field(name), field(spare(name))
            change = BETA[stage] * DT * _at(fractions[stage], rate) + memory * (f - previous)
            new[previous] = f + (change + (kicks.get(name, ZERO) if is_last else ZERO))
        peaks = {
            clock.SQUARED_RATE: _at(fractions[stage], limits.squared_rate(model)),
            clock.MAGNITUDE: abs(total(new.values())),
        }
        yield Sweep(new, peaks if is_last else {})
        yield Swap({name: spare(name) for name in rates})
        if is_last:
            yield clock.tick()
        yield from complete_state(model, 0 if is_last else fractions[stage + 1])
    yield clock.choose_step(model.spec.time)


def measure_rate(model: Model) -> Sweep:
    """Before the first step there is no sweep from which to take its limit."""
    magnitude = abs(total(map(field, model.spec.evolved)))
    return Sweep({}, {clock.SQUARED_RATE: limits.squared_rate(model), clock.MAGNITUDE: magnitude})


def complete_state(model: Model, fraction: float = 0) -> Iterator[Instruction]:
    """Fill the ghost points and auxiliary fields, at a fraction of the way through the step."""
    yield from _slide(model, model.spec.evolved, fraction)
    for axis, side, rules in boundaries.state_rules(model):
        yield Face(axis, side, {ghost: _at(fraction, value) for ghost, value in rules.items()})
    for name, expression in model.auxiliaries:
        yield Sweep({field(name): _at(fraction, expression)})
        yield from _slide(model, [name], fraction)
        yield from (Face(*rules) for rules in boundaries.auxiliary_rules(model, name))


def _slide(model: Model, names: Sequence[str], fraction: float) -> Iterator[Instruction]:
    if model.spec.slides:
        first, weights = sliding_interpolation(model.shear, model.mesh)
        values = {Register(f"slide.{i}"): _at(fraction, v) for i, v in enumerate([first, *weights])}
        yield Update(values)
        yield Slide(names, next(iter(values)), list(values)[1:])


def _at(fraction: float, expression: Expr) -> Expr:
    return substitute(expression, {TIME: TIME + fraction * DT})
