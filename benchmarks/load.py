"""How the service bears load: `python benchmarks/load.py [--runs N] [--streams N] [--jobs N]`.

It starts a service of its own on loopback, in a temporary folder, and asks nothing of any other.
"""

import argparse
import asyncio
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import httpx
import numpy as np
import psutil

import maunder
from maunder.mesh import Record, variable
from maunder.store import METADATA, OutputWriter, RowArray, RunFolder
from maunder.store.files import read_json, replace_json
from maunder_api import Client

SMALL = {
    "mesh": {"x": {"n": 16}},
    "gas": {"eos": "isothermal"},
    "initial": {"ux": "0.01*sin(x)"},
    "time": {"end": 1},
    "output": {"spectra": "off", "averages": "off", "slices": "off"},
    "numerics": {"backend": "numpy"},
}
ENDLESS = SMALL | {"time": {"end": 1e9}}
REQUESTS = 200
COLUMNS = 20


@contextmanager
def service(data: Path, slots: int) -> Iterator[str]:
    settings = {key: value for key, value in os.environ.items() if not key.startswith("MAUNDER_")}
    words = ["serve", "--host", "127.0.0.1", "--port", "0", "--data", str(data)]
    with subprocess.Popen(
        [sys.executable, "-m", "maunder_cli", *words],
        env=settings | {"MAUNDER_SLOTS": str(slots)},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as process:
        try:
            assert process.stdout
            ready = re.search(r"http://\S+", process.stdout.readline())
            assert ready, "the service did not start; try `maunder serve` to see why"
            yield ready[0].rstrip("/")
        finally:
            process.terminate()


def milliseconds(action: Callable[[], object]) -> list[float]:
    def once() -> float:
        began = time.perf_counter()
        action()
        return 1000 * (time.perf_counter() - began)

    return [once() for _ in range(REQUESTS)]


def store_runs(data: Path, count: int) -> None:
    """Copies of one finished run, less its output, which no listing reads."""
    maunder.run(SMALL, data / "model")
    for number in range(count):
        folder = data / "runs" / f"stored-{number:06d}"
        folder.mkdir(parents=True)
        for name in ("spec.json", "status.json"):
            shutil.copyfile(data / "model" / name, folder / name)


async def while_following(url: str, run_ids: list[str], action: Callable[[], None]) -> None:
    """Do something once every stream has sent its first event, and while all are still open."""
    limits, opened = httpx.Limits(max_connections=None), asyncio.Barrier(len(run_ids) + 1)

    async def listen(http: httpx.AsyncClient, run_id: str) -> None:
        async with http.stream("GET", f"/api/runs/{run_id}/events") as response:
            lines = response.raise_for_status().aiter_lines()
            await anext(lines)
            await opened.wait()
            async for _ in lines:
                pass
        raise RuntimeError(f"the stream of {run_id} ended")

    async with (
        httpx.AsyncClient(base_url=url, limits=limits, timeout=120, trust_env=False) as http,
        asyncio.TaskGroup() as group,
    ):
        streams = [group.create_task(listen(http, run_id)) for run_id in run_ids]
        await opened.wait()
        await asyncio.to_thread(action)
        for stream in streams:
            stream.cancel()


def answering(data: Path, runs: int, streams: int) -> None:
    """Each stream follows a run of its own. One is computed meanwhile, and the rest are queued."""
    store_runs(data, runs)
    with service(data, slots=1) as url, Client(url) as client:
        followed = [client.submit(ENDLESS).id for _ in range(streams)]
        paths = {
            "Listing": "/api/runs",
            "Listing by state": "/api/runs?state=finished",
            "Status": f"/api/runs/{followed[0]}",
        }

        def measure() -> None:
            with httpx.Client(base_url=url, timeout=120, trust_env=False) as http:
                assert http.get("/api/runs").json()["total"] == runs + streams
                for name, path in paths.items():
                    times = milliseconds(lambda path=path: http.get(path).raise_for_status())
                    median, slow = np.percentile(times, [50, 95])
                    print(f"{name}: median {median:.1f} ms, 95th percentile {slow:.1f} ms")

        print(f"With {runs:,} stored runs and {streams} open event streams")
        asyncio.run(while_following(url, followed, measure))


def burst(data: Path, jobs: int) -> None:
    slots = min(os.cpu_count() or 1, 8)
    with service(data, slots) as url, Client(url) as client, ThreadPoolExecutor(50) as pool:
        began = time.perf_counter()
        ids = list(pool.map(lambda seed: client.submit(SMALL, {"seed": seed}).id, range(jobs)))
        queued = time.perf_counter() - began
        ended = [client.wait(run_id, timeout=600) for run_id in ids]
        once = sum([a.outcome for a in run.attempts] == ["finished"] for run in ended)
        print(
            f"{jobs} runs were queued in {queued:.1f} s, and {once} finished exactly once, "
            f"in {time.perf_counter() - began:.0f} s on {slots} slots"
        )
        assert once == len(set(ids)) == client.list().total == jobs


def steering(data: Path) -> None:
    with service(data, slots=1) as url, Client(url) as client:
        run_id = client.submit(ENDLESS).id
        next(run for run in client.follow(run_id) if run.step)
        ours = psutil.Process().children(recursive=True)
        solver = next(process for process in ours if "maunder_worker.solver" in process.cmdline())
        began = time.perf_counter()
        for process in (solver.parent(), solver):
            process.kill()
        next(
            run
            for run in client.follow(run_id)
            if run.attempts[1:] and run.t != run.attempts[0].to_t
        )
        print(
            f"After kill -9 of worker and solver: going on in {time.perf_counter() - began:.1f} s"
        )
        began = time.perf_counter()
        assert client.cancel(run_id).state == "cancelled"
        print(f"Cancelling: {time.perf_counter() - began:.2f} s")


def long_series(path: Path, rows: int) -> OutputWriter:
    """A stopped run with so many rows. They are written in bulk, as only their number matters."""
    folder = RunFolder.create(path, maunder.load_spec(SMALL))
    folder.update_status(state="cancelled")
    writer = OutputWriter(folder.output)
    writer.describe({})
    append(writer, 1)
    series = folder.output / "series"
    for file in series.glob(f"*/{METADATA}"):
        RowArray(file.parent).write(0, np.arange(rows, dtype=float))
    replace_json(series / METADATA, read_json(series / METADATA) | {"attributes": {"n": rows}})
    return OutputWriter(folder.output)


def append(writer: OutputWriter, rows: int) -> None:
    names = ["t", *(f"column{i}" for i in range(COLUMNS - 1))]
    for _ in range(rows):
        writer.append("series", Record({name: variable((), 1.0, name) for name in names}))
    writer.flush()


def growing(data: Path, most: int) -> None:
    writers = {rows: long_series(data / "runs" / f"rows-{rows}", rows) for rows in (1000, most)}
    with service(data, slots=1) as url, httpx.Client(base_url=url, trust_env=False) as http:
        for rows, writer in writers.items():
            path = f"/api/runs/rows-{rows}/series.csv?start={rows - 10}"
            assert len(http.get(path).text.splitlines()) == 1 + 10
            reading = statistics.median(milliseconds(lambda path=path: http.get(path)))
            writing = statistics.median(milliseconds(lambda writer=writer: append(writer, 10)))
            print(
                f"At {rows:,} rows of {COLUMNS} columns, the median: {writing:.1f} ms to append "
                f"10, and {reading:.1f} ms to read the last 10 over HTTP"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"runs": 10_000, "streams": 100, "jobs": 200, "rows": 10**6}.items():
        parser.add_argument(f"--{name}", type=int, default=default, help=f"default {default:,}")
    sizes = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="maunder-load-") as scratch:
        answering(Path(scratch, "answering"), sizes.runs, sizes.streams)
        growing(Path(scratch, "growing"), sizes.rows)
        steering(Path(scratch, "steering"))
        burst(Path(scratch, "burst"), sizes.jobs)


if __name__ == "__main__":
    main()
