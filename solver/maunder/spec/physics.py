"""The sections that switch physics on."""

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from maunder.calculus import AXES
from maunder.spec.mesh import MeshSpec
from maunder.spec.values import Driven, Fraction, NonNegative, Number, Positive, Profile, Section


class GasSpec(Section):
    """A compressible gas, which evolves u and ln ρ, and also s if it is ideal."""

    eos: Literal["isothermal", "ideal", "polytropic"]
    """The equation of state. A polytropic gas has p ∝ ρ^γ and no entropy equation."""
    gamma: Positive = 5 / 3
    """The ratio of specific heats, or the polytropic exponent. It is 1 for an isothermal gas."""
    cs0: Positive = 1.0
    """The sound speed where ρ = `rho0` and s = 0."""
    cp: Positive = 1.0
    """The specific heat at constant pressure."""
    rho0: Positive = 1.0
    """The reference density."""

    @model_validator(mode="before")
    @classmethod
    def _isothermal_gamma(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("eos") == "isothermal":
            return {**given, "gamma": given.get("gamma") or 1}
        return given

    @model_validator(mode="after")
    def _gamma_fits(self) -> Self:
        if self.eos == "ideal" and self.gamma <= 1:
            raise ValueError("an ideal gas needs gamma above 1; for gamma = 1 set eos: isothermal")
        if self.eos == "isothermal" and self.gamma != 1:
            raise ValueError("an isothermal gas has gamma = 1; remove gamma, or set eos: ideal")
        return self


class FlowSpec(Section):
    """A flow that is given rather than solved for, in place of `gas`."""

    prescribed: tuple[Driven, Driven, Driven]
    """The velocity (ux, uy, uz)."""


class ViscositySpec(Section):
    """Viscous forces, and the heat that they release in an ideal gas. The kinds add up."""

    nu: NonNegative = 0.0
    """Constant kinematic viscosity ν."""
    shock: NonNegative = 0.0
    """c in the bulk viscosity c δx² (−∇·u)₊, spread over neighbouring points. About 1."""
    hyper6: NonNegative = 0.0
    """Hyperviscosity: the coefficient of (∂⁶/∂x⁶ + ∂⁶/∂y⁶ + ∂⁶/∂z⁶)u. It releases no heat."""


class ConductionSpec(Section):
    """Heat conduction in an ideal gas. The two kinds add up."""

    chi: NonNegative = 0.0
    """Constant thermal diffusivity χ."""
    conductivity: Profile = 0.0
    """The conductivity K in the flux −K∇T."""


class MagneticSpec(Section):
    """A magnetic field, evolved as its vector potential A. μ0 = 1."""

    eta: NonNegative = 0.0
    """Magnetic diffusivity η."""
    gauge: Literal["resistive", "weyl"] = "resistive"
    """Diffusion is η∇²A in the resistive gauge, and −ηJ in the Weyl gauge."""
    imposed: tuple[Number, Number, Number] = (0.0, 0.0, 0.0)
    """A uniform field, added to ∇×A."""
    hyper6: NonNegative = 0.0
    """Hyperresistivity: the coefficient of (∂⁶/∂x⁶ + ∂⁶/∂y⁶ + ∂⁶/∂z⁶)A. It releases no heat."""
    ambipolar: NonNegative = 0.0
    """The ion drift time τ in the drift velocity τ J×B/ρ."""


class MeanFieldSpec(Section):
    """The electromotive force of unresolved turbulence, αB − η_t J."""

    alpha: Profile = 0.0
    """α where the field is weak."""
    alpha_quenching: NonNegative = 0.0
    """α is divided by 1 + `alpha_quenching` × B²."""
    eta_turbulent: NonNegative = 0.0
    """The turbulent diffusivity η_t where the field is weak."""
    eta_quenching: NonNegative = 0.0
    """η_t is divided by 1 + `eta_quenching` × B²."""


class GravitySpec(Section):
    """Gravity that does not change with time. The two kinds add up."""

    acceleration: tuple[Profile, Profile, Profile] = (0.0, 0.0, 0.0)
    """The acceleration (gx, gy, gz)."""
    potential: Profile = 0.0
    """The potential Φ, whose acceleration is −∇Φ."""


class RotationSpec(Section):
    """The Coriolis force of a rotating frame."""

    omega: tuple[Number, Number, Number]
    """The angular velocity Ω."""


class ShearSpec(Section):
    """A background flow (0, Sx, 0). The evolved u is the departure from it."""

    rate: Number
    """S, which is −1.5 Ω in a Keplerian disc."""


class ForcingSpec(Section):
    """A random plane wave, drawn afresh at every step from a shell of wave vectors."""

    amplitude: NonNegative
    """f₀. The mean power per unit mass is f₀² cs0³ k/4, with k the shell's mean wavenumber."""
    wavenumber: Positive
    """The middle of the shell."""
    width: Positive = 1.0
    """The shell holds the box's wave vectors with |k| within `width`/2 of `wavenumber`."""
    helicity: Fraction = 0.0
    """σ. With ±1, ∇×f = ±|k| f; with 0 the force has no helicity."""

    def wave_vectors(self, mesh: MeshSpec) -> NDArray[np.float64]:
        """Every wave vector in the shell that fits the box, as rows (kx, ky, kz)."""
        inner, outer = max(self.wavenumber - self.width / 2, 0), self.wavenumber + self.width / 2
        along = []
        for axis in AXES:
            lowest = 2 * np.pi / mesh[axis].length
            count = int(outer / lowest) if axis in mesh.active else 0
            along.append(lowest * np.arange(-count, count + 1))
        k = np.stack(np.meshgrid(*along, indexing="ij"), axis=-1).reshape(-1, 3)
        length = np.linalg.norm(k, axis=1)
        return np.asarray(k[(inner < length) & (length < outer)])
