"""How the front page lays out the presets: by theme, each with its picture and its run time."""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from maunder.spec import Preset, presets, validate

#: Holds NAME-light.webp and NAME-dark.webp, which scripts/gallery.py draws.
PICTURES = Path(__file__).parent / "static" / "gallery"
#: {format_version, machine, threads, seconds: {NAME: a whole run's wall time}}.
RUN_TIMES = Path(__file__).parent / "run_times.json"
#: {format_version, meshes: {NAME: mesh}}, for pictures of runs that differ from their presets.
VARIANTS = Path(__file__).parent / "variants.json"

#: A preset that is not here is shown last, under `_OTHERS`.
THEMES = {
    "Turbulent dynamos": """
        helical-dynamo shear-dynamo inverse-cascade decaying-turbulence helical-dynamo-hyper
        ambipolar-dynamo scale-separation helical-dynamo-run3""",
    "Mean-field and kinematic dynamos": "dynamo-wave alpha2-dynamo roberts-dynamo",
    "Convection": "convection convective-dynamo convection-onset",
    "Discs": "disc-dynamo disc-outflow mri-linear",
    "Shocks": """
        shock-tube orszag-tang shock-tube-100 shock-tube-1000 standing-shock polytropic-shock
        burgers""",
    "Winds": "parker-wind polytropic-wind heated-wind",
    "Waves and advection": "alfven-wave wave-advection step-advection",
    "Bent, moving and scattered meshes": """
        circle-advection kepler-windup collapse lagrangian-gas lagrangian-burgers""",
}
_OTHERS = "More"


def gallery() -> dict[str, Any]:
    times = json.loads(RUN_TIMES.read_text("utf-8"))
    variants = json.loads(VARIANTS.read_text("utf-8"))["meshes"]
    cards = {
        name: _card(preset) | {"seconds": times["seconds"].get(name), "variant": variants.get(name)}
        for name, preset in presets().items()
    }
    themes = {
        title: [cards.pop(name) for name in names.split() if name in cards]
        for title, names in THEMES.items()
    }
    themes[_OTHERS] = list(cards.values())
    return {
        "themes": [
            {"title": title, "presets": listed} for title, listed in themes.items() if listed
        ],
        "timed_on": {key: times[key] for key in ("machine", "threads")},
    }


@cache
def _card(preset: Preset) -> dict[str, Any]:
    spec = validate(preset.document)
    return {
        "name": preset.name,
        "title": spec.name,
        "description": spec.description,
        "summary": _first_sentences(spec.description),
        "mesh": spec.as_document()["mesh"],
        "has_picture": (PICTURES / f"{preset.name}-light.webp").is_file(),
    }


def _first_sentences(description: str) -> str:
    """The first says what is run, and the second what to look for."""
    text = " ".join(re.split(r"(?<=\.) (?=[A-Z])", description)[:2])
    return re.sub(" ([=≈<>]) ", "\u00a0\\1\u00a0", text)  # no line breaks within k = 1
