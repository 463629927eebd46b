"""The same problem in other units, about another origin, or along other axes."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from maunder.spec import expand

AXES = "xyz"

#: The powers of length, time, density and temperature in each key. Others are pure numbers.
_SPEED, _DIFFUSIVITY, _RATE = (1, -1, 0, 0), (2, -1, 0, 0), (0, -1, 0, 0)
_LENGTH, _TIME, _DENSITY, _SQUARED_SPEED = (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (2, -2, 0, 0)
_DIMENSIONS = {
    r"gas.cs0|flow.prescribed|initial.u|mean_field.alpha": _SPEED,
    r"gas.cp|initial.ss": (2, -2, 0, -1),
    r"gas.rho0|initial.rho": _DENSITY,
    r".*\.(nu|bulk|chi|eta|diffusivity|eta_turbulent)|mesh.motion.potential": _DIFFUSIVITY,
    r"viscosity.mu": (2, -1, 1, 0),
    r".*hyper4": (4, -1, 0, 0),
    r".*hyper6": (6, -1, 0, 0),
    r"conduction.conductivity": (4, -3, 1, -1),
    r"thermal.heating": (2, -3, 0, 0),
    r"thermal.cooling": (2, -3, -1, 0),
    r"thermal.relaxation.temperature": (0, 0, 0, 1),
    r"thermal.relaxation.rate|rotation.omega|shear.rate": _RATE,
    r"sources.mass": (0, -1, 1, 0),
    r"sources.momentum": (1, -2, 1, 0),
    r"sources.energy": (2, -3, 1, 0),
    r"magnetic.imposed": (1, -1, 0.5, 0),
    r"initial.a": (2, -1, 0.5, 0),
    r"magnetic.ambipolar|time.(end|step|max_step)": _TIME,
    r".*quenching": (-2, 2, -1, 0),
    r"gravity.acceleration": (1, -2, 0, 0),
    r"gravity.potential|.*heat.cs2|initial.hh": _SQUARED_SPEED,
    r"gravity.point_mass.gm": (3, -2, 0, 0),
    r"gravity.point_mass.softening|initial.s": _LENGTH,
    r"forcing.(wavenumber|width)": (-1, 0, 0, 0),
    r".*heat.flux": (3, -3, 1, 0),
}
#: What keeps its sign in a mirror where an arrow would not, or the other way round.
_AXIAL = ("rotation.omega", "magnetic.imposed", "mean_field.alpha")
_WORDS = (
    r".*\.(eos|gauge|geometry|motion|flow|heat|field|lower|upper|acts_on)|numerics.*|boundaries.."
)


@dataclass(frozen=True)
class Frame:
    """The old axis i becomes `axes[i]`, along which the new position is ±length × old + origin."""

    length: float = 1
    time: float = 1
    density: float = 1
    temperature: float = 1
    axes: str = AXES
    mirrored: str = ""
    origin: dict = field(default_factory=dict)
    rolled: dict = field(default_factory=dict)
    """By how many cells the box moves along a periodic axis, while the problem stays."""

    def spec(self, old):
        new = {}
        for key, value in _flattened(old):
            new |= self._entry(key, value, old)
        if old.get("forcing", {}).get("acts_on") == "field":  # it is normalised at unit density
            new["forcing.amplitude"] *= self.density**0.5
        return expand({}, new)

    def fields(self, old):
        """What the evolved fields become. Arrays are [z, y, x]."""
        new = {}
        for name, values in old.items():
            for axis, cells in self.rolled.items():
                values = np.roll(values, -cells, 2 - AXES.index(axis))
            values = np.flip(values, [2 - AXES.index(axis) for axis in self.mirrored])
            values = values.transpose([2 - self.axes.index(axis) for axis in "zyx"])
            if name[-1] in AXES:
                unit = self._sign(name[-1]) * self._unit(f"initial.{name[:-1]}")
                new[name[:-1] + self._axis(name[-1])] = unit * values
            elif name == "lnrho":
                new[name] = values + math.log(self.density)
            else:
                new[name] = self._unit(f"initial.{name}") * values
        return new

    def _entry(self, key, value, old):
        section, *path = key.split(".")
        if section == "boundaries":
            axis, *rest = path
            if rest and axis in self.mirrored:
                rest[0] = {"lower": "upper", "upper": "lower"}[rest[0]]
            value = self._value(key, value, self._sign(axis) if key.endswith("flux") else 1)
            return {".".join([section, self._axis(axis), *rest]): value}
        if section == "mesh" and path[0] in AXES:
            return {f"mesh.{self._axis(path[0])}.{path[1]}": self._points(*path, value, old)}
        if key.startswith("mesh.map"):
            place = f"{self._sign(path[1]) * self.length!r}*({self._formula(value)})"
            return {f"mesh.map.{self._axis(path[1])}": f"{place} + {self.origin.get(path[1], 0)!r}"}
        if key == "initial.lnrho":
            return {key: f"{self._formula(value)} + log({self.density!r})"}
        if section == "initial" and key[-1] in AXES:
            value = self._value(key[:-1], value, self._sign(key[-1]))
            return {key[:-1] + self._axis(key[-1]): value}
        if key == "shear.rate":
            return {key: self._value(key, value, self._sign("x") * self._sign("y"))}
        if isinstance(value, list) and section != "numerics":
            turned = [self._value(key, v, self._sign(i)) for i, v in zip(AXES, value, strict=True)]
            return {key: [turned[self.axes.index(i)] for i in AXES]}
        return {key: self._value(key, value)}

    def _points(self, axis, key, value, old):
        if key == "stretch" and axis in self.mirrored:
            return re.sub(r"\bs\b", "(1 - s)", value)
        if key != "range":
            return value
        roll = self.rolled.get(axis, 0) * (value[1] - value[0]) / old["mesh"][axis]["n"]
        scale, origin = self._sign(axis) * self.length, self.origin.get(axis, 0)
        return sorted(scale * (end + roll) + origin for end in value)

    def _value(self, key, value, sign=1):
        if re.fullmatch(_WORDS, key) or isinstance(value, bool):
            return value
        unit = sign * self._unit(key) * (self._handedness if key in _AXIAL else 1)
        return f"{unit!r}*({self._formula(value)})" if isinstance(value, str) else unit * value

    def _formula(self, text):
        old = {
            i: f"({self._axis(i)} - {self.origin.get(i, 0)!r})/{self._sign(i) * self.length!r}"
            for i in AXES
        }
        units = {"t": self.time, "T": self.temperature, "cs2": (self.length / self.time) ** 2}
        units |= dict.fromkeys(("rho", "rho_initial"), self.density)
        old |= {name: f"{name}/{unit!r}" for name, unit in units.items()}
        return re.sub(rf"\b({'|'.join(old)})\b", lambda name: f"({old[name[0]]})", text)

    def _unit(self, key):
        powers = next((p for keys, p in _DIMENSIONS.items() if re.fullmatch(keys, key)), (0,) * 4)
        units = (self.length, self.time, self.density, self.temperature)
        return math.prod(unit**power for unit, power in zip(units, powers, strict=True))

    def _axis(self, old):
        return self.axes[AXES.index(old)]

    def _sign(self, old):
        return -1 if old in self.mirrored else 1

    @property
    def _handedness(self):
        return (1 if self.axes in 2 * AXES else -1) * (-1) ** len(self.mirrored)


def _flattened(section, prefix=""):
    for key, value in section.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
