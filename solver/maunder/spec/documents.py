"""Text to plain data: YAML and JSON, as people save them."""

import codecs
import io
import json
import re
import warnings
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.constructor import DuplicateKeyError, SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from maunder.spec.errors import Problem, SpecError

MAX_CHARACTERS = 200_000
MAX_DEPTH = 20
MAX_VALUES = 20_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class _Constructor(SafeConstructor):
    """A spec has no dates: a run named 2026-01-31 has a name."""


_Constructor.add_constructor("tag:yaml.org,2002:timestamp", SafeConstructor.construct_yaml_str)


def _refusal(message: str) -> SpecError:
    return SpecError(Problem((), message))


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    try:
        return data.decode(encoding or json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise _refusal(f"line {line} is not UTF-8 text; save the file as UTF-8") from None


def parse(source: str | bytes) -> Any:
    """The data in a YAML or JSON text."""
    text = decode(source) if isinstance(source, bytes) else source
    if len(text) > MAX_CHARACTERS:
        raise _refusal(f"a spec may have {MAX_CHARACTERS:,} characters; this has {len(text):,}")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\u00a0", " ")
    try:
        try:
            data = json.loads(text, object_pairs_hook=_without_duplicates)
        except json.JSONDecodeError:
            data = _parse_yaml(text)
    except SpecError:
        raise
    except RecursionError:
        raise _refusal(f"a spec may be nested {MAX_DEPTH} deep; this is deeper") from None
    except (ValueError, TypeError, LookupError, AttributeError, AssertionError) as error:
        raise _refusal(f"cannot read a value in this spec: {error}") from None
    return plain_copy(data)


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    section: dict[str, Any] = {}
    for key, value in pairs:
        if key in section:
            raise _refusal(f"duplicate key {key!r} in one section; keep one of the two")
        section[key] = value
    return section


def _parse_yaml(text: str) -> Any:
    reader = YAML(typ="safe", pure=True)
    reader.Constructor = _Constructor
    try:
        with warnings.catch_warnings(action="ignore"):
            documents = [document for document in reader.load_all(text) if document is not None]
    except MarkedYAMLError as error:
        raise _refusal(_explain(error, text)) from None
    except YAMLError as error:
        raise _refusal(f"this is not YAML or JSON: {str(error).splitlines()[0]}") from None
    if len(documents) > 1:
        raise _refusal("this holds several specs, parted by ---; give one at a time")
    return documents[0] if documents else None


def _explain(error: MarkedYAMLError, text: str) -> str:
    mark = error.problem_mark or error.context_mark
    where = f"line {mark.line + 1}, column {mark.column + 1}" if mark else "this spec"
    if isinstance(error, DuplicateKeyError):
        key = re.search(r'duplicate key "(.*?)"', str(error.problem))
        return (
            f"{where}: duplicate key {key[1] if key else ''!r} in one section; keep one of the two"
        )
    if mark and text[mark.index : mark.index + 1] == "\t":
        return f"{where}: YAML does not allow a tab here; indent with spaces"
    return (
        f"{where}: {error.problem or error.context}; check the indentation and brackets there, "
        "and put quotes round a formula that has a comma or a colon"
    )


def plain_copy(data: Any) -> Any:
    """A copy with aliases expanded, within limits that stop a small text from filling memory."""
    budget = MAX_VALUES

    def copy(value: Any, depth: int) -> Any:
        nonlocal budget
        budget -= 1
        if depth > MAX_DEPTH:
            raise _refusal(f"a spec may be nested {MAX_DEPTH} deep; this is deeper")
        if budget < 0:
            raise _refusal(
                f"a spec may hold {MAX_VALUES:,} values, aliases expanded; this has more"
            )
        if isinstance(value, dict):
            return {copy(str(key), depth): copy(item, depth + 1) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [copy(item, depth + 1) for item in value]
        # Half of a surrogate pair is valid JSON, but cannot be stored or shown.
        return value.encode(errors="replace").decode() if isinstance(value, str) else value

    return copy(data, 0)


def to_yaml(data: Any) -> str:
    writer = YAML(typ="safe", pure=True)
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.width = 100
    text = io.StringIO()
    writer.dump(data, text)
    return text.getvalue()
