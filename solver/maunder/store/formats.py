"""The version of what a run stores, and the errors of reading it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

FORMAT_VERSION = 1


class RunError(RuntimeError):
    """A run failed, or its folder cannot be used. The message gives the cause and the mend."""


class RunLockedError(RunError):
    """Another process is writing to the run."""


class DamagedFileError(RunError, ValueError):
    """A file of the run is not as it was written."""


def check_format(stored: Mapping[Any, Any], source: Path | str) -> None:
    found = stored.get("format_version")
    if not isinstance(found, int):
        raise RunError(f"{source} was not written by Maunder: it has no format_version")
    if found > FORMAT_VERSION:
        raise RunError(
            f"{source} has format {found}, beyond this Maunder's {FORMAT_VERSION}; upgrade it"
        )
