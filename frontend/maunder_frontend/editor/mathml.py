"""A little notation for formulas, and its MathML as plain data: `[tag, child, …]`.

Symbols are parted by spaces. `*u` is a vector, `c_s^2` has scripts, and `{ a / b }` is a fraction.
"""

import re
from collections.abc import Iterator
from typing import Any, TypeAlias

Tree: TypeAlias = list[Any]

_SYMBOL = re.compile(r"(\*?)([^_^]+)(?:_([^^]+))?(?:\^(.+))?")
_OPERATORS = set("+−=×·()[]|∑/")
#: Chromium ignores `mathvariant="bold"`, so vectors take Unicode's mathematical letters.
_BOLD = {"u": "𝒖", "U": "𝑼", "A": "𝑨", "B": "𝑩", "J": "𝑱", "f": "𝒇", "g": "𝒈", "i": "𝒊"}
_BOLD |= {"Ω": "𝜴", "S": "𝗦", "x̂": "𝒙̂", "ŷ": "𝒚̂"}
_DOTTED = {"ṁ": "m", "ė": "e"}


def mathml(notation: str) -> Tree:
    return _row(iter(notation.split()), until=None)


def _row(words: Iterator[str], until: str | None) -> Tree:
    row: Tree = ["mrow"]
    for word in words:
        if word == until:
            break
        row.append(["mfrac", _row(words, "/"), _row(words, "}")] if word == "{" else _symbol(word))
    return row


def _symbol(word: str) -> Tree:
    parts = _SYMBOL.fullmatch(word)
    assert parts, word
    is_vector, name, below, above = parts.groups()
    base = _atom(_BOLD[name] if is_vector else name)
    scripts = [_atom(script) for script in (below, above) if script]
    tag = "msubsup" if below and above else "msub" if below else "msup"
    return [tag, base, *scripts] if scripts else base


def _atom(text: str) -> Tree:
    if text in _OPERATORS or text in ("ln", "exp", "max"):
        return ["mo", text]
    if text in _DOTTED:
        return ["mover", ["mi", _DOTTED[text]], ["mo", "˙"]]
    return ["mn" if text.isdigit() else "mtext" if text in ("∇", "∂") else "mi", text]
