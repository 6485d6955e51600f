"""Names for the array types that pass between modules, and a few helpers."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.floating[Any]]
Complex = NDArray[np.complexfloating[Any, Any]]
Index = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Values = NDArray[Any]
"""Real by Laguerre order, complex by frequency."""


def to_complex(pairs: Real) -> Complex:
    """`(..., 2)` coordinates as `x + iy`."""
    return pairs[..., 0] + 1j * pairs[..., 1]


def to_pairs(points: Complex) -> Real:
    """`x + iy` as `(..., 2)` coordinates."""
    return np.stack([points.real, points.imag], axis=-1)


def evenly(values: Values, most: int) -> Values:
    """At most so many of the values, evenly picked."""
    if len(values) <= most:
        return values
    return values[np.linspace(0, len(values) - 1, most).round().astype(int)]


def column_norms(values: Complex) -> Real:
    """Along the middle of three axes; with no temporary array, unless squares leave the range."""
    norms = np.sqrt(sum(np.einsum("ijk,ijk->ik", x, x) for x in (values.real, values.imag)))
    if (doubtful := ~((norms > 1e-140) & (norms < 1e140))).any():
        norms[doubtful] = np.hypot.reduce(abs(values.swapaxes(1, 2)[doubtful]), axis=1)
    return norms


def aligned(shape: tuple[int, ...], dtype: type = float) -> Values:
    """An array of zeros that starts on a cache line, so that no vector load straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)
