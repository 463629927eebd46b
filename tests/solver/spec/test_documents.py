"""Specs are read as people save them, within limits."""

import json

import pytest

import maunder

YAML = """\
name: Strömung αΩ
mesh:
  y: {n: 16, range: [-1, 1]}
gas:
  eos: isothermal
viscosity:
  nu: 1e-3
time: {end: 2}
"""
DATA = {
    "name": "Strömung αΩ",
    "mesh": {"y": {"n": 16, "range": [-1, 1]}},
    "gas": {"eos": "isothermal"},
    "viscosity": {"nu": 0.001},
    "time": {"end": 2},
}
JSON = json.dumps(DATA, indent="\t", ensure_ascii=False)


@pytest.fixture
def load(tmp_path):
    def from_file(content):
        file = tmp_path / "spec.txt"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return maunder.load_spec(file)

    return from_file


@pytest.mark.parametrize("text", [YAML, JSON], ids=["YAML", "JSON"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_is_read(load, text, encoding):
    assert load(text.replace("\n", "\r\n").encode(encoding)) == maunder.load_spec(DATA)


HABITS = {
    "document marks": f"---\n{YAML}...\n",
    "an old version of YAML": f"%YAML 1.1\n---\n{YAML}",
    "a Markdown fence": f"```yaml\n{YAML}```\n",
    "JSON in a fence": f"```json\r\n{JSON}\r\n```",
    "old Macintosh lines": YAML.replace("\n", "\r"),
    "tabs after the indent": YAML.replace("nu: 1e-3", "nu:\t1e-3\t# small\t"),
    "spaces that do not break": YAML.replace("  ", "\u00a0\u00a0"),
    "spaces of no width": YAML.replace("nu:", "\u200bnu:"),
    "thin spaces": YAML.replace(": ", ":\u202f"),
    "marks of direction": f"\u200e\u202a{YAML}\u202c",
    "a word processor's lines": YAML.replace("\n", "\u2028"),
    "a page break": YAML.replace("gas:", "\f\ngas:"),
    "padding": YAML + "\0" * 9,
    "a typeset minus": YAML.replace("-", "−"),
    "numbers in quotes": YAML.replace("16", '"16"').replace("1e-3", "'1e-3'"),
    "a trailing comma": JSON.removesuffix("\n}") + ",\n}",
    "a blank section": YAML + "output:\n",
    "an anchor": YAML.replace("[-1, 1]", "[-1, &one 1]") + "seed: *one",
}


@pytest.mark.parametrize("text", HABITS.values(), ids=HABITS)
def test_habits_of_editors_and_people_change_nothing(load, text):
    assert load(text) == maunder.load_spec(DATA)


@pytest.mark.parametrize("name", ["1.10", "007", "2026-01-31", "1e3", "true"])
def test_a_name_is_kept_as_typed(load, name):
    assert load(YAML.replace("Strömung αΩ", name)).name == name


def alias_bomb(template):
    """Eight lines, each of which refers twenty times to the one before."""
    lines = (f"a{i + 1}: &a{i + 1} " + template.replace("*", f"*a{i}," * 20) for i in range(8))
    return "\n".join(["a0: &a0 {k: 1}", *lines])


REFUSALS = {
    "empty": ("", "this is nothing"),
    "a list": ("- 1", "this is a list"),
    "a code page": (YAML.encode("cp1252", "replace"), "line 1 is not UTF-8"),
    "rich text": (r"{\rtf1\ansi preset: shock-tube\par}", "rich text; save the spec as plain"),
    "a Word file": (b"PK\x03\x04\x14\x00", r"\.docx.*plain text"),
    "an equals sign": (YAML + "seed = 2", "line 9: write key: value"),
    "a wide colon": (YAML + "seed： 2", "line 9: .*plain colon"),
    "a tab indent": (YAML.replace("  nu", "\tnu"), "line 7, column 1: .* indent with spaces"),
    "a repeated YAML key": (YAML + "time: {end: 3}", "line 9.*duplicate key 'time'"),
    "a repeated JSON key": ('{"seed": 1, "seed": 2}', "duplicate key 'seed'"),
    "a JSON comment": (JSON.replace('mal"', 'mal" // cold'), "JSON has no //"),
    "curly quotes": ("{“preset”: “shock-tube”}", "curly quotes"),
    "an open bracket": (YAML.replace("1]}", "1}"), "line 3.*brackets"),
    "two specs": (f"{YAML}---\n{YAML}", "several specs"),
    "a Python object": ("name: x\nseed: !!python/object/apply:os.getpid []", "line 2.*tag"),
    "a long text": ("#" * 300_000, "200,000 characters"),
    "a large file": (bytes(2_000_000), "200,000 characters"),
    "a long number": ("seed: 0x" + "f" * 5000, "400 digits"),
    "deep JSON": ("[" * 100_000, "nested 20 deep"),
    "deep YAML": ("- " * 50_000, "nested 20 deep"),
    "a cycle": ("mesh: &a {x: *a}", "nested 20 deep"),
    "aliases that multiply": (alias_bomb("[*]"), "20,000 values"),
    "merges that multiply": (alias_bomb("{<<: [*]}"), "20,000 values"),
}


@pytest.mark.parametrize(("content", "cause"), REFUSALS.values(), ids=REFUSALS)
def test_a_refusal_names_its_cause(load, content, cause):
    with pytest.raises(maunder.SpecError, match=cause):
        load(content)
