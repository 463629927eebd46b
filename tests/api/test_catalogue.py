"""What the service says about itself."""

import re
import subprocess
import sys

import pytest
from prometheus_client.parser import text_string_to_metric_families

import maunder
from maunder.simulation import load_submitted_spec
from maunder.spec import parse_document, presets
from tests.service import environment


def test_health_counts_the_workers(service):
    assert service.http.get("/api/health").json() == {"version": maunder.__version__, "workers": 1}


def test_the_workers_tell_their_load_to_people_and_to_prometheus(service, client, running):
    (worker,) = client.workers()
    assert (worker.device, worker.slots, worker.runs, worker.cores_used) == ("cpu", 1, [running], 1)
    assert 0 < worker.memory_bytes_used < worker.memory_bytes

    families = text_string_to_metric_families(service.http.get("/metrics").text)
    found = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
    assert found["maunder_runs", "running"] == found["maunder_slots_used", "cpu"] == 1
    assert found["maunder_request_seconds_count", "list_workers", "200"] >= 1


def test_presets_come_as_data_and_as_text(service):
    listed = {preset["name"]: preset for preset in service.http.get("/api/presets").json()}
    assert list(listed) == list(presets())
    tube = listed["shock-tube"]
    assert (tube["title"], tube["spec"]["gas"]["gamma"]) == ("Shock tube", "5/3")
    assert parse_document(tube["yaml"]) == tube["spec"]
    assert "Riemann" in tube["description"]


def test_the_schema_is_the_specs(service):
    assert {"mesh", "time"} <= set(service.http.get("/api/schema").json()["required"])


def test_the_openapi_document_is_whole_and_its_examples_are_valid(service):
    response = service.http.get("/openapi.json")
    document = response.json()
    references = set(re.findall(r'"\$ref":"(.*?)"', response.text))
    assert "#/components/schemas/Spec" in references
    assert references <= {f"#/components/schemas/{n}" for n in document["components"]["schemas"]}
    content = document["paths"]["/api/runs"]["post"]["requestBody"]["content"]
    assert set(content) == {"application/json", "application/yaml", "multipart/form-data"}
    for name, example in content["application/yaml"]["examples"].items():
        as_json = content["application/json"]["examples"][name]["value"]
        assert load_submitted_spec(example["value"].encode()) == maunder.load_spec(as_json)


def test_the_reference_page_needs_nothing_from_elsewhere(service):
    page = service.http.get("/docs").text
    assert "//" not in page
    assets = re.findall(r'(?:src|href)="(.*?)"', page)
    assert [service.http.get(asset).status_code for asset in assets] == [200, 200, 200]


def modules_loaded_by(code, **env):
    command = [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"]
    return set(subprocess.check_output(command, env=environment(env), text=True).split())


@pytest.mark.slow
def test_the_api_takes_every_preset_without_loading_numba(tmp_path):
    code = """
import threading, httpx, os, signal
from maunder_api.server import run_api
from maunder_api.settings import ApiSettings, listen

def use(url):
    try:
        with httpx.Client(base_url=url, trust_env=False, timeout=60) as http:
            for preset in http.get("api/presets").json():
                run = http.post("api/runs", content=preset["yaml"]).json()["id"]
                for action in ("cancel", "resume"):
                    http.post(f"api/runs/{run}/{action}").raise_for_status()
                http.get(f"runs/{run}").raise_for_status()
        print("all-served")
    finally:
        os.kill(os.getpid(), signal.SIGTERM)

signal.signal(signal.SIGTERM, lambda *_: None)
settings = ApiSettings(port=0)
run_api(settings, listen(settings), lambda url: threading.Thread(target=use, args=[url]).start())
"""
    loaded = modules_loaded_by(
        code, MAUNDER_DATA=tmp_path, MAUNDER_REDIS_URL=f"unix://{tmp_path}/absent"
    )
    assert "all-served" in loaded
    assert not loaded & {"numba", "llvmlite"}


def test_the_client_loads_nothing_of_the_server():
    loaded = modules_loaded_by("from maunder_api import Client")
    assert not loaded & {"fastapi", "uvicorn", "celery", "redis", "numba", "xarray"}
