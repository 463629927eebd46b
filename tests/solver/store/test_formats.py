"""A run stored in any released format still opens whole, and goes on.

formats/N.zip is a run folder as format N wrote it. Add one for each new format; never remake one.
It holds A_y = 1e-6 sin x decaying with η = 0.1 until t = 1, with a record of each kind every 0.5.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest

import maunder
from maunder.store import FORMAT_VERSION, RunFolder

FORMATS = Path(__file__).parent / "formats"


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_run_opens_and_extends(version, tmp_path):
    shutil.unpack_archive(FORMATS / f"{version}.zip", tmp_path)
    assert RunFolder(tmp_path).read_status().state == "finished"
    stored = maunder.open(tmp_path).load()
    for group in ("series", "spectra", "averages/x", "slices", "snapshots"):
        np.testing.assert_allclose(stored[group]["t"], [0, 0.5, 1])

    snapshots = maunder.resume(tmp_path, overrides={"time.end": 2})["snapshots"].to_dataset()
    assert RunFolder(tmp_path).read_status().attempts[-1].from_t == pytest.approx(0.95)
    np.testing.assert_allclose(snapshots.t, [0, 0.5, 1, 1.5, 2])
    exact = 1e-6 * np.exp(-0.1 * snapshots.t) * np.sin(snapshots.x)
    np.testing.assert_allclose(snapshots.ay.squeeze(), exact, rtol=1e-5)
