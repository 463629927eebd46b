"""A run's figures as one page that needs no server: the scripts and the data are inside it."""

import base64
import json
import re
from collections.abc import Mapping
from html import escape
from pathlib import Path
from string import Template

from maunder_frontend.figures import View, health
from maunder_frontend.figures.catalogue import chosen_panels
from maunder_frontend.notebook import Source, open_run
from maunder_frontend.parcel import Parcel

_HERE = Path(__file__).parent


def standalone_page(source: Source, time: float | None, choices: Mapping[str, str]) -> str:
    """Raises RunError if there is no such run, and ValueError for a choice that it lacks."""
    from plotly.offline import get_plotlyjs

    output, parcel = open_run(source), Parcel(held=())
    names = {
        theme: [
            parcel.add(vars(panel) | {"controls": []})
            for panel in chosen_panels(output, View(time, theme, choices, is_live=False))
        ]
        for theme in ("light", "dark")
    }
    figures = json.dumps({**names, "pieces": parcel.pieces}).replace("<", "\\u003c")
    styles = [(_HERE / "static/css" / name).read_text("utf-8") for name in ("base.css", "run.css")]
    program = _module(_HERE / "static/js/run/standalone.js")
    return Template((_HERE / "pages/standalone.html").read_text("utf-8")).substitute(
        name=escape(output.setting("name") or "Untitled"),
        description=escape(output.setting("description") or ""),
        health="".join(
            f"<div><dt>{escape(reading.label)}</dt><dd>{escape(reading.text)}</dd></div>"
            for reading in health(output, time)
        ),
        styles=f"<style>{''.join(styles)}</style>",
        scripts=(
            f'<script id="figures" type="application/json">{figures}</script>'
            f"<script>{get_plotlyjs()}</script>"
            f'<script type="module" src="{program}"></script>'
        ),
    )


def _module(file: Path) -> str:
    """An ES module as a `data:` address, with the modules that it imports likewise."""
    text = re.sub(
        r'^(import [^;]*?")(\.[^"]+)',
        lambda match: match[1] + _module(file.parent / match[2]),
        file.read_text("utf-8"),
        flags=re.MULTILINE,
    )
    return f"data:text/javascript;base64,{base64.b64encode(text.encode()).decode()}"
