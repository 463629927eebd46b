"""Draws the gallery's pictures: each preset's best figure, from a real run, in both themes.

    python -m scripts.gallery [--runs DIR] [--no-running] [NAME]...

DIR holds a folder for each preset, by its name. A preset that has none there is run into it.
"""

import base64
import json
from pathlib import Path
from typing import Annotated

import typer
from playwright.sync_api import Page, sync_playwright
from plotly.offline import get_plotlyjs
from plotly.utils import PlotlyJSONEncoder

import maunder
from maunder.spec import Spec, presets
from maunder.store import RunFolder
from maunder_frontend.figures import Output, View, cover
from maunder_frontend.figures.panel import Json, ThemeName
from maunder_frontend.gallery import PICTURES
from tests.frontend.chromium import launch

_RUNS = Path("maunder-data", "gallery")
_MOST_BYTES = 25_000
#: A picture that is too large is drawn again with fewer pixels.
_SCALES = (2, 1.7, 1.4, 1.1)
_DRAW = """([figure, scale]) =>
    Plotly.toImage(JSON.parse(figure), {format: "webp", width: 288, height: 180, scale})"""


def main(
    names: Annotated[list[str] | None, typer.Argument()] = None,
    runs: Path = _RUNS,
    running: Annotated[bool, typer.Option(help="Run the presets that DIR lacks.")] = True,
) -> None:
    PICTURES.mkdir(exist_ok=True)
    with sync_playwright() as playwright:
        page = launch(playwright).new_page()
        page.add_script_tag(content=get_plotlyjs())
        for name in names or presets():
            folder = RunFolder(runs / name)
            if running and not folder.exists():
                maunder.run(name, out=folder.path)
            if not folder.exists() or not Output(folder.output).groups:
                print(f"{name}: no output in {folder.path}")
                continue
            if _problem(folder.read_spec()) != _problem(maunder.load_spec(name)):
                print(f"{name}: {folder.path} holds another problem; remove it, to run the preset")
                continue
            sizes = [_draw(page, folder, name, theme) for theme in ("light", "dark")]
            status = folder.read_status()
            print(f"{name}: {status.state} at t = {status.t:g}, {max(sizes)} bytes", flush=True)


def _problem(spec: Spec) -> Json:
    return spec.model_dump(exclude={"name", "description", "output", "time"})


def _draw(page: Page, folder: RunFolder, name: str, theme: ThemeName) -> int:
    panel = cover(Output(folder.output), View(theme=theme))
    assert panel, f"{folder.path} has nothing to plot"
    figure = json.dumps(_thumbnail(panel.figure), cls=PlotlyJSONEncoder)
    for scale in _SCALES:
        picture = base64.b64decode(page.evaluate(_DRAW, [figure, scale]).partition(",")[2])
        if len(picture) <= _MOST_BYTES:
            break
    return (PICTURES / f"{name}-{theme}.webp").write_bytes(picture)


def _thumbnail(figure: Json) -> Json:
    """The data and the names of the axes. At this size, legends and numbers would be clutter."""
    room = 22 if figure["layout"]["xaxis"].get("visible", True) else 2
    margin = {"l": room, "r": 2, "t": 6, "b": room}
    layout = figure["layout"] | {"showlegend": False, "margin": margin}
    for key in [key for key in layout if key.startswith(("xaxis", "yaxis"))]:
        title = layout[key].get("title", {}) | {"standoff": 2, "font": {"size": 11}}
        bare = {"showticklabels": False, "ticks": "", "showgrid": False, "minor": {}}
        layout[key] = layout[key] | bare | {"title": title}
    return {"data": list(map(_smaller, figure["data"])), "layout": layout}


def _smaller(trace: Json) -> Json:
    marker = trace.get("marker", {})
    small = {"showscale": False, "size": 0.65 * marker.get("size", 6)}
    return trace | {"showscale": False, "marker": marker | small}


if __name__ == "__main__":
    typer.run(main)
