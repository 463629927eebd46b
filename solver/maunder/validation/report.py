"""The results as one page that needs nothing else: Plotly and the data are inside it."""

import json
import re
from html import escape
from importlib.resources import files
from string import Template

from maunder.validation.suite import Results
from maunder.validation.wording import COLUMNS, row, verdict

#: A longer table starts folded, unless it holds a miss or is all that a study has to show.
_SHORT_TABLE = 12


def as_html(results: Results) -> str:
    from plotly.offline import get_plotlyjs

    studies = results["studies"]
    figures = [figure for study in studies for figure in study["figures"]]
    scope = "The quick set, without the finest meshes and the long runs" if results["quick"] else ""
    return Template(files(__package__).joinpath("report.html").read_text("utf-8")).substitute(
        version=escape(results["maunder_version"]),
        scope=scope or "The full set",
        state=_state(results),
        verdict=verdict(studies),
        contents="".join(map(_entry, studies)),
        studies="".join(map(_section, studies)),
        figures=json.dumps(figures, separators=(",", ":")).replace("<", "\\u003c"),
        plotly=get_plotlyjs(),
    )


def _state(result: Results) -> str:
    return "ok" if result["passed"] else "miss"


def _tally(study: Results) -> str:
    passed = sum(check["passed"] for check in study["checks"])
    text = "stopped" if study["error"] else f"{passed} of {len(study['checks'])}"
    return f'<span class="tally {_state(study)}">{"✓" if study["passed"] else "✗"} {text}</span>'


def _entry(study: Results) -> str:
    return f'<li><a href="#{study["key"]}">{escape(study["title"])}</a>{_tally(study)}</li>'


def _prose(text: str) -> str:
    """A paragraph whose lines do not break at an equals sign or its like."""
    return "<p>" + re.sub(" (=|&lt;) ", r"&nbsp;\1&nbsp;", escape(text)) + "</p>"


def _section(study: Results) -> str:
    error = f'<p class="error">{escape(study["error"])}</p>' if study["error"] else ""
    notes = "".join(map(_prose, study["corrections"]))
    aside = f"<aside><h3>Where the paper differs</h3>{notes}</aside>" if notes else ""
    figures = "".join(
        f"<figure><figcaption>{escape(figure['title'])}</figcaption>"
        '<div class="plot"></div></figure>'
        for figure in study["figures"]
    )
    columns = next((n for n in (4, 3) if len(study["figures"]) % n == 0), 2)
    return (
        f'<section id="{study["key"]}"><div class="words"><div>'
        f"<h2>{escape(study['title'])}{_tally(study)}</h2>{_prose(study['method'])}{error}</div>"
        f'{aside}</div><div class="figures of-{columns}">{figures}</div>{_table(study)}</section>'
    )


def _table(study: Results) -> str:
    checks = study["checks"]
    head = "".join(f'<th scope="col">{name}</th>' for name in COLUMNS)
    body = "".join(map(_row, checks))
    is_open = len(checks) <= _SHORT_TABLE or not (study["passed"] and study["figures"])
    return (
        f"<details{' open' if is_open else ''}><summary>Checks ({len(checks)})</summary>"
        f'<div class="table"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
        "</div></details>"
    )


def _row(check: Results) -> str:
    name, *values = map(escape, row(check))
    cells = "".join(f"<td>{value.replace('-', '−')}</td>" for value in values)
    return f'<tr class="{_state(check)}"><th scope="row">{name}</th>{cells}</tr>'
