"""The state at t = 0."""

from maunder.spec.values import NonNegative, Profile, Section


class NoiseSpec(Section):
    """Standard deviations of Gaussian noise, drawn for each point from `seed`."""

    u: NonNegative = 0.0
    """In each component of the velocity."""
    lnrho: NonNegative = 0.0
    """In ln ρ."""
    ss: NonNegative = 0.0
    """In the entropy."""
    cc: NonNegative = 0.0
    """In the passive scalar."""
    a: NonNegative = 0.0
    """In each component of the vector potential."""


class InitialSpec(Section):
    """The state at t = 0. A field that is left out is zero."""

    ux: Profile | None = None
    """Velocity along x."""
    uy: Profile | None = None
    """Velocity along y."""
    uz: Profile | None = None
    """Velocity along z."""
    lnrho: Profile | None = None
    """Logarithm of the density."""
    rho: Profile | None = None
    """Density, in place of `lnrho`."""
    ss: Profile | None = None
    """Specific entropy."""
    p: Profile | None = None
    """Pressure, in place of `ss`."""
    cc: Profile | None = None
    """Passive scalar."""
    ax: Profile | None = None
    """Vector potential along x."""
    ay: Profile | None = None
    """Vector potential along y."""
    az: Profile | None = None
    """Vector potential along z."""
    noise: NoiseSpec = NoiseSpec()
    """Noise, added to the rest."""
    file: str | None = None
    """An .npz file, relative to the spec, with an array [z, y, x] for each evolved field. The other
    keys add to it, but for `rho` and `p`. Not accepted over HTTP."""
