"""Installed into a clean virtual environment, away from the checkout, the service works."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.service import environment, running_service

ROOT = Path(__file__).parents[2]
UV = shutil.which("uv", path=Path(sys.executable).parent) or shutil.which("uv")

pytestmark = [pytest.mark.slow, pytest.mark.timeout(1200)]

READ_WITH_XARRAY = """
import sys, numpy, xarray
brms = xarray.open_datatree(sys.argv[1], engine="zarr")["series"]["brms"].values
assert "maunder" not in sys.modules and numpy.isfinite(brms).all()
print(len(brms))
"""


def run(*words, cwd):
    return subprocess.check_output(words, cwd=cwd, env=environment(), text=True)


def built_wheel(folder):
    run(UV, "build", "--quiet", "--wheel", "--out-dir", folder, ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


def git_url(_):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.skipif(UV is None, reason="uv is not installed")
@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_an_installed_service_runs_a_job_that_xarray_reads_as_it_goes(tmp_path, source):
    python, maunder = tmp_path / "venv/bin/python", tmp_path / "venv/bin/maunder"
    run(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=tmp_path)
    run(UV, "pip", "install", "--quiet", "--python", python, source(tmp_path), cwd=tmp_path)
    home = run(python, "-c", "import maunder; print(maunder.__file__)", cwd=tmp_path)
    assert Path(home).is_relative_to(tmp_path)

    with running_service("data", words=[maunder, "serve"], cwd=tmp_path) as service:
        service.wait(service.submit({"preset": "shock-tube"}))

        output = {"series": 100, "spectra": "off", "averages": "off", "slices": "off"}
        run_id = service.submit({"preset": "dynamo-wave", "time": {"end": 1e12}, "output": output})
        service.wait(run_id, "running", past_step=0)
        store = f"{service.url}/api/runs/{run_id}/zarr"
        before = int(run(python, "-c", READ_WITH_XARRAY, store, cwd=tmp_path))
        service.wait(run_id, "running", past_step=service.status(run_id)["step"])
        assert 0 < before < int(run(python, "-c", READ_WITH_XARRAY, store, cwd=tmp_path))

        for page in ("/", f"/runs/{run_id}", "/docs"):
            html = service.http.get(page).raise_for_status().text
            for asset in re.findall(r'(?:src|href)="(/static.*?)"', html):
                service.http.get(asset).raise_for_status()
