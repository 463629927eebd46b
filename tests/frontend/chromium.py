"""Finds a Chromium for the browser tests, or installs one."""

import fcntl
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_QUIET = ("--disable-background-networking", "--disable-component-update", "--disable-sync")


def launch(playwright):
    """A headless Chromium. Without one the test is skipped or, in CI, fails."""
    with Path(__file__).open() as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)  # test processes run side by side, and one install will do
        complaint = None if _find(playwright) else _install()
    if (path := _find(playwright)) is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up(f"no Chromium is on PATH, and installing one failed: {complaint}")
    return playwright.chromium.launch(executable_path=path, args=_QUIET)


def _find(playwright):
    downloaded = Path(playwright.chromium.executable_path)
    on_path = next(filter(None, map(shutil.which, _NAMES)), None)
    return on_path or (downloaded if downloaded.exists() else None)


def _install():
    """Returns what went wrong, if anything."""
    if os.geteuid() == 0 and Path("/etc/debian_version").exists():
        commands = [
            ["apt-get", "update"],
            ["apt-get", "install", "--yes", "--no-install-recommends", "chromium"],
        ]
    else:
        commands = [[sys.executable, "-m", "playwright", "install", "--no-shell", "chromium"]]
    env = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    for command in commands:
        try:
            subprocess.run(
                command, env=env, capture_output=True, text=True, check=True, timeout=240
            )
        except subprocess.CalledProcessError as error:
            return f"`{' '.join(command)}` said {(error.stderr or error.stdout).strip()[-300:]}"
        except (OSError, subprocess.TimeoutExpired) as error:
            return str(error)
    return None
