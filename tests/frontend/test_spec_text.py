"""The form's changes to a spec's text."""

import pytest

from maunder.spec import SpecError, presets
from maunder_frontend.editor import Change, changed, review
from maunder_frontend.editor.text import entries, written

TEXT = """\
# A heading
name: Mine  # my name
description: >-
  Two
  lines.
viscosity: {nu: 5e-3, shock: 1}  # kinds
magnetic:
  eta: 2*pi  # large
  imposed:
    - 0  # along x
    - 1
    - 2
# About time
time:
  end: 1
gas:
"""


@pytest.mark.parametrize(
    ("key", "value", "old", "new"),
    [
        ("viscosity.nu", "1e-2", "5e-3", "1e-2"),
        ("viscosity.nu", "max(1, 2)", "5e-3", '"max(1, 2)"'),
        ("viscosity.nu", None, "nu: 5e-3, ", ""),
        ("viscosity.shock", None, ", shock: 1", ""),
        ("viscosity.mu", "3", "shock: 1", "shock: 1, mu: 3"),
        ("magnetic.eta", "-x**2", "2*pi", "-x**2"),
        ("magnetic.eta", None, "  eta: 2*pi  # large\n", ""),
        ("magnetic.imposed", ["7", "1", "2"], "- 0", "- 7"),
        ("magnetic.gauge", "weyl", "- 2\n", "- 2\n  gauge: weyl\n"),
        ("time.end", None, "end: 1", "{}"),
        ("gas.eos", "ideal", "gas:", "gas: {eos: ideal}"),
        ("mesh.x.n", "8", "gas:\n", "gas:\nmesh: {x: {n: 8}}\n"),
        ("name", "a: #b", "Mine", '"a: #b"'),
        ("name", "null", "Mine", '"null"'),
        ("description", "One", ">-\n  Two\n  lines.", "One"),
        ("scalar.diffusivity", None, "", ""),
    ],
)
def test_a_change_touches_only_its_own_characters(key, value, old, new):
    assert changed(TEXT, Change(key.split("."), value)) == TEXT.replace(old, new)


@pytest.mark.parametrize(
    "name",
    [n if n == "disc-outflow" else pytest.param(n, marks=pytest.mark.slow) for n in presets()],
)
@pytest.mark.slow
def test_every_key_of_a_preset_can_be_set_and_removed(name):
    text = presets()[name].text
    for entry in entries(text):
        assert "4321" in changed(text, Change(entry.path, "4321"))
        left = {other.path for other in entries(changed(text, Change(entry.path, None)))}
        assert entry.path not in left


def test_json_is_edited_too():
    assert written(changed('{"time": {"end": 1}}', Change(["time", "step"], "2"))) == {
        "time": {"end": "1", "step": "2"}
    }


def test_what_a_preset_gives_is_shown_and_is_removed_with_null():
    text = "preset: helical-dynamo\n"
    assert review(text)["values"]["viscosity"] == {"nu": "5e-3"}
    assert changed(text, Change(["forcing"], None)) == text + "forcing: null\n"


def test_a_value_that_an_alias_shares_is_left_alone():
    with pytest.raises(SpecError, match="edit it as YAML"):
        changed("mesh:\n  x: &axis {n: 8}\n  y: *axis\n", Change(["mesh", "y", "n"], "16"))


@pytest.mark.parametrize(
    "text", ["", "[1]", "a: ]", "a: &a [*a]", "[" * 5000, "? [a]\n: 1", "\ud800"]
)
def test_a_text_that_is_no_spec_has_problems_and_no_equations(text):
    found = review(text)
    assert found["problems"]
    assert "equations" not in found
