"""Vectors of `LANES` numbers, which a compiled loop holds in registers on any processor.

numba's own vectorisation would spend most of a short loop on its remainder, and keeps no sums in
registers. Each function here says in NumPy what `lowering` writes out as instructions. Vectors
take `+`, `-`, `*` and `/`; a scalar gets their precision. Places `at` count along a flat array.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

LANES = 16
Vector = Any
Floats = NDArray[np.floating[Any]]


def padded(count: int) -> int:
    """Up to whole vectors. Loops cannot call this."""
    return -(-count // LANES) * LANES


def load(array: Floats, at: int) -> Vector:
    return array.ravel()[at : at + LANES].copy()


def repeated(array: Floats, at: int) -> Vector:
    """Four numbers, over and over."""
    return np.resize(array.ravel()[at : at + 4], LANES)


def store(array: NDArray[Any], at: int, vector: Vector) -> None:
    array.ravel()[at : at + LANES] = vector


def prefetch(array: Floats, at: int) -> None:
    """A hint that this place, which may be past the end, will soon be read."""


def zeros(like: Floats) -> Vector:
    return np.zeros(LANES, like.dtype)


def total(vector: Vector) -> Any:
    return vector.sum()


def single(vector: Vector) -> Vector:
    return vector.astype(np.float32)


def double(vector: Vector) -> Vector:
    return vector.astype(float)


def root(vector: Vector) -> Vector:
    return np.sqrt(vector)


def floor(vector: Vector) -> Vector:
    return np.floor(vector)


def at_least(vector: Vector, bound: float) -> Vector:
    return np.maximum(vector, bound)


def at_most(vector: Vector, bound: float) -> Vector:
    return np.minimum(vector, bound)


def if_positive(test: Vector, vector: Vector) -> Vector:
    """Zero elsewhere."""
    return np.where(test > 0, vector, 0)


def octaves(vector: Vector) -> Vector:
    """`log₂` of doubles, linearly interpolated between powers of 2: their bits, as they stand."""
    return (vector.view(np.int64) - (1023 << 52)) * 2.0**-52


def times_i(vector: Vector) -> Vector:
    """For real and imaginary parts that alternate."""
    return np.stack([-vector[1::2], vector[::2]], axis=1).ravel()


def polynomials(table: Floats, starts: NDArray[np.int32], x: Floats, at: int) -> Vector:
    """Four vectors `Σ_p table[start + 4p + m] x^p`, for `p < 8` and the lanes from `at` on.

    `x` has a vector and then its squares, for each vector of `starts`. Each lane reads its own
    four polynomials in one piece, so that nothing has to be gathered.
    """
    terms = table.ravel()[starts[at : at + LANES, None] + np.arange(32)].reshape(LANES, 8, 4)
    return tuple(np.einsum("jpm,jp->mj", terms, load(x, 2 * at)[:, None] ** np.arange(8)))
