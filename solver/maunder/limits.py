"""The limits on specs and formulas, which the environment may change."""

import os


def limit(name: str, default: int) -> int:
    variable = f"MAUNDER_MAX_{name}"
    given = os.environ.get(variable) or str(default)
    if not (given.isdecimal() and int(given)):
        raise SystemExit(f"maunder: {variable} is {given!r}; give a whole number, or unset it")
    return int(given)
