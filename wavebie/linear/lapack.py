"""SciPy's LAPACK, called so that other threads can run: some of its own wrappers hold the GIL."""

from __future__ import annotations

import ctypes
from functools import cache
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address

from wavebie.arrays import Values


def call(name: str, *arguments: bytes | int | Values) -> None:
    """All arguments but the last, `info`. Arrays must be contiguous, and are changed in place."""
    held = [np.array(a, np.intc) if isinstance(a, int) else np.asarray(a) for a in (*arguments, 0)]
    _routine(name, len(held))(*(array.ctypes.data for array in held))


@cache
def _routine(name: str, count: int) -> Any:
    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * count)(address)
