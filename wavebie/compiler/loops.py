"""The decorators for compiled loops. numba is imported only when a loop is first called.

A loop takes contiguous arrays, numbers and named tuples of them. It checks no bounds, allocates no
arrays, and releases the GIL. Without its decorator it is plain Python that does the same, slowly.
A row of an array, such as `stencils[0, 0]`, may be indexed past its end to reach the later rows.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from types import FunctionType
from typing import Any, ParamSpec, TypeVar

from wavebie.compiler.cache import LoopCache

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
Function = Callable[..., Any]

_CALLABLE: dict[Function, Function] = {}
"""All that a loop may call, each with its plain Python."""
_COMPILING = threading.Lock()
_COMPILER_SOURCES = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]


def compiled(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A loop that Python, or another loop, can call."""
    dispatchers: list[Function] = []  # one for each combination of argument types

    @wraps(function)
    def loop(*arguments: Any) -> Any:
        tried = tuple(dispatchers)
        for dispatcher in tried:
            try:
                return dispatcher(*arguments)
            except TypeError:  # it is for other types
                continue
        with _COMPILING:
            if len(dispatchers) == len(tried):  # unless another thread has just added one
                from wavebie.compiler.jit import load_or_compile  # imports numba

                dispatchers.append(load_or_compile(function, arguments, cache_of(loop), _CALLABLE))
        return loop(*arguments)

    _CALLABLE[loop] = function
    _source(function.__module__)
    return loop  # type: ignore[return-value]


def inlined(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A helper that loops call. Called from Python, it stays plain Python."""
    _CALLABLE[function] = function
    _source(function.__module__)
    return function


@cache
def cache_of(loop: Function) -> LoopCache:
    """Where the code of a `compiled` loop is kept.

    numba notices edits only to the loop's own file. So the place depends on the files of the
    helpers that it imports by name, and on the numbers that all those files import.
    """
    sources: list[object] = [*_COMPILER_SOURCES]
    modules = [loop.__module__]
    for module in modules:
        sources.append(_source(module))
        for value in list(vars(sys.modules[module]).values()):
            if isinstance(value, int | float):
                sources.append(value)
            elif isinstance(value, FunctionType) and value in _CALLABLE:
                modules += [value.__module__] * (value.__module__ not in modules)
    return LoopCache.of(loop.__name__, str(sys.modules[loop.__module__].__file__), sources)


@cache
def _source(module: str) -> bytes:
    """First read during its import: an upgrade may change the file before a loop is compiled."""
    return Path(str(sys.modules[module].__file__)).read_bytes()
