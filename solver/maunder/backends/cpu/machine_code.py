"""From LLVM IR to a callable address, through a cache on disk."""

import contextlib
import hashlib
import os
import tempfile
import threading
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from maunder.backends.cpu import host

ENTRY = "kernel"

_lock = threading.Lock()
#: Each kernel's address, and the engine that keeps it alive.
_loaded: dict[str, tuple[int, Any]] = {}


def cache_folder() -> Path:
    if chosen := os.environ.get("MAUNDER_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "maunder"  # noqa: PTH111


def load(source: str) -> int:
    """The address of the function `ENTRY` in `source`, compiled unless the cache has it."""
    identity = "\n".join((source, llvmlite.__version__, llvm.get_process_triple(), *_processor()))
    key = hashlib.sha256(identity.encode()).hexdigest()
    with _lock:
        if key not in _loaded:
            file = cache_folder() / f"{key[:32]}.kernel"
            code = _read(file) or _write(file, _compile(source))
            engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
            engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            engine.finalize_object()
            _loaded[key] = (engine.get_function_address(ENTRY), engine)
        return _loaded[key][0]


@cache
def _processor() -> tuple[str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.get_host_cpu_name(), host.features()


def _target_machine() -> Any:
    name, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=name, features=features, opt=2, jit=True)


def _compile(source: str) -> bytes:
    """The IR is already vectorised, fused and hoisted, so it goes straight to code generation."""
    machine = _target_machine()
    module = llvm.parse_assembly(source)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    return bytes(machine.emit_object(module))


def _read(file: Path) -> bytes | None:
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    digest, code = stored[:32], stored[32:]
    return code if hashlib.sha256(code).digest() == digest else None


def _write(file: Path, code: bytes) -> bytes:
    with contextlib.suppress(OSError):  # without a cache, the next run only starts later
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=file.parent, delete=False) as draft:
            draft.write(hashlib.sha256(code).digest() + code)
        Path(draft.name).replace(file)
    return code
