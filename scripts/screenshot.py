"""Takes the README's picture of the dashboard, from a finished run of the helical dynamo.

maunder run helical-dynamo --out DIR
python -m scripts.screenshot DIR
"""

import shutil
import tempfile
from pathlib import Path

import typer
from playwright.sync_api import sync_playwright

from tests.frontend.chromium import launch
from tests.service import running_service

_PICTURE = Path(__file__).parents[1] / "docs" / "images" / "helical-dynamo.png"
_WIDTH = 1280


def main(run: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="maunder-") as data, sync_playwright() as playwright:
        shutil.copytree(run, Path(data, "runs", "helical-dynamo"))
        with running_service(data) as service:
            page = launch(playwright).new_page(viewport={"width": _WIDTH, "height": 1600})
            page.set_default_timeout(120_000)
            page.goto(f"{service.url}/runs/helical-dynamo")
            page.locator(".panel").last.locator(".cartesianlayer").first.wait_for()
            last = page.locator(".panel").nth(3).bounding_box()
            assert last
            clip = {"x": 0, "y": 0, "width": _WIDTH, "height": last["y"] + last["height"] + 13}
            page.screenshot(path=_PICTURE, clip=clip)


if __name__ == "__main__":
    typer.run(main)
