"""Past a limit, the refusal names it."""

import pytest

from tests.service import BRIEF, ENDLESS

CUBE = {"preset": "helical-dynamo", "mesh": {axis: {"n": 256} for axis in "xyz"}}
FLOOD = {**ENDLESS, "output": {"snapshots": 1e-9}, "time": {"end": 1e12}}
REFUSED = {
    "body": ("/api/runs", {"content": b"#" * 2001}, 413, "2,000 bytes (MAUNDER_MAX_BODY)"),
    "a page's body": ("/ui/draft", {"json": "#" * 2001}, 413, "MAUNDER_MAX_BODY"),
    "upload": ("/api/runs", {"files": {"initial": bytes(10_001)}}, 413, "MAUNDER_MAX_UPLOAD"),
    "a form's spec": ("/api/runs", {"files": {"spec": bytes(2001)}}, 413, "MAUNDER_MAX_BODY"),
    "nesting": ("/api/runs", {"content": "a: " + "[" * 7 + "]" * 7}, 422, "nested 6 deep"),
    "values": ("/api/runs", {"json": {"a": [0] * 500}}, 422, "500 values"),
    "a tower": ("/api/runs", {"json": BRIEF | {"seed": "9**9**9"}}, 422, "seed"),
    "memory": ("/api/runs", {"json": CUBE}, 422, "limit is 1.0 GB (MAUNDER_MAX_MEMORY)"),
    "memory, dry": ("/api/estimate", {"json": CUBE}, 422, "MAUNDER_MAX_MEMORY"),
    "output": ("/api/runs", {"json": FLOOD}, 422, "limit is 100.0 GB (MAUNDER_MAX_OUTPUT)"),
    "sweep": (
        "/api/sweeps",
        {"json": {"spec": BRIEF, "grid": {"seed": [1, 2, 3, 4]}}},
        422,
        "3 runs (MAUNDER_MAX_SWEEP)",
    ),
    "a sweep's memory": (
        "/api/sweeps",
        {"json": {"spec": CUBE, "grid": {"seed": [1]}}},
        422,
        "MAUNDER_MAX_MEMORY",
    ),
}


@pytest.mark.parametrize(("path", "body", "code", "named"), REFUSED.values(), ids=REFUSED)
def test_a_refusal_names_its_limit(guarded, path, body, code, named):
    refused = guarded.http.post(path, **body)
    assert (refused.status_code, named in refused.text) == (code, True), refused.text


def test_a_run_with_no_end_in_sight_is_allowed_and_warned_of_the_wall_time(service):
    costs = service.http.post("/api/estimate", json=ENDLESS | {"time": {"end": 1e15}}).json()
    assert costs["disk_bytes"] > 10**13
    assert "MAUNDER_MAX_HOURS" in costs["warnings"][-1]["msg"]


def test_a_full_queue_takes_more_once_there_is_room(guarded):
    waiting = {**BRIEF, "numerics": {"device": "cuda"}}
    first, second = guarded.submit(waiting), guarded.submit(waiting)
    refused = guarded.http.post("/api/runs", json=waiting)
    assert (refused.status_code, "2 runs (MAUNDER_MAX_QUEUE)" in refused.text) == (429, True)
    guarded.http.delete(f"/api/runs/{first}")
    for run_id in (second, guarded.submit(waiting)):
        guarded.http.delete(f"/api/runs/{run_id}")
