"""Faults in real processes: an API, workers and a Valkey, each started on its own."""

import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

import maunder
from maunder_worker.job import MAX_CRASHES
from tests.service import BRIEF, ENDLESS, MAUNDER, eventually, is_alive, running_service
from tests.solver.helpers import EVERY_STEP, assert_same_output, box, turbulence

SOLVER = "maunder_worker.solver"


def assert_ends_as_if_unbroken(service, data, run_id, spec=ENDLESS):
    """Bring the end near, so that the whole run can be made again. It needs a live worker."""
    step = service.http.post(f"/api/runs/{run_id}/cancel").json()["step"]
    ending = {"time.max_steps": step + 20}
    service.http.post(f"/api/runs/{run_id}/resume", json=ending).raise_for_status()
    unbroken = maunder.run(spec, overrides=ending)
    service.wait(run_id)
    assert_same_output(maunder.open(data / "runs" / run_id), unbroken)


def outcomes(run):
    return [attempt["outcome"] for attempt in run["attempts"]]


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
        assert_ends_as_if_unbroken(cluster.api, cluster.data, endless)
    assert cluster.api.status(cancelled)["state"] == "cancelled"


def test_a_run_outlasts_its_solver_and_its_worker_and_ends_as_an_unbroken_one(cluster):
    with cluster.worker() as worker:
        run_id = cluster.start_endless()
        solver_of(worker).kill()
        eventually(lambda: "killed by signal 9" in cluster.log(run_id), "the death to be noticed")
        cluster.await_progress(run_id)
        orphan = solver_of(worker)
        worker.stop(signal.SIGKILL)
        eventually(lambda: not is_alive(orphan), "the orphan to stop")
    assert cluster.api.status(run_id)["state"] == "queued"

    with cluster.worker():
        run = cluster.await_progress(run_id)
        assert_ends_as_if_unbroken(cluster.api, cluster.data, run_id)

    assert outcomes(run) == ["died", "handed over", None]
    died, handed_over, last = run["attempts"]
    assert "killed by signal 9" in died["reason"]
    assert died["from_t"] == handed_over["from_t"] == 0 < handed_over["to_t"] == last["from_t"]


def freeze_within_a_checkpoint(solver, folder):
    def is_caught():
        solver.resume()
        eventually((folder / "checkpoints/draft.tmp").exists, "a checkpoint", pause=0)
        solver.suspend()
        eventually(lambda: solver.status() == psutil.STATUS_STOPPED, "the solver to freeze")
        return (folder / "checkpoints/draft.tmp").exists()

    eventually(is_caught, "a solver in the middle of a checkpoint")


@pytest.mark.parametrize("damage", [True, pytest.param(False, marks=pytest.mark.slow)])
@pytest.mark.slow
def test_a_run_outlasts_the_whole_service_being_killed_within_a_checkpoint(tmp_path, damage):
    records = {"series": EVERY_STEP, "spectra": 1, "snapshots": 2, "checkpoints": 0.5}
    spec = turbulence(time={"end": 1e6}, output=records)
    with running_service(tmp_path, {"TMPDIR": tmp_path.parent}) as service:
        run_id = service.wait(service.submit(spec), "running", past_step=10)["id"]
        folder = tmp_path / "runs" / run_id
        freeze_within_a_checkpoint(solver_of(service.program), folder)
        everyone = [psutil.Process(service.program.process.pid), *service.program.descendants()]
        for act in (psutil.Process.suspend, psutil.Process.kill):
            for process in everyone:
                with suppress(psutil.NoSuchProcess):
                    act(process)
        eventually(lambda: not any(map(is_alive, everyone)), "every process to die")
    if damage:
        newest = max(folder.glob("checkpoints/*.npz"))
        newest.write_bytes(newest.read_bytes()[:-100])

    with running_service(tmp_path) as service:
        run = service.wait(run_id, "running", past_step=service.status(run_id)["step"])
        assert (outcomes(run), run["attempts"][1]["from_t"] > 0) == (["died", None], True)
        assert_ends_as_if_unbroken(service, tmp_path, run_id, spec)
    assert ("is damaged" in (folder / "log.txt").read_text()) == damage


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
            assert outcomes(cluster.await_progress(run_id)) == ["handed over", None]
            assert second.descendants(SOLVER)
            assert_ends_as_if_unbroken(cluster.api, cluster.data, run_id)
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
            assert_ends_as_if_unbroken(cluster.api, cluster.data, run_id)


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
        assert_ends_as_if_unbroken(cluster.api, cluster.data, endless)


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
def test_a_run_on_several_ranks_outlasts_one_of_them_and_leaves_none_behind(cluster):
    spec = turbulence(time={"end": 1e6}, output={"snapshots": 2}, resources={"ranks": 2})
    too_many = cluster.api.submit(turbulence(mesh=box(y=64, z=64), resources={"ranks": 8}))
    with cluster.worker() as worker:
        run_id = cluster.api.wait(cluster.api.submit(spec), "running", past_step=0)["id"]
        assert "worker with 8 cores" in cluster.api.status(too_many)["waiting_for"]
        for victim, reason in (("simulation.member", "one of its ranks"), (SOLVER, "signal 9")):
            family, attempts = worker.descendants(), cluster.api.status(run_id)["attempts"]
            [p for p in worker.descendants(victim) if "mpiexec" not in p.name()][-1].kill()
            eventually(lambda: not any(map(is_alive, family)), "the ranks to end")  # noqa: B023
            eventually(lambda: reason in cluster.log(run_id), "the death to be noticed")  # noqa: B023
            assert outcomes(cluster.await_progress(run_id)) == ["died"] * len(attempts) + [None]
        assert_ends_as_if_unbroken(cluster.api, cluster.data, run_id, spec | {"resources": {}})


@pytest.mark.slow
def test_many_runs_on_several_slots_are_each_run_once(cluster):
    with cluster.worker(MAUNDER_SLOTS=2) as first, cluster.worker() as second:
        ids = [cluster.api.submit(BRIEF) for _ in range(12)]
        for run_id in ids:
            assert outcomes(cluster.api.wait(run_id)) == ["finished"]
        assert [(first.output + second.output).count(f"{i} starts") for i in ids] == [1] * 12
        assert " starts" in first.output
        assert " starts" in second.output


@pytest.mark.slow
def test_an_api_that_is_killed_in_a_delete_leaves_nothing_once_another_starts(cluster, tmp_path):
    env = cluster.env | {"MAUNDER_REDIS_URL": f"{cluster.valkey.url}?db=1"}
    with running_service(tmp_path, env, words=[MAUNDER, "api"]) as api:
        run = tmp_path / "runs" / api.submit(BRIEF)
        for number in range(50_000):  # so that removing it takes a while
            (run / str(number)).touch()
        with ThreadPoolExecutor() as pool:
            pool.submit(api.http.delete, f"/api/runs/{run.name}")
            eventually(lambda: not run.exists(), "the delete to begin", pause=0.001)
            api.program.process.kill()
    assert list(tmp_path.glob("runs/.deleted-*"))
    with running_service(tmp_path, env, words=[MAUNDER, "api"]):
        eventually(lambda: not list(tmp_path.glob("runs/*")), "the leftovers to go")
