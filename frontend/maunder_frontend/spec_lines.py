"""Finds the line of a spec's text that a problem speaks of."""

import re
from collections.abc import Iterable, Sequence

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from maunder.spec import Problem


def problem_lines(text: str, problems: Iterable[Problem]) -> list[int | None]:
    """For each problem its line, counted from 1, or None if the text does not have its key."""
    try:
        root = YAML(typ="safe", pure=True).compose(text)
    except (YAMLError, RecursionError):
        root = None
    return [_key_line(root, loc) if loc else _line_named_in(message) for loc, message in problems]


def _line_named_in(message: str) -> int | None:
    match = re.match(r"line (\d+)", message)
    return int(match[1]) if match else None


def _key_line(node: Node | None, path: Sequence[str | int]) -> int | None:
    """The line of the deepest key on the path: a missing key is shown at its section."""
    line = None
    for key in path:
        entries = []
        if isinstance(node, MappingNode):
            entries = [(name, value) for name, value in node.value if name.value == str(key)]
        elif isinstance(node, SequenceNode):
            entries = [(item, item) for i, item in enumerate(node.value) if str(i) == str(key)]
        if not entries:
            break
        start, node = entries[0]
        line = start.start_mark.line + 1
    return line
