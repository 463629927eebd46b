"""An API and a Valkey, each started on its own, to which a test adds workers."""

from contextlib import contextmanager

import pytest
from redis import Redis

from maunder_worker.valkey import embedded_valkey
from tests.service import ENDLESS, MAUNDER, Program, running_service


class Cluster:
    def __init__(self, data, valkey, env, api):
        self.data, self.valkey, self.env, self.api = data, valkey, env, api
        self.redis = Redis.from_url(valkey.url)

    @contextmanager
    def worker(self, *flags, **env):
        with Program([MAUNDER, "worker", "--data", self.data, *flags], self.env | env) as program:
            program.expect("takes runs")
            yield program

    def start_endless(self):
        return self.api.wait(self.api.submit(ENDLESS), "running", past_step=0)["id"]

    def await_progress(self, run_id):
        return self.api.wait(run_id, "running", past_step=self.api.status(run_id)["step"])

    def log(self, run_id):
        return (self.data / "runs" / run_id / "log.txt").read_text()


@pytest.fixture(scope="session")
def shared_cluster(tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    with embedded_valkey() as valkey:
        env = {"MAUNDER_REDIS_URL": valkey.url, "MAUNDER_LEASE_SECONDS": 2, "MAUNDER_CORES": 4}
        with running_service(data, env, words=[MAUNDER, "api"]) as api:
            yield Cluster(data, valkey, env, api)


@pytest.fixture
def cluster(shared_cluster):
    yield shared_cluster
    for run in shared_cluster.api.http.get("/api/runs").json()["runs"]:
        shared_cluster.api.http.delete(f"/api/runs/{run['id']}")
