"""The editor's equations keep up with the solver's."""

import pytest
from pydantic import BaseModel

from maunder.calculus import ONE, Parameter, walk
from maunder.physics import Model
from maunder.physics.equations import kicks, rates
from maunder.spec import Spec, expand, presets, validate
from maunder_frontend.editor.equations import equations

BASE = {
    "mesh": {axis: {"n": 16} for axis in "xyz"},
    "gas": {"eos": "ideal"},
    "magnetic": {},
    "scalar": {},
    "time": {"end": 1},
}
NOT_PHYSICS = {"mesh", "boundaries", "initial", "time", "output", "numerics", "resources"}

_RELAXING = {"thermal.relaxation": {"temperature": 1, "rate": 1}}
_STAR = {"gravity.point_mass.gm": 1}
_FORCED = {"forcing": {"amplitude": 1, "wavenumber": 3}}
#: For keys to which 0.5 cannot simply be given: what else they need, and a value.
EXAMPLES = {
    "gas.eos": ({}, "polytropic"),
    "gas.gamma": ({}, 1.4),
    "flow.prescribed": ({"gas": None}, [1, 0, 0]),
    "thermal.relaxation.temperature": (_RELAXING, 2),
    "thermal.relaxation.rate": (_RELAXING, 0),
    "sources.momentum": ({}, [1, 0, 0]),
    "sources.comoving": ({"sources.mass": 1}, True),
    "magnetic.gauge": ({"magnetic.eta": 1}, "weyl"),
    "magnetic.imposed": ({}, [0, 0, 1]),
    "magnetic.lorentz_force": ({}, False),
    "mean_field.alpha_quenching": ({"mean_field.alpha": 1}, 1),
    "mean_field.eta_quenching": ({"mean_field.eta_turbulent": 1}, 1),
    "gravity.acceleration": ({}, [0, 0, 1]),
    "gravity.point_mass.softening": (_STAR, 1),
    "gravity.point_mass.order": (_STAR, 2),
    "rotation.omega": ({}, [0, 0, 1]),
    "shear.rate": ({"boundaries.x": "shearing", "shear.rate": 0}, 1),
    **{f"forcing.{key}": (_FORCED, 2) for key in ("amplitude", "wavenumber", "width")},
    "forcing.helicity": (_FORCED, 1),
    "forcing.acts_on": (_FORCED, "field"),
    "mesh.motion": ({}, "flow"),
    "numerics.variables": ({}, "enthalpy"),
    "numerics.upwind": ({}, ["ss"]),
}
#: These set a number in a term that is there anyway.
ONLY_A_VALUE = {
    *(f"gas.{key}" for key in ("gamma", "cs0", "cp", "rho0")),
    *(f"forcing.{key}" for key in ("amplitude", "wavenumber", "width", "helicity")),
    *("gravity.point_mass.softening", "gravity.point_mass.order", "thermal.relaxation.temperature"),
}


def physics_keys(section=Spec, prefix=""):
    for name, field in section.model_fields.items():
        kinds = getattr(field.annotation, "__args__", [field.annotation])
        below = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)]
        if below and prefix + name not in NOT_PHYSICS:
            yield from physics_keys(below[0], f"{prefix}{name}.")
        elif prefix:
            yield prefix + name


def flattened(tree):
    return tree if isinstance(tree, str) else "".join(map(flattened, tree[1:]))


def as_text(equation):
    terms = (f" {term['sign']} {flattened(term['math'])}" for term in equation["terms"])
    return flattened(equation["left"]) + "".join(terms)


@pytest.mark.parametrize("key", dict.fromkeys([*physics_keys(), *EXAMPLES]))
def test_every_key_of_the_physics_changes_what_is_shown(key):
    needs, value = EXAMPLES.get(key, ({}, 0.5))
    without = expand(BASE, needs)
    before, after = (equations(validate(d)) for d in (without, expand(without, {key: value})))
    changes = {part for part in before if before[part] != after[part]}
    assert changes == {"coefficients"} if key in ONLY_A_VALUE else changes - {"coefficients"}


@pytest.mark.parametrize(
    "name",
    [n if n.startswith("disc") else pytest.param(n, marks=pytest.mark.slow) for n in presets()],
)
def test_every_coefficient_in_the_solvers_graph_is_listed(name):
    model = Model(validate(presets()[name].document))
    nodes = walk([*rates(model).values(), *kicks(model, ONE).values()])
    used = {node.name for node in nodes if isinstance(node, Parameter)}
    solved = {key for key in physics_keys() if any(p.startswith(key) for p in used)}
    assert solved <= {entry["key"] for entry in equations(model.spec)["coefficients"]}


def test_the_helical_dynamo_solves_isothermal_mhd():
    shown = equations(validate(presets()["helical-dynamo"].document))
    assert list(map(as_text, shown["equations"])) == [
        "∂lnρ∂t = −𝒖·∇lnρ − ∇·𝒖",
        "∂𝒖∂t = −𝒖·∇𝒖 − cs2∇lnρ + 𝑱×𝑩ρ + ∇·(2νρ𝗦)ρ + 𝒇",
        "∂𝑨∂t = 𝒖×𝑩 + η∇2𝑨",
    ]
