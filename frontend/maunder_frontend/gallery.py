"""How the front page lays out the presets: by theme, each with its picture and its run time."""

import json
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from maunder.spec import Preset, presets, validate

#: Holds NAME-light.webp and NAME-dark.webp, which scripts/gallery.py draws.
PICTURES = Path(__file__).parent / "static" / "gallery"
#: {format_version, machine, threads, seconds: {NAME: a whole run's wall time}}.
RUN_TIMES = Path(__file__).parent / "run_times.json"

#: A preset that is not in it is shown last, with the first sentence of its description.
_THEMES = Path(__file__).parent / "gallery.toml"
_OTHERS = "More"


def gallery() -> dict[str, Any]:
    times = json.loads(RUN_TIMES.read_text("utf-8"))
    cards = {
        name: _card(preset) | {"seconds": times["seconds"].get(name)}
        for name, preset in presets().items()
    }
    themes = {
        title: [cards.pop(name) | {"summary": summary} for name, summary in summaries.items()]
        for title, summaries in tomllib.loads(_THEMES.read_text("utf-8")).items()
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
        "summary": spec.description.partition(". ")[0],
        "mesh": spec.as_document()["mesh"],
        "has_picture": (PICTURES / f"{preset.name}-light.webp").is_file(),
    }
