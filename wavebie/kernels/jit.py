"""Loops that numba compiles on first use. Importing this takes a good part of a second."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from pickle import UnpicklingError
from typing import Any, ParamSpec, TypeVar

from numba import njit

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# Sums may be reordered, so that they vectorise; a NaN still passes through them.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,  # no arrays are made, so no slice needs to count its references
    "fastmath": {"reassoc", "contract", "nsz"},
}


def compiled(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """The machine code is kept on disk, or only in memory if the cache is of no use."""
    try:
        loop = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written
        loop = njit(**_OPTIONS)(function)

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        nonlocal loop
        try:
            return loop(*arguments, **keywords)
        except (OSError, EOFError, UnpicklingError):  # a full disk, or a damaged cache
            loop = njit(**_OPTIONS)(function)
            return loop(*arguments, **keywords)

    return call


def inlined(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A part of compiled loops, whose sums keep their order.

    It belongs in their file, since numba's cache notices changes to no other.
    """
    ordered: dict[str, Any] = _OPTIONS | {"fastmath": {"contract"}}
    return njit(**ordered)(function)
