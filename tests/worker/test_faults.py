"""Faults in real processes: an API, workers and a Valkey, each started on its own."""

import signal
from contextlib import contextmanager

import pytest
import xarray as xr
from redis import Redis

import maunder
from maunder_worker.job import MAX_CRASHES
from maunder_worker.valkey import embedded_valkey
from tests.service import BRIEF, ENDLESS, MAUNDER, Program, eventually, is_alive, running_service

SOLVER = "maunder_worker.solver"


class Cluster:
    def __init__(self, data, valkey, env, api):
        self.data, self.valkey, self.env, self.api = data, valkey, env, api
        self.redis = Redis.from_url(valkey.url)

    @contextmanager
    def worker(self, **env):
        with Program([MAUNDER, "worker", "--data", self.data], self.env | env) as program:
            program.expect("takes runs")
            yield program

    def start_endless(self):
        return self.api.wait(self.api.submit(ENDLESS), "running", past_step=0)["id"]

    def await_progress(self, run_id):
        return self.api.wait(run_id, "running", past_step=self.api.status(run_id)["step"])

    def log(self, run_id):
        return (self.data / "runs" / run_id / "log.txt").read_text()


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    with embedded_valkey() as valkey:
        env = {"MAUNDER_REDIS_URL": valkey.url, "MAUNDER_LEASE_SECONDS": 2}
        with running_service(data, env, words=[MAUNDER, "api"]) as api:
            yield Cluster(data, valkey, env, api)


@pytest.fixture
def cluster(shared_cluster):
    yield shared_cluster
    for run in shared_cluster.api.http.get("/api/runs").json()["runs"]:
        shared_cluster.api.http.delete(f"/api/runs/{run['id']}")


def solver_of(worker):
    return eventually(lambda: worker.descendants(SOLVER), "a solver")[0]


@pytest.mark.slow
def test_runs_wait_for_a_worker_and_outlast_an_emptied_redis(cluster):
    kept, cancelled = cluster.api.submit(BRIEF), cluster.api.submit(BRIEF)
    assert "No worker is running" in cluster.api.status(kept)["waiting_for"]
    cluster.api.http.post(f"/api/runs/{cancelled}/cancel")
    cluster.redis.flushall()
    with cluster.worker() as worker:
        cluster.api.wait(kept)
        endless = cluster.start_endless()
        solver = solver_of(worker)
        cluster.redis.flushall()
        cluster.await_progress(endless)
        cluster.await_progress(endless)
        assert worker.descendants(SOLVER) == [solver]
    assert cluster.api.status(cancelled)["state"] == "cancelled"


def test_a_run_outlasts_its_solver_and_its_worker_and_ends_as_an_unbroken_one(cluster, tmp_path):
    with cluster.worker() as worker:
        run_id = cluster.start_endless()
        solver_of(worker).kill()
        eventually(lambda: "killed by signal 9" in cluster.log(run_id), "the death to be noticed")
        cluster.await_progress(run_id)
        orphan = solver_of(worker)
        worker.stop(signal.SIGKILL)
        eventually(lambda: not is_alive(orphan), "the orphan to stop")
    assert cluster.api.status(run_id)["state"] == "queued"

    # Bring the end near, so that the whole of it can be run again.
    step = cluster.api.http.post(f"/api/runs/{run_id}/cancel").json()["step"]
    ending = {"time.max_steps": step + 100}
    cluster.api.http.post(f"/api/runs/{run_id}/resume", json=ending).raise_for_status()
    with cluster.worker():
        unbroken = maunder.run(maunder.load_spec(ENDLESS, ending), out=tmp_path / "unbroken")
        cluster.api.wait(run_id)
    xr.testing.assert_equal(maunder.open(cluster.data / "runs" / run_id), unbroken)


@pytest.mark.slow
def test_a_run_does_not_stick_at_running_when_the_last_worker_dies_with_its_solver(cluster):
    with cluster.worker() as worker:
        run_id = cluster.start_endless()
        solver = solver_of(worker)
        solver.suspend()
        worker.stop(signal.SIGKILL)
        solver.kill()
    cluster.api.wait(run_id, "queued")
    assert "vanished with its worker" in cluster.log(run_id)
    eventually(lambda: "No worker" in cluster.api.status(run_id)["waiting_for"], "the reason")


@pytest.mark.slow
def test_a_solver_that_dies_every_time_fails_its_run_and_frees_its_worker(cluster):
    with cluster.worker() as worker:
        run_id = cluster.api.submit(ENDLESS)
        for _ in range(MAX_CRASHES):
            solver = solver_of(worker)
            solver.kill()
            eventually(lambda solver=solver: not is_alive(solver), "the solver to die")
        assert "signal 9" in cluster.api.wait(run_id, "failed")["error"]
        cluster.api.wait(cluster.api.submit(BRIEF))


@pytest.mark.slow
def test_sigterm_hands_a_run_to_another_worker(cluster):
    with cluster.worker() as first:
        run_id = cluster.start_endless()
        with cluster.worker() as second:
            assert first.stop() == 0
            cluster.await_progress(run_id)
            assert second.descendants(SOLVER)
    assert not (cluster.data / "runs" / run_id / "crashes.json").exists()


@pytest.mark.slow
def test_a_frozen_worker_that_wakes_is_still_the_only_writer(cluster):
    with cluster.worker() as first:
        run_id = cluster.start_endless()
        solver = solver_of(first)
        first.process.send_signal(signal.SIGSTOP)
        solver.suspend()
        with cluster.worker() as second:
            eventually(lambda: not cluster.redis.keys("*lease*"), "the lease to lapse")
            cluster.api.wait(cluster.api.submit(BRIEF))
            solver.resume()
            first.process.send_signal(signal.SIGCONT)
            cluster.await_progress(run_id)
            assert run_id not in second.output
            assert first.descendants(SOLVER) == [solver]


@pytest.mark.slow
def test_the_service_rides_out_the_death_of_redis(cluster):
    with cluster.worker():
        endless = cluster.start_endless()
        cluster.redis.shutdown(nosave=True)
        eventually(lambda: cluster.valkey.process.has_ended, "Valkey to end")
        assert cluster.api.http.get("/api/health").status_code == 503
        waiting = cluster.api.submit(BRIEF)
        assert "Redis" in cluster.api.status(waiting)["waiting_for"]
        cluster.await_progress(endless)
        assert cluster.api.http.post(f"/api/runs/{endless}/cancel").json()["state"] == "cancelled"
        cluster.valkey.process.revive()
        cluster.api.wait(waiting)


@pytest.mark.slow
def test_a_worker_stops_cleanly_while_redis_is_away(cluster):
    with cluster.worker() as worker:
        run_id = cluster.start_endless()
        cluster.redis.shutdown(nosave=True)
        worker.expect("Redis is away")
        try:
            assert worker.stop() == 0
        finally:
            cluster.valkey.process.revive()
    assert cluster.api.status(run_id)["state"] == "queued"


@pytest.mark.slow
def test_a_solver_that_has_taken_no_step_is_cancelled_without_its_help(cluster):
    with cluster.worker() as worker:
        run_id = cluster.api.submit({"preset": "helical-dynamo"})
        solver = solver_of(worker)
        cluster.api.wait(run_id, "running")
        solver.suspend()  # as deaf as it is while it compiles
        assert cluster.api.http.post(f"/api/runs/{run_id}/cancel").json()["state"] == "cancelled"
        assert not is_alive(solver)


@pytest.mark.slow
def test_many_runs_on_several_slots_are_each_run_once(cluster):
    with cluster.worker(MAUNDER_SLOTS=2) as first, cluster.worker() as second:
        ids = [cluster.api.submit(BRIEF) for _ in range(12)]
        for run_id in ids:
            cluster.api.wait(run_id)
        assert [(first.output + second.output).count(f"{i} starts") for i in ids] == [1] * 12
        assert " starts" in first.output
        assert " starts" in second.output
