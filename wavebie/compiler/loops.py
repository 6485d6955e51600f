"""The decorators for compiled loops.

Importing numba and reading its cache takes half a second and 100 MB. So numba only makes the
machine code, which is kept as an object file, and LLVM's linker alone loads that.

A loop checks no bounds, makes no arrays, raises nothing, and returns an integer at most. It lets
other threads run. Without its decorator it is plain Python that does the same, slowly. A row of
an array, such as `stencils[0, 0]`, may stand for all of that array, flat.
"""

from __future__ import annotations

import hashlib
import sys
import threading
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, ParamSpec, TypeVar

from wavebie.compiler import machine_code
from wavebie.compiler.arguments import Kind, pack

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_KNOWN: dict[Callable[..., Any], tuple[Callable[..., Any], bool]] = {}
"""By what loops call: the function itself, and whether it is always inlined."""
_ENTRIES: dict[tuple[Callable[..., Any], tuple[Kind, ...]], machine_code.Entry] = {}
_LOADING = threading.Lock()
_COMPILER = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]


def compiled(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A loop that Python, or another loop, can call with the arguments that `pack` takes."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        kinds, words = pack(arguments)
        return entry_of(call, kinds)(words)

    _KNOWN[call] = function, False
    _text(function.__module__)
    return call  # type: ignore[return-value]


def inlined(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A part of loops."""
    _KNOWN[function] = function, True
    _text(function.__module__)
    return function


@cache
def _text(module: str) -> bytes:
    """First read during its import: an upgrade may change the file before a loop is compiled."""
    return Path(str(sys.modules[module].__file__)).read_bytes()


def entry_of(loop: Callable[..., Any], kinds: tuple[Kind, ...]) -> machine_code.Entry:
    """A compiled loop's code for these kinds of arguments."""
    if (entry := _ENTRIES.get((loop, kinds))) is None:
        with _LOADING:
            entry = _ENTRIES.get((loop, kinds)) or _load(_KNOWN[loop][0], kinds)
            _ENTRIES[loop, kinds] = entry
    return entry


def _load(function: Callable[..., Any], kinds: tuple[Kind, ...]) -> machine_code.Entry:
    name = f"{function.__name__}-{_digest(function.__module__, kinds, machine_code.processor())}"
    sources = _digest(*_sources(sys.modules[function.__module__]))
    if (code := machine_code.recall(name, sources)) is None:
        from wavebie.compiler.build import build  # imports numba

        code, stands_alone = machine_code.emit(*build(function, kinds, dict(_KNOWN)))
        if stands_alone:
            machine_code.keep(name, sources, code)
    return machine_code.Entry(code)


def _sources(first: ModuleType) -> list[object]:
    """All that a module's loops are made from: files, and the numbers that those import."""
    found: list[object] = [*_COMPILER]
    modules = [first]
    for module in modules:
        found.append(_text(module.__name__))
        for value in list(vars(module).values()):
            if isinstance(value, int | float):
                found.append(value)
            elif isinstance(value, FunctionType) and value in _KNOWN:
                home = sys.modules[value.__module__]
                modules += [home] * (home not in modules)
    return found


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]
