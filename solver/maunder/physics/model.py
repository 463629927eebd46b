"""A spec's gas, field and coefficients, as expressions. What the spec leaves out is zero."""

from maunder.calculus import ZERO, ZERO_VECTOR, Expr, grad, vector_field
from maunder.mesh import Mesh
from maunder.physics.diffusion import SHOCK_PROFILE, shock_profile_steps
from maunder.physics.forcing import Forcing
from maunder.physics.formulas import Coefficients
from maunder.physics.frame import wound_up
from maunder.physics.gas import Gas
from maunder.physics.magnetic import Magnetic, quenched
from maunder.spec import Spec


class Model:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.mesh = Mesh(spec)
        self.given = given = Coefficients(spec)

        self.gas = Gas.of(spec, given)
        self.nu = given("viscosity.nu")
        self.zeta = given("viscosity.shock") * SHOCK_PROFILE
        self.nu_hyper6 = given("viscosity.hyper6")
        self.chi = given("conduction.chi")
        self.conductivity = given("conduction.conductivity")

        self.gravity = given.vector("gravity.acceleration") - grad(given("gravity.potential"))
        self.omega = given.vector("rotation.omega")
        self.shear = given("shear.rate")
        self.forcing = Forcing(spec) if spec.forcing else None

        self.field = field = Magnetic(
            potential=vector_field("a") if spec.magnetic else ZERO_VECTOR,
            imposed=wound_up(given.vector("magnetic.imposed"), self.shear),
        )
        self.gauge = spec.magnetic.gauge if spec.magnetic else "weyl"
        self.eta = given("magnetic.eta")
        self.eta_hyper6 = given("magnetic.hyper6")
        self.drift_time = given("magnetic.ambipolar")
        self.alpha = quenched(given("mean_field.alpha"), given("mean_field.alpha_quenching"), field)
        self.eta_turbulent = quenched(
            given("mean_field.eta_turbulent"), given("mean_field.eta_quenching"), field
        )

    @property
    def auxiliaries(self) -> list[tuple[str, Expr]]:
        """Stored fields that follow from the state, in the order in which to compute them."""
        needs_profile = self.given("viscosity.shock") is not ZERO
        return list(shock_profile_steps(self.gas, self.mesh)) if needs_profile else []
