"""The equations that a spec will solve, term by term, in the order of physics/equations.py.

A term is shown if the solver's own `Model` has a coefficient for it that is not zero.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from maunder.calculus import ZERO, Expr, Vector
from maunder.physics import Model
from maunder.physics.momentum import HeldMomentum
from maunder.spec import Spec
from maunder_frontend.editor.mathml import mathml


class Term(NamedTuple):
    is_active: object
    notation: str
    """As mathml.py reads it, with the term's sign first."""
    name: str = ""


class Equation(NamedTuple):
    left: str
    terms: list[Term]


#: The symbol of each key whose value is listed under the equations.
SYMBOLS = {
    "gas.gamma": "γ",
    "gas.cs0": "c_s0",
    "gas.cp": "c_p",
    "gas.rho0": "ρ_0",
    "flow.prescribed": "*u",
    "viscosity.nu": "ν_0",
    "viscosity.mu": "μ",
    "viscosity.mesh_reynolds": "Re_mesh",
    "viscosity.bulk": "ζ_0",
    "viscosity.shock": "c_shock",
    "viscosity.hyper4": "ν_4",
    "viscosity.hyper6": "ν_6",
    "conduction.chi": "χ",
    "conduction.conductivity": "K",
    "thermal.heating": "Γ",
    "thermal.cooling": "Λ",
    "thermal.relaxation.temperature": "T_0",
    "thermal.relaxation.rate": "r_T",
    "sources.mass": "ṁ",
    "sources.momentum": "*i",
    "sources.energy": "ė",
    "magnetic.eta": "η_0",
    "magnetic.mesh_reynolds": "Rm_mesh",
    "magnetic.imposed": "*B_0",
    "magnetic.hyper4": "η_4",
    "magnetic.hyper6": "η_6",
    "magnetic.ambipolar": "τ",
    "mean_field.alpha": "α",
    "mean_field.alpha_quenching": "q_α",
    "mean_field.eta_turbulent": "η_t",
    "mean_field.eta_quenching": "q_η",
    "scalar.diffusivity": "κ",
    "gravity.acceleration": "*g",
    "gravity.potential": "Φ_0",
    "gravity.point_mass.gm": "G M",
    "gravity.point_mass.softening": "r_0",
    "gravity.point_mass.order": "n",
    "rotation.omega": "*Ω",
    "shear.rate": "S",
    "forcing.amplitude": "f_0",
    "forcing.wavenumber": "k_f",
    "forcing.width": "δ k",
    "forcing.helicity": "σ",
}


def equations(spec: Spec) -> dict[str, Any]:
    """Plain data: the equations, what their symbols stand for, and the values of coefficients."""
    writer = _Writer(Model(spec))
    return {
        "equations": [writer.typeset(equation) for equation in writer.evolution()],
        "definitions": [writer.typeset(equation) for equation in writer.definitions()],
        "coefficients": [
            {"key": key, "symbol": mathml(writer.simplified(symbol)), "value": value}
            for key, symbol in SYMBOLS.items()
            if (value := writer.value(key))
        ],
    }


def _is_on(coefficient: Expr | Vector) -> bool:
    parts = coefficient if isinstance(coefficient, Vector) else [coefficient]
    return any(part is not ZERO for part in parts)


class _Writer:
    def __init__(self, model: Model) -> None:
        self.m, self.spec = model, model.spec
        self._document = self.spec.as_document()
        for key in SYMBOLS:
            if ".hyper" in key:  # the model leaves these for the equations to look up
                model.given(key)
        self.moves = _is_on(model.gas.velocity)
        self.shears = _is_on(model.shear)
        self._sums = self._coefficient_sums()

    def evolution(self) -> Iterator[Equation]:
        every = {"lnrho": self._density, "ux": self._flow, "ss": self._entropy}
        every |= {"ax": self._potential, "cc": self._scalar}
        return (write() for name, write in every.items() if name in self.spec.primitives)

    def definitions(self) -> Iterator[Equation]:
        m, spec = self.m, self.spec
        if spec.gas and spec.has_density:
            law = {
                "isothermal": "c_s0^2",
                "polytropic": "c_s0^2 ( ρ / ρ_0 )^γ−1",
                "ideal": "c_s0^2 ( ρ / ρ_0 )^γ−1 exp ( γ s / c_p )",
            }
            yield Equation("c_s^2", [Term(True, f"+ {law[spec.gas.eos]}")])
        if "hh" in spec.evolved:
            well = Term(_is_on(m.potential), "+ Φ")
            yield Equation("H", [Term(True, "+ h", "evolved in place of ln ρ"), well])
        if spec.magnetic:
            imposed = Term(_is_on(m.field.imposed), "+ *B_0")
            wound = Term(self.shears and _is_on(m.field.imposed.x), "+ S B_0x t *ŷ")
            yield Equation("*B", [Term(True, "+ ∇ × *A"), imposed, wound])
            yield Equation("*J", [Term(True, "+ ∇ × *B")])
        for symbol, terms in self._sums.items():
            if any(term.is_active for term in terms[1:]):
                yield Equation(symbol, terms)
        if _is_on(m.mesh_velocity):
            laws = {"flow": "+ *u", "damped": "+ { *u / 1 + | J | }"}
            law_of_mesh = laws.get(str(spec.mesh.motion), "− ∇ Φ_mesh")
            yield Equation("*U", [Term(True, law_of_mesh, "velocity of the mesh")])

    def value(self, key: str) -> str:
        """A key's value as text, if the model uses it and it is not zero."""
        if key == "gas.cp" and not self.spec.has_entropy:  # it would be in no term
            return ""
        used = [e for name, e in self.m.given.used.items() if key in (name, name[:-2])]
        if not (any(map(_is_on, used)) or (key.startswith("forcing.") and self.m.forcing)):
            return ""
        value: Any = self._document
        for part in key.split("."):
            value = value[part]
        words = [v if isinstance(v, str) else f"{v:.4g}" for v in _listed(value)]
        return f"({', '.join(words)})" if isinstance(value, list) else words[0]

    def simplified(self, notation: str) -> str:
        """ν₀ is plain ν unless something is added to it."""
        for symbol, terms in self._sums.items():
            if not any(term.is_active for term in terms[1:]):
                notation = notation.replace(f"{symbol}_0", symbol)
        return notation

    def typeset(self, equation: Equation) -> dict[str, Any]:
        terms: list[dict[str, Any]] = []
        for term in [t for t in equation.terms if t.is_active] or [Term(True, "+ 0")]:
            sign, _, body = term.notation.partition(" ")
            if not terms:
                sign, body = "=", body if sign == "+" else term.notation
            terms.append({"sign": sign, "math": mathml(body), "name": term.name})
        return {"left": mathml(equation.left), "terms": terms}

    def _has(self, key: str) -> bool:
        return bool(self.value(key))

    def _coefficient_sums(self) -> dict[str, list[Term]]:
        has, held = self._has, "+ {{ δ x max | *u | / {}_mesh }}"
        return {
            "ν": [
                Term(has("viscosity.nu"), "+ ν_0"),
                Term(has("viscosity.mu"), "+ { μ / ρ }"),
                Term(has("viscosity.mesh_reynolds"), held.format("Re")),
            ],
            "ζ": [
                Term(has("viscosity.bulk"), "+ ζ_0"),
                Term(has("viscosity.shock"), "+ c_shock δ x^2 ( − ∇ · *u )_+"),
            ],
            "η": [
                Term(has("magnetic.eta"), "+ η_0"),
                Term(has("magnetic.mesh_reynolds"), held.format("Rm")),
            ],
            "Φ": [
                Term(has("gravity.potential"), "+ Φ_0"),
                Term(has("gravity.point_mass.gm"), "− { G M / ( r^n + r_0^n )^1/n }"),
            ],
        }

    def _transport(self, name: str, f: str) -> list[Term]:
        how = "upwind advection" if name in self.spec.numerics.upwind else "advection"
        return [Term(self.moves, f"− *u · ∇ {f}", how), *self._frame(f)]

    def _frame(self, f: str) -> list[Term]:
        return [
            Term(_is_on(self.m.mesh_velocity), f"+ *U · ∇ {f}", "mesh motion"),
            Term(self.shears, f"− S x {{ ∂ {f} / ∂ y }}", "shear advection"),
        ]

    def _hyperdiffusion(self, section: str, symbol: str, f: str) -> list[Term]:
        sixth = f"+ {symbol}_6 ∑ {{ ∂^6 {f} / ∂ x_i^6 }}"
        return [
            Term(self._has(f"{section}.hyper4"), f"− {symbol}_4 ∇^4 {f}", "hyperdiffusion"),
            Term(self._has(f"{section}.hyper6"), sixth, "hyperdiffusion"),
        ]

    def _is_forced(self, what: str) -> bool:
        return self.m.forcing is not None and self.m.forcing.acts_on == what

    def _density(self) -> Equation:
        terms = [
            *self._transport("lnrho", "ln ρ"),
            Term(True, "− ∇ · *u", "compression"),
            Term(_is_on(self.m.sources.mass), "+ { ṁ / ρ }", "mass source"),
        ]
        return Equation("{ ∂ ln ρ / ∂ t }", terms)

    def _flow(self) -> Equation:
        m, spec = self.m, self.spec
        pressure = "( ∇ ln ρ + { ∇ s / c_p } )" if spec.has_entropy else "∇ ln ρ"
        viscous = "+ { ∇ · ( 2 ν ρ *S ) / ρ }" if spec.has_density else "+ ν ∇^2 *u"
        stresses_shear = spec.has_density and _is_on(m.nu) and _is_on(m.stressed_gas.shear)
        terms = [
            *self._transport("u", "*u"),
            Term(spec.has_density, f"− c_s^2 {pressure}", "pressure"),
            Term(_is_on(m.feedback), "+ { *J × *B / ρ }", "Lorentz force"),
            Term(self._has("gravity.acceleration"), "+ *g", "gravity"),
            Term(_is_on(m.potential), "− ∇ Φ", "gravity"),
            Term(_is_on(m.omega), "− 2 *Ω × *u", "Coriolis force"),
            Term(self.shears, "− S u_x *ŷ", "shear"),
            Term(_is_on(m.nu), viscous, "viscosity"),
            Term(stresses_shear, "+ { S ( *x̂ ∂_y + *ŷ ∂_x ) ν ρ / ρ }", "viscous stress of shear"),
            Term(_is_on(m.zeta), "+ { ∇ ( ζ ρ ∇ · *u ) / ρ }", "bulk viscosity"),
            *self._hyperdiffusion("viscosity", "ν", "*u"),
            Term(_is_on(m.sources.momentum), "+ { *i / ρ }", "momentum source"),
            Term(_is_on(m.sources.resting_mass), "− { ṁ *u / ρ }", "mass loading"),
            Term(self._is_forced("flow"), "+ *f", "forcing"),
            Term(HeldMomentum(m).changes, "+ *f_0 ( t )", "uniform, to hold the momentum"),
        ]
        return Equation("{ ∂ *u / ∂ t }", terms)

    def _entropy(self) -> Equation:
        m, has = self.m, self._has
        dilution = "+ { ( u^2 − 2 h ) ṁ / 2 ρ T }"
        heats_by_shear = _is_on(m.nu) and _is_on(m.heated_gas.shear)
        terms = [
            *self._transport("ss", "s"),
            Term(_is_on(m.nu), "+ { 2 ν *S^2 / T }", "viscous heat"),
            Term(heats_by_shear, "+ { ν S ( S + 4 *S_xy ) / T }", "viscous heat of shear"),
            Term(_is_on(m.zeta), "+ { ζ ( ∇ · *u )^2 / T }", "bulk viscous heat"),
            Term(_is_on(m.eta), "+ { η *J^2 / ρ T }", "Joule heat"),
            Term(_is_on(m.drift_time), "+ { τ ( *J × *B )^2 / ρ^2 T }", "ambipolar heat"),
            Term(has("thermal.heating"), "+ { Γ / T }", "heating"),
            Term(has("thermal.cooling"), "− { ρ Λ / T }", "cooling"),
            Term(has("thermal.relaxation.rate"), "− { r_T c_p ( T − T_0 ) / γ T }", "relaxation"),
            Term(_is_on(m.sources.energy), "+ { ė / ρ T }", "energy source"),
            Term(_is_on(m.sources.momentum), "− { *u · *i / ρ T }", "its work"),
            Term(_is_on(m.sources.resting_mass), dilution, "mass loading"),
            Term(_is_on(m.chi), "+ { ∇ · ( ρ c_p χ ∇ T ) / ρ T }", "thermal diffusion"),
            Term(_is_on(m.conductivity), "+ { ∇ · ( K ∇ T ) / ρ T }", "conduction"),
        ]
        return Equation("{ ∂ s / ∂ t }", terms)

    def _potential(self) -> Equation:
        m = self.m

        def quenched(notation: str, key: str) -> str:
            divided = f"{{ {notation} / 1 + {SYMBOLS[key]} *B^2 }}"
            return divided if self._has(key) else notation

        alpha = quenched("α *B", "mean_field.alpha_quenching")
        turbulent = quenched("η_t *J", "mean_field.eta_quenching")
        resistive = "+ η ∇^2 *A" if m.gauge == "resistive" else "− η *J"
        terms = [
            Term(self.moves, "+ *u × *B", "induction"),
            Term(self.moves and m.gauge == "advective", "− ∇ ( *u · *A )", "gauge"),
            *self._frame("*A"),
            Term(self.shears, "− S A_y *x̂", "shear"),
            Term(_is_on(m.drift_time), "+ { τ ( *J × *B ) × *B / ρ }", "ambipolar drift"),
            Term(_is_on(m.alpha), f"+ {alpha}", "α effect"),
            Term(_is_on(m.eta_turbulent), f"− {turbulent}", "turbulent diffusion"),
            Term(_is_on(m.eta), resistive, "resistivity"),
            *self._hyperdiffusion("magnetic", "η", "*A"),
            Term(self._is_forced("field"), "+ { *f / k }", "forcing"),
        ]
        return Equation("{ ∂ *A / ∂ t }", terms)

    def _scalar(self) -> Equation:
        diffusion = "+ { ∇ · ( ρ κ ∇ c ) / ρ }" if self.spec.has_density else "+ κ ∇^2 c"
        terms = [*self._transport("cc", "c"), Term(_is_on(self.m.kappa), diffusion, "diffusion")]
        return Equation("{ ∂ c / ∂ t }", terms)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
