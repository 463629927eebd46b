"""What a run is likely to cost, and what may go wrong, found without running or compiling it.

The step and the speeds are those of the initial state at a sample of points, together with the
flow that forcing or a jump in pressure will drive. Growth by instability is not foreseen.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maunder.calculus import AXES, ZERO, Expr, dot, field, log, maximum, sqrt, substitute
from maunder.diagnostics import fourier_axes
from maunder.mesh import DIMS
from maunder.physics import Model, limits
from maunder.physics.hydrostatic import Stratification
from maunder.physics.initial import initial_formulas
from maunder.simulation.stepping import stored_fields
from maunder.spec import Problem, Spec, problem

#: Beyond about these values of max|u| δx/ν, wiggles at the scale of the mesh are too weakly damped:
#: in subsonic turbulence (Fpower_U1_Run1 has 20 and 50), and in a flow that makes shocks (Fpburg).
_SUBSONIC_REYNOLDS = 30
_SHOCK_REYNOLDS = 5

_SAMPLE = 4096
#: The highest speed in a random flow, over its root mean square.
_PEAK = 2.5
#: Slower flows, in units of the sound speed, are linear waves, which need no damping.
_LINEAR_MACH = 0.01

# Round figures for one core of a recent processor.
_PROCESS_BYTES = 300e6
_START_SECONDS = {"compiled": 3.0, "numpy": 1.0}
_SECONDS_PER_STEP = {"compiled": 2e-5, "numpy": 3e-3}
_SECONDS_PER_VALUE = {"compiled": 15e-9, "numpy": 600e-9}
_SECONDS_PER_RECORD = 1e-3
#: A thread with fewer points than this spends more time waiting for the others than it saves.
_POINTS_PER_THREAD = 2048


class Estimate(NamedTuple):
    memory_bytes: int
    disk_bytes: int
    dt: float
    steps: int
    seconds: float
    warnings: list[Problem]


def useful_threads(spec: Spec) -> int:
    """The most threads that can speed a run up."""
    most = spec.mesh.size // _POINTS_PER_THREAD if spec.numerics.is_compiled else 1
    return max(most, spec.resources.ranks)


def memory_bytes(spec: Spec) -> int:
    """The solver's peak: its fields with their ghosts, and what measuring them takes."""
    return _memory(Model(spec))


def estimate(spec: Spec, threads: int = 1) -> Estimate:
    """The costs of a checked spec, on so many threads of the CPU."""
    model, time = Model(spec), spec.time
    with np.errstate(all="ignore"):
        start = _Start(model)
        rate = math.sqrt(start.highest(limits.squared_rate(model))) + start.driven_rate
        stable = spec.courant / rate if 0 < rate < math.inf else time.end
        warnings = list(_mesh_reynolds(model, start))
    if time.step and time.step * rate > 1.2:
        mend = f"set it below {stable:.2g}, or remove it so that it adapts"
        excess = f"this is about {time.step * rate:.2g} times the stable limit"
        warnings.append(problem("time.step", f"{excess}; {mend}"))
    if not time.step and spec.courant > 1.2:
        warnings.append(problem("time.courant", "steps are stable only to about 1; lower it"))
    dt = time.step or min(stable, time.max_step or math.inf, time.end)
    steps = min(_count(time.end, dt), time.max_steps or 2**62)
    rows = {kind: _rows(spec, kind, dt, steps) for kind in _row_bytes(spec)}

    way = "compiled" if spec.numerics.is_compiled else "numpy"
    sweep = spec.mesh.size * len(spec.evolved) * _SECONDS_PER_VALUE[way]
    stepping = steps * (_SECONDS_PER_STEP[way] + sweep / min(threads, useful_threads(spec)))
    seconds = _START_SECONDS[way] + stepping + sum(rows.values()) * (_SECONDS_PER_RECORD + sweep)
    checkpoints = 3 * len(spec.evolved) * _field_bytes(model)  # two, and one being written
    disk = checkpoints + sum(rows[kind] * size for kind, size in _row_bytes(spec).items())
    return Estimate(_memory(model), disk, dt, steps, seconds, warnings)


def _count(duration: float, interval: float) -> int:
    return max(1, math.ceil(min(duration / max(interval, 1e-300), 2**62) - 1e-9))


def _field_bytes(model: Model) -> int:
    return math.prod(model.mesh.ghosted_shape) * np.dtype(model.spec.numerics.precision).itemsize


def _memory(model: Model) -> int:
    spec = model.spec
    # NumPy keeps many terms of the equations at once; spectra take a few arrays of doubles.
    terms = 0 if spec.numerics.is_compiled else 12 * len(spec.evolved)
    arrays = sum(map(len, stored_fields(model))) + terms
    if points := spec.mesh.points:  # a matrix for each point's fit, and its decomposition
        arrays += 6 * points.heard * points.terms
    processes = round(_PROCESS_BYTES) * spec.resources.ranks
    return processes + arrays * _field_bytes(model) + 8 * 8 * spec.mesh.size


def _rows(spec: Spec, kind: str, dt: float, steps: int) -> int:
    if interval := spec.output.interval(kind):
        return 1 + min(_count(min(spec.time.end, steps * dt), interval), steps)
    return int(kind == "snapshots")


def _row_bytes(spec: Spec) -> dict[str, int]:
    """The size of one record of each kind."""
    mesh, fields = spec.mesh, len(spec.evolved)
    counts = [mesh[axis].n for axis in mesh.active]
    itemsize = np.dtype(spec.numerics.precision).itemsize
    plane = sum(mesh.size // n for n in counts) if len(counts) == 3 else mesh.size
    return {
        "series": 8 * (8 + 4 * fields),
        "spectra": 8 * fields * max(counts) * bool(fourier_axes(Model(spec).mesh)),
        "averages": 8 * (fields + 4) * sum(counts),
        "slices": itemsize * plane * len(spec.output.slice_fields or range(fields + 1)),
        "snapshots": itemsize * mesh.size * fields,
    }


class _Start:
    """The initial state at a sample of points, and the speed that the flow is heading for."""

    def __init__(self, model: Model) -> None:
        self._model, mesh = model, model.mesh
        index = mesh.sampled_indices(_SAMPLE)
        self._labels = {axis: mesh.label(axis, index[axis]) for axis in AXES}
        formulas = initial_formulas(model)
        # Scattered points store their spacing, which is about that of a lattice of as many.
        self._stored = {f"spacing.{i}": np.array(model.spec.spacing(i)) for i in mesh.active}
        if layer := model.spec.initial.hydrostatic:
            rows, layers = index[layer.axis].astype(int), Stratification(model)
            for name in {"lnrho", "ss"} & set(formulas):
                profile = layers.profile(name)
                self._stored[f"{name}.layer"] = profile.take(
                    rows, DIMS.index(layer.axis), mode="clip"
                )
                formulas[name] += field(f"{name}.layer")
        self._state: dict[Expr, Expr] = {field(name): f for name, f in formulas.items()}
        if "hh" in model.spec.evolved:
            gas = replace(model.gas, log_density=field("lnrho"))
            self._state[field("hh")] = substitute(gas.enthalpy + model.potential, self._state)

        self.sound_speed = math.sqrt(self.highest(model.gas.sound_speed_squared))
        self.driven_speed = max(self._random_speed(), self._forced_speed(), self._burst_speed())
        crossing = self.highest(maximum(*(1 / mesh.metric.spacing(i) for i in mesh.active), 0))
        self.driven_rate = self.driven_speed * crossing

    def highest(self, expression: Expr) -> float:
        at_start = substitute(expression, self._state)
        values = self._model.mesh.evaluate(at_start, self._labels, self._stored)
        known = values[~np.isnan(values)]
        return float(known.max()) if known.size else 0.0

    def _random_speed(self) -> float:
        random = self._model.spec.initial.random
        return _PEAK * max((f.rms for f in (random.u, random.b) if f), default=0) if random else 0

    def _forced_speed(self) -> float:
        """Forcing puts in the power ε, which viscosity or a cascade takes out."""
        spec = self._model.spec
        if not (spec.forcing and spec.gas):
            return 0
        k = np.float64(spec.forcing.wavenumber)
        power = np.square(spec.forcing.amplitude) * np.power(spec.gas.cs0, 3) * k / 4
        laminar = np.sqrt(power / (max(self.highest(self._model.nu), 1e-300) * k**2))
        return _PEAK * float(np.nan_to_num(min(laminar, np.cbrt(power / k) * 2)))

    def _burst_speed(self) -> float:
        """With no gravity to balance it, a jump in pressure drives about cs Δln p/2γ."""
        model = self._model
        if not model.spec.has_density or any(g is not ZERO for g in model.gravity):
            return 0
        level = log(model.gas.pressure) / model.gas.gamma
        return self.sound_speed * min((self.highest(level) + self.highest(-level)) / 2, 1)


def _mesh_reynolds(model: Model, start: _Start) -> Iterator[Problem]:
    spec, u = model.spec, model.gas.velocity - model.mesh_velocity
    speed = sqrt(dot(u, u)) + start.driven_speed
    if start.highest(speed) <= _LINEAR_MACH * start.sound_speed:
        return
    makes_shocks = spec.gas and start.highest(speed) > start.sound_speed
    most = _SHOCK_REYNOLDS if makes_shocks else _SUBSONIC_REYNOLDS
    needed = speed * maximum(*map(model.mesh.metric.spacing, model.mesh.active), 0)
    kinds = {"viscosity.nu": (spec.gas, model.nu), "magnetic.eta": (spec.magnetic, model.eta)}
    for key, (is_evolved, diffusivity) in kinds.items():
        section = key.partition(".")[0]
        others = ("mesh_reynolds", "hyper4", "hyper6", "shock", "bulk")
        if not is_evolved or any(model.given(f"{section}.{k}") is not ZERO for k in others):
            continue
        if section == "viscosity" and "u" in spec.numerics.upwind:
            continue
        if section == "magnetic":
            diffusivity = diffusivity + model.eta_turbulent
        has_any = start.highest(diffusivity) > 0
        reynolds = start.highest(needed / diffusivity) if has_any else math.inf
        if reynolds > most:
            size = f"about {reynolds:.3g}" if has_any else "infinite"
            yield problem(
                key,
                f"the mesh Reynolds number max|u| δx/{key.partition('.')[2]} will be {size}, and "
                f"above {most} a flow that steepens or cascades is not resolved; raise "
                f"this to {start.highest(needed) / most:.2g}, or add points",
            )
