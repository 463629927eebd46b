"""The gas and its thermodynamics. Labels such as (dudt) are those of the paper's equations."""

from dataclasses import dataclass

from maunder.calculus import (
    ONE,
    ZERO,
    Expr,
    Tensor,
    Vector,
    div,
    exp,
    field,
    grad,
    jacobian,
    log,
    vector_field,
)
from maunder.physics.formulas import Coefficients
from maunder.spec import Spec


@dataclass(frozen=True)
class Gas:
    velocity: Vector
    log_density: Expr = ZERO
    entropy: Expr = ZERO
    gamma: Expr = ONE
    cp: Expr = ONE
    cs0: Expr = ZERO
    rho0: Expr = ONE

    @staticmethod
    def of(spec: Spec, given: Coefficients) -> "Gas":
        """The gas of a run. One that is not solved for has unit density and no pressure."""
        if not spec.gas:
            return Gas(given.vector("flow.prescribed"))
        return Gas(
            velocity=vector_field("u"),
            log_density=field("lnrho"),
            entropy=field("ss") if spec.has_entropy else ZERO,
            gamma=ONE if spec.gas.eos == "isothermal" else given("gas.gamma"),
            cp=given("gas.cp"),
            cs0=given("gas.cs0"),
            rho0=given("gas.rho0"),
        )

    @property
    def density(self) -> Expr:
        return exp(self.log_density)

    @property
    def log_temperature(self) -> Expr:
        """ln(T/T0), where T0 goes with the sound speed cs0."""
        compression = self.log_density - log(self.rho0)
        return self.gamma / self.cp * self.entropy + (self.gamma - 1) * compression

    def entropy_at(self, log_temperature: Expr, log_density: Expr) -> Expr:
        compression = log_density - log(self.rho0)
        return self.cp / self.gamma * (log_temperature - (self.gamma - 1) * compression)

    @property
    def sound_speed_squared(self) -> Expr:
        """(adSoundSpeed)"""
        return self.cs0**2 * exp(self.log_temperature)

    @property
    def temperature(self) -> Expr:
        return self.sound_speed_squared / ((self.gamma - 1) * self.cp)

    @property
    def pressure(self) -> Expr:
        return self.density * self.sound_speed_squared / self.gamma

    @property
    def internal_energy(self) -> Expr:
        """Per unit mass."""
        return self.cp / self.gamma * self.temperature

    @property
    def expansion(self) -> Expr:
        return div(self.velocity)

    @property
    def strain(self) -> Tensor:
        """The traceless rate of strain S (rate-of-strain)."""
        slope, mean = jacobian(self.velocity), self.expansion / 3
        return Tensor.of(
            lambda i, j: slope[i, i] - mean if i == j else (slope[i, j] + slope[j, i]) / 2
        )


def pressure_force(gas: Gas) -> Vector:
    """−∇p/ρ (dudt)."""
    return -gas.sound_speed_squared * (grad(gas.log_density) + grad(gas.entropy) / gas.cp)
