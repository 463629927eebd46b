"""Pydantic's errors, reworded to name the cause and the mend."""

import difflib
import re
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from maunder.spec.errors import KeyPath, Problem
from maunder.spec.root import SPEC_FORMAT, Spec
from maunder.spec.values import describe

#: Words that people reach for, and where they belong here.
_SYNONYMS = {
    "resistivity": "magnetic.eta",
    "grid": "mesh",
    "dt": "time.step",
    "cfl": "time.courant",
    "tmax": "time.end",
    "cs": "gas.cs0",
    "density": "initial.rho",
    "pressure": "initial.p",
    "entropy": "initial.ss",
    "bx": "initial.ay or initial.az (B = ∇×A), or magnetic.imposed",
    "by": "initial.ax or initial.az (B = ∇×A), or magnetic.imposed",
    "bz": "initial.ax or initial.ay (B = ∇×A), or magnetic.imposed",
}
_COMMAS = "write decimals with a point, and put quotes round a formula that has a comma"


def explain(error: ValidationError) -> list[Problem]:
    details = error.errors()
    meant = {
        (*_path(detail)[:-1], nearest(str(detail["loc"][-1]), _keys(_path(detail)[:-1])))
        for detail in details
        if detail["type"] == "extra_forbidden"
    }
    problems = (
        _explain(detail)
        for detail in details
        if not (detail["type"] == "missing" and _path(detail) in meant)
    )
    return list(dict.fromkeys(problems))


def nearest(word: str, known: list[str]) -> str | None:
    matches = difflib.get_close_matches(word.lower(), known, n=1)
    return matches[0] if matches else None


def unknown(kind: str, word: str, known: list[str]) -> str:
    match = nearest(word, known)
    mend = f"did you mean {match!r}?" if match else f"choose from {', '.join(known)}"
    return f"unknown {kind} {word[:60]!r}; {mend}"


def _path(detail: ErrorDetails) -> KeyPath:
    return tuple(key for key in detail["loc"] if key not in ("<word>", "<section>"))


def _explain(detail: ErrorDetails) -> Problem:
    path, given, context = _path(detail), detail["input"], detail.get("ctx", {})
    match detail["type"]:
        case _ if path == ("format_version",):
            message = f"this Maunder reads spec format {SPEC_FORMAT}; upgrade it to read {given!r}"
        case "extra_forbidden":
            message = _unknown_key(path, given)
        case "missing" if isinstance(path[-1], int):
            return Problem(path[:-1], f"this list is too short: it has {len(given)} value(s)")
        case "missing":
            keys = _keys(path)
            message = "this is required; add it" + (
                f", with keys from {', '.join(keys)}" if keys else ""
            )
        case "too_long":
            message = f"give {context['max_length']} values, not {len(given)}; {_COMMAS}"
        case "literal_error":
            choices = re.findall(r"'(.*?)'", context["expected"])
            message = unknown("choice", str(given), choices)
            if _keys(path) and not nearest(str(given), choices):
                message += f", or give a section with {', '.join(_keys(path))}"
        case "model_type":
            message = (
                f"give a section with keys from {', '.join(_keys(path))}, not {describe(given)}"
            )
        case "tuple_type" | "list_type":
            message = f"give a list in square brackets, not {describe(given)}"
        case "value_error":
            message = str(context["error"])
        case _:
            message = f"{detail['msg'].replace('Input should', 'this must')}, not {describe(given)}"
    return Problem(path, message)


def _unknown_key(path: KeyPath, value: Any) -> str:
    key, here = str(path[-1]), _keys(path[:-1])
    if value is None and ":" in key:
        return f"unknown key {key!r}; put a space after the colon"
    if value is None and re.match(r"[-+]?\d|.*\)", key):
        return f"a comma has split a value in two; {_COMMAS}"
    elsewhere = [f"{s}.{key}" for s in Spec.model_fields if key in _keys((s,))]
    if key in Spec.model_fields:
        elsewhere.append(f"{key} at the top level, with no indent")
    if key in _SYNONYMS:
        elsewhere = [_SYNONYMS[key]]
    if elsewhere and (key in _SYNONYMS or not nearest(key, here)):
        return f"unknown key {key!r}; did you mean {' or '.join(elsewhere)}?"
    return unknown("key", key, here)


def _keys(path: KeyPath) -> list[str]:
    """The keys that the section at `path` accepts."""
    models: list[type[BaseModel]] = [Spec]
    for key in path:
        fields = [model.model_fields[str(key)] for model in models if key in model.model_fields]
        models = [model for field in fields for model in _sections_in(field.annotation)]
    return [key for model in models for key in model.model_fields] + ([] if path else ["preset"])


def _sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections_in(argument)
