"""The values that the editor offers for a sweep, and its check of those that are typed."""

import pytest

from maunder.spec import expand, presets, to_yaml, validate
from maunder_frontend.editor import first_values, review

DYNAMO = {"preset": "helical-dynamo"}


def numbers(tree, path=()):
    if isinstance(tree, dict | list):
        for name, item in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from numbers(item, (*path, str(name)))
    elif type(tree) in (int, float) and path != ("format_version",):
        yield ".".join(path)


@pytest.mark.parametrize(
    ("changes", "key", "offer"),
    [
        ({}, "viscosity.nu", [2.5e-3, 5e-3, 1e-2]),
        ({}, "forcing.width", [0.5, 1, 2]),
        ({}, "forcing.helicity", [0.5, 1]),
        ({}, "gas.gamma", [1]),
        ({}, "seed", [1, 2, 3]),
        ({}, "time.step", []),
        ({"mesh.x.n": 25}, "mesh.x.n", [25, 50]),
        ({"define.n": 25, "mesh.x.n": "n"}, "define.n", [25, 50]),
        ({"magnetic.eta": "dx + 1"}, "magnetic.eta", ["(dx + 1)/2", "dx + 1", "2*(dx + 1)"]),
    ],
)
def test_the_offer_is_half_and_twice_where_the_spec_allows(changes, key, offer):
    assert first_values(expand(DYNAMO, changes), key) == offer


@pytest.mark.parametrize(
    "name",
    [n if n == "kepler-windup" else pytest.param(n, marks=pytest.mark.slow) for n in presets()],
)
def test_every_number_of_a_preset_can_be_varied_even_at_its_default(name):
    document = presets()[name].document
    resolved = validate(document).as_document()
    for key in numbers(resolved):
        whole = resolved if key[-2] == "." and key[-1].isdigit() else document  # lists are written
        values = first_values(whole, key)
        assert values, key
        for value in values:
            validate(expand(whole, {key: value}))


@pytest.mark.parametrize(
    ("grid", "faults"),
    [
        ({"viscosity.nu": [1, "2*pi"], "seed": [1, 2]}, {}),
        ({"viscosity.nu": [-1, 1], "seed": [1, 2]}, {"viscosity.nu": "with `-1`"}),
        ({"seed": [1, 2, 1]}, {"seed": "twice"}),
        ({"seed": []}, {"seed": "give the values"}),
        ({"define.gone": [1]}, {"define.gone": "no longer defined"}),
        ({"forcing.wavenumber": [20]}, {"forcing.wavenumber": "with `20`"}),
        ({"forcing.wavenumber": [20], **{f"mesh.{i}.n": [64] for i in "xyz"}}, {}),
    ],
)
def test_a_bad_value_is_laid_at_its_own_key(grid, faults):
    found = {p["loc"][1]: p["msg"] for p in review(to_yaml(DYNAMO), grid)["problems"]}
    assert found.keys() == faults.keys()
    assert all(words in found[key] for key, words in faults.items())
