"""The equations. Each is one sum, with a term on each line; a term that is off is zero."""

from maunder.calculus import ZERO, ZERO_VECTOR, Expr, Vector, advect, where
from maunder.physics import diffusion, frame, magnetic
from maunder.physics.boundaries import is_free
from maunder.physics.gas import pressure_force
from maunder.physics.model import Model


def density_rate(m: Model) -> Expr:
    """∂lnρ/∂t (drhodt)."""
    return _transport(m, "lnrho", m.gas.log_density) - m.gas.expansion


def acceleration(m: Model) -> Vector:
    """∂u/∂t (dudt)."""
    u = m.gas.velocity
    return (
        -advect(u + frame.shear_flow(m.shear), u)
        + Vector.of(lambda i: _upwinding(m, "u", u[i]))
        + pressure_force(m.gas)
        + magnetic.lorentz_force(m.gas, m.field)
        + m.gravity
        + frame.coriolis_force(u, m.omega)
        + frame.shear_force(u, m.shear)
        + diffusion.viscous_force(m.gas, m.nu)
        + diffusion.bulk_viscous_force(m.gas, m.zeta)
        + Vector.of(lambda i: m.nu_hyper6 * diffusion.sixth_derivatives(u[i], m.mesh))
    )


def heating(m: Model) -> Expr:
    """The heat released per unit mass and time."""
    return (
        diffusion.viscous_heating(m.gas, m.nu)
        + diffusion.bulk_viscous_heating(m.gas, m.zeta)
        + magnetic.joule_heating(m.gas, m.field, m.eta)
        + magnetic.ambipolar_heating(m.gas, m.field, m.drift_time)
    )


def entropy_rate(m: Model) -> Expr:
    """∂s/∂t (Tdsdt)."""
    return (
        _transport(m, "ss", m.gas.entropy)
        + heating(m) / m.gas.temperature
        + diffusion.thermal_diffusion(m.gas, m.chi)
        + diffusion.heat_conduction(m.gas, m.conductivity)
    )


def potential_rate(m: Model) -> Vector:
    """∂A/∂t: the uncurled form of (induction)."""
    a = m.field.potential
    return (
        magnetic.induction(
            m.gas.velocity + magnetic.ion_drift(m.gas, m.field, m.drift_time), m.field
        )
        - advect(frame.shear_flow(m.shear), a)
        + frame.shear_stretching(a, m.shear)
        + magnetic.turbulent_emf(m.field, m.alpha, m.eta_turbulent)
        + magnetic.magnetic_diffusion(m.field, m.eta, m.gauge)
        + Vector.of(lambda i: m.eta_hyper6 * diffusion.sixth_derivatives(a[i], m.mesh))
    )


def _transport(m: Model, name: str, f: Expr) -> Expr:
    return -advect(m.gas.velocity + frame.shear_flow(m.shear), f) + _upwinding(m, name, f)


def _upwinding(m: Model, name: str, f: Expr) -> Expr:
    is_upwind = name in m.spec.numerics.upwind
    return diffusion.upwind_correction(m.gas.velocity, f, m.mesh) if is_upwind else ZERO


def rates(m: Model) -> dict[str, Expr]:
    """The time derivative of each evolved field."""
    every = {
        **acceleration(m).named("u"),
        "lnrho": density_rate(m),
        "ss": entropy_rate(m),
        **potential_rate(m).named("a"),
    }
    return {name: where(is_free(m), every[name], 0) for name in m.spec.evolved}


def kicks(m: Model, dt: Expr) -> dict[str, Expr]:
    """What is added to fields after a whole step of length `dt`."""
    kick = m.forcing.kick(dt) if m.forcing else ZERO_VECTOR
    return {name: where(is_free(m), value, 0) for name, value in kick.named("u").items()}
