"""Performs the quick validation for the dashboard, and saves each study as it ends."""

import os
import sys
from pathlib import Path
from typing import Any

from maunder.store.files import replace_json
from maunder.validation import Results, validate
from maunder.validation.studies import STUDIES
from maunder.validation.wording import COLUMNS, row, verdict


def main(file: Path) -> None:
    os.nice(10)  # runs come first
    total = sum(not study.is_long for study in STUDIES.values())
    found: dict[str, Any] = {"total": total, "columns": COLUMNS, "studies": []}

    def save(study: Results) -> None:
        checks = [{"cells": row(check), "passed": check["passed"]} for check in study["checks"]]
        found["studies"].append(study | {"checks": checks})
        replace_json(file, found)

    replace_json(file, found)
    results = validate(quick=True, threads=1, on_study=save)
    replace_json(
        file, found | {"verdict": verdict(results["studies"]), "passed": results["passed"]}
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
