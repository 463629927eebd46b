"""Whether the data folder has room for runs. While it has none they wait, and do not fail."""

import shutil
from datetime import UTC, datetime
from itertools import takewhile
from tempfile import TemporaryFile

from rich.filesize import decimal

from maunder.store import DISK_FILLED, Status, is_disk_full
from maunder_worker.job import Needs
from maunder_worker.settings import Settings

#: What is kept free by default: this much, or this share of a small disk.
_MARGIN_BYTES, _MARGIN_SHARE = 10**8, 0.05
_PROBE_BYTES = 1 << 14
_LONGEST_PAUSE_SECONDS = 300


class Disk:
    def __init__(self, settings: Settings) -> None:
        self._runs = settings.data / "runs"
        self._min_free = settings.min_free

    def why_full(self) -> str | None:
        """Why no run can start, if none can."""
        free, margin = self._room()
        if free < margin:
            lack = f"it has {decimal(free)} free, of {decimal(margin)} needed (MAUNDER_MIN_FREE)"
        elif refusal := self._refusal():
            lack = refusal.lower()
        else:
            return None
        return (
            f"The disk is full: {lack}. The queue is held, and goes on by itself once there is "
            "room; delete runs or other files."
        )

    def why_too_small(self, needs: Needs) -> str | None:
        """Why a run cannot start, though smaller ones may."""
        free, margin = self._room()
        if free < margin + needs.disk_bytes:
            wanted = decimal(margin + needs.disk_bytes)
            return f"Waiting for {wanted} of room on the disk, which has {decimal(free)}."
        return None

    @property
    def is_running_out(self) -> bool:
        """Whether solvers should checkpoint while they can. Half the margin is theirs to use."""
        free, margin = self._room()
        return free < margin / 2

    def _room(self) -> tuple[int, int]:
        total, _, free = shutil.disk_usage(self._runs)
        return free, self._min_free or min(_MARGIN_BYTES, round(_MARGIN_SHARE * total))

    def _refusal(self) -> str | None:
        """A quota, or a limit on the number of files, shows only when one is written."""
        try:
            with TemporaryFile(dir=self._runs, prefix=".") as probe:
                probe.write(bytes(_PROBE_BYTES))
        except OSError as error:
            return error.strerror if is_disk_full(error) else None
        return None


def is_pausing(status: Status) -> bool:
    """Whether the disk filled under a run just now. A quota can do so again and again with room
    to all appearances, so the pause doubles until the run gets further."""
    attempts = status.attempts[::-1]
    alike = takewhile(lambda a: (a.reason, a.from_t) == (DISK_FILLED, attempts[0].from_t), attempts)
    if not ((tries := len(list(alike))) and (ended := attempts[0].ended)):
        return False
    pause: int = min(2 ** (tries - 1), _LONGEST_PAUSE_SECONDS)
    return abs((datetime.now(UTC) - ended).total_seconds()) < pause
