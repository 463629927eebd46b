"""How the specs of some runs differ, and short labels that tell the runs apart."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from maunder.store import RunFolder
from maunder.store.status import Origin
from maunder_frontend.figures.overlays import letter

_LONGEST_LABEL = 48
_WORDS = ("name", "description")
#: The sections before a key, as in a sweep's "Shock tube: mesh.x.n = 100".
_SECTIONS = re.compile(r"\b(?:[a-z_]\w*\.)+(?=[A-Za-z_]\w* = )")


class Specs:
    def __init__(self, runs: Sequence[RunFolder]) -> None:
        letters = {run.path.name: letter(place) for place, run in enumerate(runs)}
        self._origins = {run.path.name: run.read_status().origin for run in runs}
        self._specs = [_settings(run, self._origins[run.path.name], letters) for run in runs]

    @property
    def starts(self) -> list[float]:
        """A fork's own time begins at zero. Beside its parent, it begins where it left that."""

        def start(run_id: str) -> float:
            origin = self._origins[run_id]
            parents = self._origins.keys() - {run_id}
            return start(origin.run) + origin.t if origin and origin.run in parents else 0

        return list(map(start, self._origins))

    @property
    def shared_name(self) -> str:
        """What all their names are, or have before a colon as those of a sweep do."""
        names = {spec["name"].rpartition(": ")[0] or spec["name"] for spec in self._specs}
        return names.pop() if len(self._specs) > len(names) == 1 else ""

    @property
    def differences(self) -> dict[str, list[str | None]]:
        """Each run's value of each key in which they differ, a section at a time."""
        keys = list(dict.fromkeys(key for spec in self._specs for key in spec if key not in _WORDS))
        sections = [key.partition(".")[0] for key in keys]
        keys.sort(key=lambda key: sections.index(key.partition(".")[0]))
        rows = {key: _texts([spec.get(key) for spec in self._specs]) for key in keys}
        return {key: texts for key, texts in rows.items() if len(set(texts)) > 1}

    @property
    def labels(self) -> list[str]:
        """Each run's letter, and its name or, if the names do not tell them apart, what does."""
        texts = [spec["name"].removeprefix(f"{self.shared_name}: ") for spec in self._specs]
        if not _are_distinct(texts):
            for key, values in self.differences.items():
                if _are_distinct(settings := [f"{key} = {value or 'unset'}" for value in values]):
                    texts = settings
                    break
        return [f"{letter(place)}: {_short(text)}" for place, text in enumerate(texts)]


def _settings(run: RunFolder, origin: Origin | None, letters: Mapping[str, str]) -> dict[str, Any]:
    settings = dict(_flat(run.read_spec().as_document()))
    if origin:
        settings["initial.file"] = f"{letters.get(origin.run, origin.run)} at t = {origin.t:.6g}"
    elif "initial.file" in settings:  # its path is the server's own business
        settings["initial.file"] = f"the file of {letters[run.path.name]}"
    return settings


def _flat(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _texts(values: Sequence[Any]) -> list[str | None]:
    """With enough digits to tell the settings apart, but not the round-off of a formula."""
    brief, full = ([None if v is None else _text(v, digits) for v in values] for digits in (6, 12))
    return brief if len(set(brief)) == len(set(full)) else full


def _text(value: Any, digits: int) -> str:
    if isinstance(value, list):
        return f"[{', '.join(_text(item, digits) for item in value)}]"
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return value if isinstance(value, str) else json.dumps(value)


def _short(text: str) -> str:
    text = _SECTIONS.sub("", text)
    return text[:_LONGEST_LABEL] + "…" * (len(text) > _LONGEST_LABEL)


def _are_distinct(texts: Sequence[str]) -> bool:
    return len(set(map(_short, texts))) == len(texts)
