import re
from pathlib import Path

import pytest

import maunder
from maunder.spec import parse_document
from scripts import spec_reference

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_spec_reference_is_up_to_date():
    written = spec_reference.PAGE.read_text(encoding="utf-8")
    assert written == spec_reference.page(), "run scripts/spec_reference.py"


def test_the_example_spec_is_valid():
    example = re.search(r"```yaml\n(.*?)```", spec_reference.PAGE.read_text(encoding="utf-8"), re.S)
    assert maunder.load_spec(parse_document(example[1])).name == "Shock tube"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
