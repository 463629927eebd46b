"""Results in words and digits, alike in the terminal and in the report."""

import math
from collections.abc import Sequence

from maunder.validation.suite import Results

COLUMNS = ("Check", "Paper", "Expected", "Measured", "Tolerance", "Result")


def row(check: Results) -> tuple[str, ...]:
    """The measured value has the digits that show how much of the tolerance it uses."""
    expected, measured, tolerance = check["expected"], check["measured"], check["tolerance"]
    digits = 2 + math.ceil(math.log10(max(abs(expected) / tolerance, 1))) if tolerance else 6
    return (
        check["name"],
        "–" if check["paper"] is None else _number(check["paper"], 7),
        _number(expected, min(digits + 1, 7)),
        "none" if measured is None else _number(measured, min(digits + 1, 7)),
        _number(tolerance, 2),
        "ok" if check["passed"] else "MISS",
    )


def _number(value: float, digits: int) -> str:
    if not value or 1e-3 <= abs(value) < 1e6:
        return f"{float(f'{value:.{digits}g}'):.10g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


def verdict(studies: Sequence[Results]) -> str:
    checks = [check for study in studies for check in study["checks"]]
    misses = sum(not check["passed"] for check in checks)
    stopped = sum(study["error"] is not None for study in studies)
    if not (misses or stopped):
        return f"All {len(checks)} checks pass"
    unfinished = f", and {stopped} {'study' if stopped == 1 else 'studies'} stopped early"
    return f"{misses} of {len(checks)} checks missed{unfinished if stopped else ''}"
