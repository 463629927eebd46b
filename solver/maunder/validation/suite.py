"""Performs the studies, and gathers what they find as plain data."""

import tempfile
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeAlias

from maunder.spec import SpecError
from maunder.store import RunError
from maunder.validation.findings import Check, Study
from maunder.validation.laboratory import Laboratory
from maunder.validation.studies import STUDIES

#: Plain data, fit for JSON. docs/validation.md lists its keys.
Results: TypeAlias = dict[str, Any]

_FORMAT_VERSION = 1


def validate(
    *,
    quick: bool = False,
    only: Iterable[str] | None = None,
    threads: int | None = None,
    on_study: Callable[[Results], None] | None = None,
) -> Results:
    """Every study's checks and figures, or those of the keys in `only`.

    `on_study` is given each study's results as soon as they are known.
    """
    chosen = (
        [k for k, s in STUDIES.items() if not (quick and s.is_long)] if only is None else [*only]
    )
    if not chosen or not set(chosen) <= set(STUDIES):
        raise ValueError(f"choose one or more of the studies {', '.join(STUDIES)}")
    studies = []
    for key in chosen:
        with tempfile.TemporaryDirectory(prefix="maunder-validate-") as folder:
            studies.append(_perform(STUDIES[key], Laboratory(Path(folder), quick, threads)))
        if on_study:
            on_study(studies[-1])
    return {
        "format_version": _FORMAT_VERSION,
        "maunder_version": version("maunder"),
        "quick": quick,
        "passed": all(study["passed"] for study in studies),
        "studies": studies,
    }


def _perform(study: Study, laboratory: Laboratory) -> Results:
    checks: list[Results] = []
    figures: list[Results] = []
    error = None
    try:
        for found in study.perform(laboratory):
            (checks if isinstance(found, Check) else figures).append(found.as_data())
    except (RunError, SpecError) as failure:
        error = f"A run failed. {failure}"
    except (
        ValueError,
        LookupError,
        ArithmeticError,
    ) as failure:  # as when a wind has no sonic point
        error = f"A result is too far out to be measured: {failure!r}"
    return {
        "key": study.key,
        "title": study.title,
        "method": study.method,
        "corrections": list(study.corrections),
        "passed": error is None and all(check["passed"] for check in checks),
        "error": error,
        "checks": checks,
        "figures": figures,
    }
