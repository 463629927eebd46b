"""The copy of a fork is submitted as another fork, from the same snapshot."""

from collections.abc import Iterator
from typing import Any

from maunder.simulation import Fork
from maunder.spec import Spec, read_document
from maunder.store import RunError, RunFolder


class Parent:
    """A run, and the time of its snapshot. Raises `RunError` if the snapshot has gone."""

    def __init__(self, folder: RunFolder, t: float) -> None:
        self._folder, self._t = folder, t
        self._unchanged = Fork(folder, t=t)
        if self._unchanged.origin.t != t:  # the fork route would take the nearest
            raise RunError(f"this run no longer has a snapshot at t = {t:g}")

    def describe(self) -> dict[str, Any]:
        name = self._folder.read_status().name
        return {"id": self._unchanged.origin.run, "name": name, "t": self._t}

    def changes_for(self, spec: Spec) -> dict[str, Any]:
        """The overrides whose fork has this spec. Raises `SpecError` if no fork may have it."""
        changes = dict(_differences(read_document(self._unchanged.spec), read_document(spec), ()))
        Fork(self._folder, changes, self._t)
        return changes


def _differences(old: Any, new: Any, path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    key = ".".join(path)
    if not (isinstance(new, dict) and new):
        if old != new:
            yield key, None if new == {} and old else new
        return
    old = old if isinstance(old, dict) else {}
    # Names of the user's own cannot be removed or reordered one by one, so all are given again.
    if key in ("define", "output.custom_series") and list(new)[: len(old)] != list(old):
        yield key, None
        old = {}
    for name in old | new:
        yield from _differences(old.get(name), new.get(name), (*path, name))
