"""The processor that kernels are compiled for."""

from functools import cache
from pathlib import Path

import llvmlite.binding as llvm


@cache
def features() -> str:
    return str(llvm.get_host_cpu_features().flatten())


def vector_bytes() -> int:
    """The width of a SIMD register: AVX-512, AVX, or else SSE and NEON."""
    enabled = features().split(",")
    return 64 if "+avx512f" in enabled else 32 if "+avx" in enabled else 16


@cache
def level2_cache_bytes() -> int:
    try:
        size = Path("/sys/devices/system/cpu/cpu0/cache/index2/size").read_text()
        return 1024 * int(size.strip().removesuffix("K"))
    except (OSError, ValueError):
        return 1024 * 1024
