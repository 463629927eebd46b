"""Child processes that cannot outlive their parent, however it dies."""

import logging
import os
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Self

# A shell waits beside the command for the end of a pipe, then signals their process group. The
# system closes the pipe when the parent dies, so this needs no help from either of them.
_TETHER = 'exec 3<&0; { read -r _ <&3; kill 0; } & exec "$@" </dev/null 3<&-'

logger = logging.getLogger(__name__)


class Child:
    """A command that runs for the length of a `with` block, and is ended by SIGTERM."""

    def __init__(
        self,
        name: str,
        command: Sequence[str],
        *,
        grace_seconds: float,
        environment: Mapping[str, str] | None = None,
        needs: Sequence["Child"] = (),
    ) -> None:
        """The children in `needs` last until this one has ended, even if the parent does not."""
        self.name = name
        self._command = ["sh", "-c", _TETHER, name, *command]
        self._grace_seconds = grace_seconds
        self._environment = {**os.environ, **(environment or {})}
        self._held = [child._lifeline for child in needs]
        ends = os.pipe()
        self._tether: int = ends[0]
        self._lifeline: int = ends[1]
        self._process = self._start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._lifeline)
        os.close(self._tether)
        try:
            self._process.wait(self._grace_seconds)
        except subprocess.TimeoutExpired:
            self._kill_group()
            self._process.wait()

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def revive(self) -> None:
        """Start the command again if it has ended."""
        if self.has_ended:
            logger.warning(
                "The %s ended with code %d; starting another", self.name, self._process.returncode
            )
            self._kill_group()  # its shell is still waiting
            self._process = self._start()

    def _start(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            self._command,
            stdin=self._tether,
            env=self._environment,
            pass_fds=self._held,
            start_new_session=True,
        )

    def _kill_group(self) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
