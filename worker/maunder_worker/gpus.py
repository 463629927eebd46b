"""The CUDA devices that a GPU worker may use."""

import os
import subprocess
import sys
from importlib.metadata import PackageNotFoundError, version

from maunder_worker.errors import SetupError

# In another process, since the worker itself loads neither numba nor the driver.
_COUNT = "from numba import cuda; print(len(cuda.gpus) if cuda.is_available() else 0)"


def find_gpus() -> list[str]:
    """What to set CUDA_VISIBLE_DEVICES to, for each device."""
    if os.environ.get("NUMBA_ENABLE_CUDASIM") == "1":
        return ["0"]
    try:
        version("numba-cuda")
    except PackageNotFoundError:
        raise SetupError(
            "a GPU worker needs the gpu extra; install it with `.venv/bin/pip install -e '.[gpu]'`"
        ) from None
    asked = subprocess.run([sys.executable, "-P", "-c", _COUNT], capture_output=True, text=True)
    count = int(asked.stdout.split()[-1]) if asked.returncode == 0 else 0
    if not count:
        said = "".join(f" ({line})" for line in asked.stderr.strip().splitlines()[-1:])
        raise SetupError(
            f"no CUDA device is visible{said}; check nvidia-smi and CUDA_VISIBLE_DEVICES, "
            "or leave out --gpu"
        )
    visible = os.environ.get("CUDA_VISIBLE_DEVICES")
    return visible.split(",")[:count] if visible else [str(index) for index in range(count)]
