"""Object files for this processor: making them from LLVM's text, keeping them, and loading them."""

from __future__ import annotations

import ctypes
import hashlib
import os
import re
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite
from llvmlite import binding as llvm

from wavebie.arrays import Index

_SYMBOL = "wavebie_loop"
# numba's convention: a status comes back, and the places of the value and an exception go first.
_SIGNATURE = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.POINTER(ctypes.c_int64), ctypes.POINTER(ctypes.c_void_p), ctypes.c_char_p
)
_C_LIBRARY = {"sqrt", "sqrtf", "log", "logf"}
_DIGEST = 32  # bytes


@cache
def processor() -> tuple[str, str, str, str]:
    """What the code is for: the system, the processor, its features, and the linker."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on this system
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features, llvmlite.__version__


def _machine() -> llvm.TargetMachine:
    triple, cpu, features, _ = processor()
    target = llvm.Target.from_triple(triple)
    return target.create_target_machine(cpu, features, opt=3, codemodel="jitdefault", jit=True)


def emit(text: str, function: str) -> tuple[bytes, bool]:
    """The object file for a function in a module, and whether it runs without numba's library."""
    module = llvm.parse_assembly(_shortened(text))
    module.verify()
    names = [x.name for x in (*module.functions, *module.global_variables) if x.is_declaration]
    module.get_function(_shortened(function)).name = _SYMBOL
    alone = all(name.startswith("llvm.") or name in _C_LIBRARY for name in names)
    return _machine().emit_object(module), alone


def _shortened(text: str) -> str:
    """The parser cuts long names short, and may then take two labels for one."""
    return re.sub(r"\b_ZN[\w.]{200,}", lambda name: "_" + _seal(name[0], b"").hex(), text)


class Entry:
    """The function in an object file."""

    def __init__(self, code: bytes) -> None:
        self._engine = engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        self.address: int = engine.get_function_address(_SYMBOL)

    def __call__(self, words: bytes) -> int:
        return call_address(self.address, words)


def call_address(address: int, words: bytes | Index) -> int:
    """Call the function of an `Entry`. Loops can do so too."""
    returned = ctypes.c_int64()
    if _SIGNATURE(address)(returned, ctypes.c_void_p(), bytes(words)):
        raise RuntimeError("a compiled loop raised an exception")
    return returned.value


def folders() -> list[Path]:
    """Where code may be kept, the best first."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "wavebie")]
    own = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    found = [Path(__file__).parent / "__pycache__"]
    with suppress(RuntimeError):  # there is no home
        found.append(Path(own, "wavebie").expanduser())
    return [folder for folder in found if folder.is_absolute()]


def recall(name: str, sources: str) -> bytes | None:
    """The code that was kept under a name, if it is whole and was made from these sources."""
    for folder in folders():
        with suppress(OSError):
            kept = (folder / f"{name}.loop").read_bytes()
            if kept[:_DIGEST] == _seal(sources, kept[_DIGEST:]):
                return kept[_DIGEST:]
    return None


def keep(name: str, sources: str, code: bytes) -> None:
    """In the first folder that takes it, if any does. Other processes see all of it or none."""
    for folder in folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder) as scratch:
                Path(scratch, name).write_bytes(_seal(sources, code) + code)
                Path(scratch, name).replace(folder / f"{name}.loop")
            return


def _seal(sources: str, code: bytes) -> bytes:
    return hashlib.sha256(sources.encode() + code).digest()
