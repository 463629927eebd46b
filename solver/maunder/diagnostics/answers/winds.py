"""The steady state that an isothermal wind from a central source settles into."""

import numpy as np

from maunder.diagnostics.answers.problem import (
    GAS,
    VISCOSITY,
    Position,
    Solution,
    centre,
    constant,
    has_only,
    sampler,
)
from maunder.exact import ParkerWind
from maunder.mesh import Array
from maunder.physics import Model

_POINT_MASS = tuple(f"gravity.point_mass{key}" for key in ("", ".gm", ".softening", ".order"))
#: The source ends where all but this share of its mass has been put in.
_REMAINDER = 1e-5
#: The Reynolds number at the sonic point above which the inviscid wind is near the viscous one.
_REYNOLDS = 10


def parker_wind(model: Model) -> Solution | None:
    """It holds outside the source, if that lies inside the sonic point and the gas can leave."""
    spec, keys = model.spec, (*GAS, *VISCOSITY, *_POINT_MASS, "sources.mass", "sources.comoving")
    if not (spec.gas and spec.gas.eos == "isothermal"):
        return None
    is_open = spec.boundaries.ends("x") == {"lower": "axis", "upper": "open"}
    if not (is_open and has_only(model, *keys, geometry="spherical")):
        return None
    edges = np.linspace(*spec.mesh["x"].range, 20_001)
    r = (edges[1:] + edges[:-1]) / 2
    source = sampler(model.sources.mass)({**centre(model), "x": r}) * 4 * np.pi * r**2 * edges[1]
    mass_loss = float(source.sum())
    is_outside = np.cumsum(np.abs(source[::-1]))[::-1] < _REMAINDER * mass_loss
    gm, softening, order = (constant(model, key) for key in _POINT_MASS[1:])
    wind = ParkerWind(gm, spec.gas.cs0, mass_loss, softening, order)
    nu, bulk, mu = (constant(model, f"viscosity.{key}") for key in ("nu", "bulk", "mu"))
    sonic, rim = wind.sonic_radius, r[is_outside].min(initial=np.inf)
    viscosity = nu + bulk + mu / wind.profile(sonic)[0]
    if not (rim < sonic < r[-1] and _REYNOLDS * viscosity < spec.gas.cs0 * sonic):
        return None

    def fields(position: Position, t: float) -> dict[str, Array]:
        rho, u = np.where(position["x"] > rim, wind.profile(position["x"]), np.nan)
        return {"rho": rho, "ux": u}

    return Solution(("rho", "ux"), fields, "steady-state")
