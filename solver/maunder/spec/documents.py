"""Text to plain data: YAML and JSON, as people save them."""

import codecs
import io
import json
import os
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from ruamel.yaml import YAML
from ruamel.yaml.composer import Composer
from ruamel.yaml.constructor import DuplicateKeyError, SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from maunder.limits import check_time, limit
from maunder.spec.errors import Problem, SpecError

MAX_CHARACTERS = limit("SPEC_LENGTH", 200_000)
MAX_DEPTH = limit("SPEC_DEPTH", 20)
MAX_VALUES = limit("SPEC_VALUES", 20_000)
MAX_DIGITS = 400

#: Keys whose values are kept as typed: a run named 1.10 or 2026-01-31 has just that name.
TEXT_KEYS = ("name", "description")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: What comes along unseen with text from a web page.
_INVISIBLE = str.maketrans({"\u00a0": " ", "\u200b": None, "\ufeff": None})
#: Typeset spaces, marks of direction, page breaks, and the line ends of word processors.
_TYPESET = str.maketrans(
    dict.fromkeys([*range(0x2000, 0x200B), 0x202F, 0x3000], " ")
    | dict.fromkeys([0x200E, 0x200F, *range(0x202A, 0x202F), 0x2060, 0x0C], "")
    | dict.fromkeys([0x85, 0x2028, 0x2029], "\n")
)
#: How files begin that an editor has saved as something other than text.
_NOT_TEXT = {
    b"{\\rtf": "rich text",
    b"PK\x03\x04": "a zip file, such as .docx or .npz",
    b"%PDF-": "a PDF",
    b"\xd0\xcf\x11\xe0": "a Word document",
}
#: A Markdown fence, or a request for YAML 1.1, in which the keys y and n mean true and false.
_WRAPPING = re.compile(r"^(```\w*|%YAML [\d.]+) *\r?$", re.MULTILINE)
_TOO_DEEP = f"a spec may be nested {MAX_DEPTH} deep; this is deeper"


class _Budget:
    """Counts values as aliases are expanded, so that a small text cannot fill the memory."""

    def __init__(self) -> None:
        self._left = MAX_VALUES

    def spend(self, depth: int) -> None:
        self._left -= 1
        if depth > MAX_DEPTH:
            raise _refusal(_TOO_DEEP)
        if self._left < 0:
            raise _refusal(
                f"a spec may hold {MAX_VALUES:,} values, aliases expanded; this has more"
            )

    def spend_on(self, node: Node, depth: int = 0) -> None:
        self.spend(depth)
        if isinstance(node, MappingNode):
            children = [child for pair in node.value for child in pair]
        else:
            children = node.value if isinstance(node, SequenceNode) else []
        for child in children:
            self.spend_on(child, depth + 1)


class _Composer(Composer):
    """Gives up early on a text that is too much, since reading YAML is slow."""

    def __init__(self, loader: Any = None) -> None:
        super().__init__(loader)
        self._budget, self._level = _Budget(), 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self._budget.spend(self._level)
        self._level += 1
        node = super().compose_node(parent, index)
        self._level -= 1
        return node


class _Constructor(SafeConstructor):
    def construct_document(self, node: Node) -> Any:
        _Budget().spend_on(node)  # first, because merge keys (<<) expand during construction
        for key, value in node.value if isinstance(node, MappingNode) else ():
            is_given = isinstance(value, ScalarNode) and value.tag != "tag:yaml.org,2002:null"
            if key.value in TEXT_KEYS and is_given:
                value.tag = "tag:yaml.org,2002:str"
        return super().construct_document(node)


_Constructor.add_constructor("tag:yaml.org,2002:timestamp", SafeConstructor.construct_yaml_str)


def _refusal(message: str) -> SpecError:
    return SpecError(Problem((), message))


def decode(data: bytes) -> str:
    if kind := next((kind for mark, kind in _NOT_TEXT.items() if data.startswith(mark)), None):
        raise _refusal(f"this is {kind}; save the spec as plain text")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    try:
        return data.decode(encoding or json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise _refusal(f"line {line} is not UTF-8 text; save the file as UTF-8") from None


def parse(source: str | bytes) -> Any:
    """The data in a YAML or JSON text."""
    check_time()
    text = decode(source) if isinstance(source, bytes) else source
    if len(text) > MAX_CHARACTERS:
        raise _refusal(f"a spec may have {MAX_CHARACTERS:,} characters; this has {len(text):,}")
    text = _WRAPPING.sub("", text.rstrip("\x1a\0").translate(_INVISIBLE))
    try:
        try:
            data = json.loads(text, object_pairs_hook=_without_duplicates)
        except json.JSONDecodeError:
            data = _parse_yaml(text.translate(_TYPESET))
    except SpecError:
        raise
    except RecursionError:
        raise _refusal(_TOO_DEEP) from None
    except Exception as error:  # ruamel passes on whatever Python makes of a malformed value
        reason = str(error).partition(";")[0][:200]
        raise _refusal(f"cannot read a value in this spec: {reason}") from None
    return plain_copy(data)


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    section: dict[str, Any] = {}
    for key, value in pairs:
        if key in section:
            raise _refusal(f"duplicate key {key!r} in one section; keep one of the two")
        section[key] = value
    return section


def _parse_yaml(text: str) -> Any:
    # YAML allows tabs anywhere but in an indent; ruamel does not.
    text = re.sub(r"\S.*", lambda line: line[0].replace("\t", " "), text)
    reader = YAML(typ="safe", pure=True)
    reader.Composer, reader.Constructor = _Composer, _Constructor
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
    if text.lstrip().startswith(("{", "//", "/*")) and re.search(r"(^|\s)/[/*]", text):
        return f"{where}: JSON has no // or /* comments; remove them, or begin them with #"
    if found := re.search(r"^ *[\w.]+ *([=：])", text, re.MULTILINE):
        line = text.count("\n", 0, found.start()) + 1
        if error.context_mark and error.context_mark.line + 1 == line:
            return f"line {line}: write key: value, with a plain colon in place of {found[1]}"
    return (
        f"{where}: {error.problem or error.context}; check the indentation and brackets there, "
        "and put quotes round a formula that has a comma or a colon"
    )


def plain_copy(data: Any) -> Any:
    """A copy made of plain values, with aliases expanded, if it is within the limits."""
    budget = _Budget()

    def copy(value: Any, depth: int) -> Any:
        budget.spend(depth)
        match value:
            case Mapping():
                return {str(copy(k, depth)): copy(item, depth + 1) for k, item in value.items()}
            case list() | tuple() | set():
                return [copy(item, depth + 1) for item in value]
            case np.ndarray() | np.number() | np.bool_():
                return copy(value.tolist(), depth + 1)
            case os.PathLike():
                return os.fspath(value)
            case int() if abs(value) >= 10**MAX_DIGITS:
                raise _refusal(f"a number may have {MAX_DIGITS} digits; this spec has a longer one")
            case str():  # half of a surrogate pair is valid JSON, but cannot be stored or shown
                return value.encode(errors="replace").decode()
        return value

    return copy(data, 0)


def to_yaml(data: Any) -> str:
    writer = YAML(typ="safe", pure=True)
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.width = 100
    text = io.StringIO()
    writer.dump(data, text)
    return text.getvalue()
