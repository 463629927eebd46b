"""Starts the real service for a test, and talks to it over HTTP."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil

MAUNDER = str(Path(sys.executable).with_name("maunder"))
PATIENCE = 120
READ_TOKEN = "for-looking-only"

#: Finishes in a moment, and compiles nothing.
BRIEF = {
    "preset": "dynamo-wave",
    "mesh": {"z": {"n": 16}},
    "time": {"end": 5},
    "numerics": {"backend": "numpy"},
}
#: Goes on until it is stopped.
ENDLESS = {
    **BRIEF,
    "time": {"end": 1e9},
    "output": {"series": 5, "spectra": 100, "averages": 100, "slices": 100},
}


def eventually(find, what, timeout=PATIENCE, pause=0.05):
    """The first true answer of `find`. `what` is text, or a function that gives it."""
    deadline = time.monotonic() + timeout
    while not (found := find()):
        if time.monotonic() > deadline:
            raise AssertionError(f"timed out waiting for {what() if callable(what) else what}")
        time.sleep(pause)
    return found


def environment(env=None):
    """This process's environment, less any settings of the user's own service."""
    inherited = {k: v for k, v in os.environ.items() if not re.match("MAUNDER_(?!CACHE)", k)}
    return inherited | {key: str(value) for key, value in (env or {}).items()}


def command(*words, **env):
    """Run `maunder` with these words, to its end."""
    return subprocess.run(
        [MAUNDER, *map(str, words)],
        env=environment(env),
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Program:
    """A command that goes on running, and what it has printed."""

    def __init__(self, words, env=None, cwd=None):
        self._log = tempfile.NamedTemporaryFile(mode="a")  # noqa: SIM115 - closed by __exit__
        self.process = subprocess.Popen(
            [str(word) for word in words],
            env=environment(env),
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=subprocess.STDOUT,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        family = self.descendants()
        try:
            self.stop()
        finally:
            self.process.kill()
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            print(self.output)  # pytest shows it if the test fails
            self._log.close()

    @property
    def output(self):
        return Path(self._log.name).read_text()

    def expect(self, pattern):
        """Wait until the program prints `pattern`, and return the match."""

        def find():
            ended = self.process.poll() is not None
            found = re.search(pattern, self.output)
            assert found or not ended, f"the program ended, having printed:\n{self.output}"
            return found

        return eventually(find, lambda: f"{pattern!r} in:\n{self.output}")

    def descendants(self, named=""):
        """The live processes below this one that have `named` in their command."""
        found = []
        if self.process.poll() is None:
            for process in psutil.Process(self.process.pid).children(recursive=True):
                with suppress(psutil.Error):
                    words = process.cmdline()
                    is_tether = named and words[:1] == ["sh"]
                    if words and named in " ".join(words) and not is_tether:
                        found.append(process)
        return found

    def stop(self, how=signal.SIGTERM):
        """Send a signal, and return the exit code."""
        self.process.send_signal(how)
        return self.process.wait(PATIENCE)


class Service:
    """A program that serves the API. `http` is a client that has the token, if there is one."""

    def __init__(self, program):
        self.program = program
        ready = program.expect(r"ready at (http://[^/\s]+)/(?:sign-in\?token=(\S+))?\n")
        self.url, self.token = ready.groups()
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        self.http = httpx.Client(base_url=self.url, headers=headers, timeout=60, trust_env=False)

    def submit(self, spec):
        """Queue a spec, which is a mapping or YAML text, and return the run's id."""
        body = {"content": spec} if isinstance(spec, str) else {"json": spec}
        response = self.http.post("/api/runs", **body)
        assert response.status_code == 201, response.text
        return response.json()["id"]

    def status(self, run_id):
        return self.http.get(f"/api/runs/{run_id}").raise_for_status().json()

    def wait(self, run_id, state="finished", *, past_step=-1):
        """The run, once it is in `state` and beyond `past_step`."""

        def find():
            run = self.status(run_id)
            assert run["state"] in (state, "queued", "running"), f"not {state}: {run}"
            return run if run["state"] == state and run["step"] > past_step else None

        return eventually(find, lambda: f"{state}: {self.status(run_id)}")


@contextmanager
def running_service(data_dir, env=None, *, words=(MAUNDER, "serve"), cwd=None):
    """`maunder serve` on a free loopback port, with its runs in `data_dir`/runs."""
    with Program([*words, "--port", "0", "--data", data_dir], env, cwd) as program:
        service = Service(program)
        with service.http:
            yield service
