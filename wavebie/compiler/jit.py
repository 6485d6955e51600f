"""Handing a loop to numba, which loads it from its cache or else compiles it."""

from __future__ import annotations

import gc
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core.codegen import get_host_cpu_features
from numba.extending import overload

from wavebie.compiler import lowering, notices  # noqa: F401  (lowering teaches numba the vectors)
from wavebie.compiler.cache import LoopCache, digest, holds_code

Function = Callable[..., Any]

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,  # no arrays are allocated, so slices need no reference counts
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
}
_CODE_SETTINGS = ("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "CPU_NAME", "CPU_FEATURES")


def load_or_compile(
    function: Function,
    arguments: Sequence[object],
    loop_cache: LoopCache,
    helpers: Mapping[Function, Function],
) -> Function:
    """numba's dispatcher for the types of these arguments, and for no others."""
    for helper, python in list(helpers.items()):
        _register(helper, python)
    signature = tuple(map(numba.typeof, arguments))
    folder = loop_cache.create()
    if folder:
        folder /= _variant(signature)
    if folder and holds_code(folder):
        try:
            return _dispatcher(function, signature, folder)
        except Exception:  # a damaged file fails in many ways, as it is unpickled
            shutil.rmtree(folder, ignore_errors=True)
    notices.tell(notices.COMPILING if folder else notices.NOT_KEPT)
    return _dispatcher(function, signature, folder)


def _variant(signature: tuple[Any, ...]) -> str:
    """A name for all else that the code depends on, so that each variant has a folder to itself.

    numba numbers the variants in a folder without a lock. Two processes that saved different ones
    at once could each be left with the other's code.
    """
    settings = [getattr(numba.config, name) for name in _CODE_SETTINGS]
    processor = get_host_cpu_name(), get_host_cpu_features()
    return digest(signature, numba.__version__, processor, settings)


def _dispatcher(function: Function, signature: tuple[Any, ...], folder: Path | None) -> Function:
    # The user's settings for debugging are set aside: loops index past the end of a row.
    with _configured(CACHE_DIR=str(folder or ""), DISABLE_JIT=0, BOUNDSCHECK=0), _without_gc():
        dispatcher = numba.njit(function, cache=folder is not None, nogil=True, **_OPTIONS)
        try:
            dispatcher.compile(signature)
        except OSError:
            if not dispatcher.signatures:
                raise
            notices.tell(notices.NOT_KEPT)  # it was compiled, and saving it failed
    dispatcher.disable_compile()
    return dispatcher


@contextmanager
def _configured(**settings: object) -> Iterator[None]:
    numba.config.reload_config()  # or a change in the environment would undo the settings
    config = vars(numba.config)
    before = {name: config[name] for name in settings}
    config.update(settings)
    try:
        yield
    finally:
        config.update(before)


@contextmanager
def _without_gc() -> Iterator[None]:
    """The collector would spend an eighth of the compile time on objects that are all in use."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@cache
def _register(helper: Function, python: Function) -> None:
    options = _OPTIONS | {"forceinline": helper is python}
    overload(helper, jit_options=options, strict=False)(lambda *_: python)
