"""A download is whole or is seen to fail, whatever happens to its run meanwhile."""

import io
import shutil
import socket
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import httpx
import numpy as np
import pytest
import xarray as xr

import maunder
from maunder.mesh import Record, Variable
from maunder.store import OutputWriter, RowArray
from maunder_api import Client, ServiceError
from maunder_worker.registry import new_id
from tests.service import ENDLESS, command, eventually

#: Far more than the sockets between the service and its reader can hold.
BALLAST_BYTES = 30_000_000


@pytest.fixture
def run(service, data, finished):
    """The folder of a finished run, whose log takes a while to send."""
    folder = shutil.copytree(data / "runs" / finished, data / "runs" / new_id())
    with (folder / "log.txt").open("ab") as log:
        log.truncate(BALLAST_BYTES)
    yield folder
    service.http.delete(f"/api/runs/{folder.name}")


def lengthen_series(folder, rows=150_000):
    store = folder / "output.zarr"
    shutil.rmtree(store / "series")
    writer, names = OutputWriter(store), ["t", *"abcdefg"]
    record = Record({name: Variable((), np.array(0.0), {}) for name in names}, {}, {})
    writer.next_row("series", record)
    for name in names:
        RowArray(store / "series" / name).write(0, np.arange(rows) / 7)
    group = store / "series/zarr.json"
    group.write_text(group.read_text().replace('"n": 0', f'"n": {rows}'))


def fetched(service, path, meanwhile):
    """The bytes that arrive, and whether the answer came to its end."""
    narrow = httpx.HTTPTransport(socket_options=[(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 17)])
    with httpx.Client(transport=narrow) as http, http.stream("GET", service.url + path) as answer:
        pieces = answer.raise_for_status().iter_bytes()
        received = [next(pieces)]
        meanwhile()
        try:
            received.extend(pieces)
        except httpx.RemoteProtocolError:
            return b"".join(received), False
    return b"".join(received), True


@pytest.mark.parametrize("event", ["deleted", "extended"])
def test_a_zip_whose_run_changes_is_broken_off_and_is_no_zip(service, client, run, event):
    def change():
        if event == "deleted":
            client.delete(run.name)
        else:
            client.resume(run.name, {"time.end": 6})
            client.wait(run.name)

    content, has_ended = fetched(service, f"/api/runs/{run.name}/archive.zip", change)
    assert not has_ended
    assert not zipfile.is_zipfile(io.BytesIO(content))
    assert "Traceback" not in service.program.output


def test_a_csv_whose_run_is_deleted_is_broken_off_and_says_so(service, client, run):
    lengthen_series(run)
    path = f"/api/runs/{run.name}/series.csv"
    content, has_ended = fetched(service, path, lambda: client.delete(run.name))
    assert not has_ended
    assert b"INCOMPLETE" in content.splitlines()[-1]


@pytest.mark.slow
def test_a_live_run_keeps_its_checkpoint_in_the_zip_though_it_writes_new_ones(
    service, client, data, tmp_path
):
    run_id = service.submit(ENDLESS | {"output": ENDLESS["output"] | {"checkpoints": 1}})
    service.wait(run_id, "running", past_step=0)
    folder = data / "runs" / run_id
    with (folder / "log.txt").open("ab") as log:
        log.truncate(BALLAST_BYTES)

    def outlast_checkpoints():
        old = list(folder.glob("checkpoints/step-*"))
        eventually(lambda: not any(file.exists() for file in old), "new checkpoints")

    content, has_ended = fetched(service, f"/api/runs/{run_id}/archive.zip", outlast_checkpoints)
    ending = {"time.max_steps": client.cancel(run_id).step}
    zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path)
    resumed = maunder.resume(tmp_path / run_id, overrides=ending)
    assert has_ended
    assert b"Resuming from" in (tmp_path / run_id / "log.txt").read_bytes()
    xr.testing.assert_equal(resumed, maunder.resume(folder, overrides=ending))
    client.delete(run_id)


def test_a_run_that_has_lost_a_chunk_is_refused_at_once(client, run, tmp_path):
    (run / "output.zarr/series/brms/c.0").unlink()
    with pytest.raises(ServiceError, match=r"has lost output\.zarr/series/brms/c\.0"):
        client.download(run.name, tmp_path / "run.zip")
    assert not list(tmp_path.iterdir())


def test_output_that_is_read_after_its_run_is_deleted_is_an_error_and_not_nan(client, run):
    remote, local = client.open(run.name), maunder.open(run)
    client.delete(run.name)
    with pytest.raises(Exception, match="410"):
        remote["series/brms"].load()
    with pytest.raises(maunder.RunError, match="was deleted"):
        local["series/brms"].load()


@contextmanager
def cutting_proxy(service, cuts):
    """Passes on half of each of its first answers, and ends them as if that were all."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            nonlocal cuts
            answer = service.http.get(self.path)
            self.send_response(answer.status_code)
            for name in {"content-type", "maunder-rows"} & set(answer.headers):
                self.send_header(name, answer.headers[name])
            self.end_headers()
            self.wfile.write(answer.content[: len(answer.content) // 2 if cuts > 0 else None])
            cuts -= 1

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.mark.parametrize("name", ["run.zip", "series.csv"])
def test_the_client_tries_again_and_never_keeps_a_short_file(service, finished, tmp_path, name):
    file = tmp_path / name
    file.write_text("from before")
    with cutting_proxy(service, cuts=4) as url, Client(url) as client:
        with pytest.raises(ServiceError, match="broke off"):
            client.download(finished, file)
        assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "from before")
        client.download(finished, file)
    if name == "run.zip":
        assert zipfile.ZipFile(file).testzip() is None
    else:
        assert np.loadtxt(file, delimiter=",", skiprows=1)[-1, 0] == 5


@pytest.mark.slow
def test_the_command_fails_and_saves_nothing(service, finished, tmp_path):
    with cutting_proxy(service, cuts=9) as url:
        done = command("download", finished, tmp_path / "run.zip", "--url", url)
    assert (done.returncode, "broke off" in done.stderr) == (1, True)
    assert not list(tmp_path.iterdir())
