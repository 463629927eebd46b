"""From LLVM IR to machine code, and from that to a callable address."""

import threading
from functools import cache
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from maunder.backends.cpu import host

ENTRY = "kernel"

_lock = threading.Lock()
#: Each kernel's address, and the engine that keeps it alive.
_linked: dict[bytes, tuple[int, Any]] = {}


@cache
def target() -> tuple[str, ...]:
    """All that machine code depends on, apart from its source."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return (
        llvm.get_process_triple(),
        llvm.get_host_cpu_name(),
        host.features(),
        llvmlite.__version__,
    )


def _target_machine() -> Any:
    triple, name, features, _ = target()
    return llvm.Target.from_triple(triple).create_target_machine(name, features, opt=2, jit=True)


def compile_source(source: str) -> bytes:
    """The IR is already vectorised, fused and hoisted, so it goes straight to code generation."""
    with _lock:
        machine, module = _target_machine(), llvm.parse_assembly(source)
        module.triple, module.data_layout = machine.triple, str(machine.target_data)
        module.verify()
        return bytes(machine.emit_object(module))


def address_of(code: bytes) -> int:
    """Where the function `ENTRY` can be called."""
    with _lock:
        if code not in _linked:
            engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
            engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            engine.finalize_object()
            _linked[code] = (engine.get_function_address(ENTRY), engine)
        return _linked[code][0]
