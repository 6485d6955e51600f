"""The intervals of distance on which kernels are polynomials, and the basis on each."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from wavebie.arrays import Index, Real
from wavebie.errors import CaseError

ORDER = 16
"""Basis functions on each piece."""
HALF = ORDER // 2

# 16 Chebyshev terms hold 7 radians of a wave to 1e-9 of its size, and half as many radians to
# 1e-14; only the top of the band, which carries next to nothing, uses all seven.
_RADIANS = 7.0
_SLIGHT_CHIRP = 0.25  # of the rate; from there on, pieces could widen by no more than this
_LAST = 2.0**50  # beyond this piece, the two ends of one could round to the same number

_ANGLES = math.pi * (np.arange(ORDER) + 0.5) / ORDER
CHEBYSHEV_POINTS = np.cos(_ANGLES)
TO_COEFFICIENTS = np.cos(np.outer(_ANGLES, np.arange(ORDER))) * np.where(np.arange(ORDER), 2, 1)
TO_COEFFICIENTS /= ORDER


@dataclass(frozen=True)
class Pieces:
    """Piece 0 is `r < first`. Later ones double, until `rate + sqrt(chirp / r)` limits them.

    Distant ones have equal widths, so that they are found by a division and need not be listed.
    """

    first: float
    rate: float
    chirp: float = 0.0

    def index(self, r: Real) -> Index:
        """The piece that each distance is on."""
        graded, width = _graded(self)
        piece = np.searchsorted(graded[1:], r, side="right")
        if (furthest := r.max(initial=0.0)) > _LAST * width:
            raise CaseError(
                f"a wave would travel {furthest:.2g}, so many wavelengths that rounding leaves "
                "nothing of its phase; bring the sources and the outputs nearer, or check the units"
            )
        if furthest > graded[-1]:
            piece += (np.maximum(r - graded[-1], 0) / width).astype(np.intp)
        return piece

    def start(self, piece: Index) -> Real:
        """The distance at which each of these pieces begins."""
        graded, width = _graded(self)
        within = np.minimum(piece, len(graded) - 1)
        return graded[within] + width * (piece - within)

    def count(self, distance: float) -> int:
        """How many pieces it takes to pass this distance."""
        return int(self.index(np.array([distance]))[0]) + 1

    def edges(self, distance: float) -> Real:
        """The ends of all those pieces, from 0."""
        return self.start(np.arange(self.count(distance) + 1))


@lru_cache(maxsize=64)
def _graded(pieces: Pieces) -> tuple[Real, float]:
    """The ends of the pieces whose widths grow, and the one width of all that follow."""
    edges = [0.0, pieces.first]
    while True:
        r = edges[-1]
        extra = math.sqrt(pieces.chirp / r)
        width = _RADIANS / (pieces.rate + extra)
        if not (width >= r or extra > _SLIGHT_CHIRP * pieces.rate):
            return np.array(edges), width
        edges.append(r + min(r, width))


def chebyshev_basis(x: Real) -> Real:
    """`T_p(x)`, shaped `(ORDER, len(x))`."""
    basis = np.empty((ORDER, len(x)))
    basis[0], basis[1], twice = 1, x, 2 * x
    for p in range(2, ORDER):
        np.multiply(twice, basis[p - 1], out=basis[p])
        basis[p] -= basis[p - 2]
    return basis


def series_basis(ratio: Real, logarithm: Real) -> Real:
    """The basis of piece 0: `ratio^2m` and then `ratio^2m logarithm`, for `m < HALF`."""
    basis = np.empty((ORDER, len(ratio)))
    basis[0], square = 1, ratio * ratio
    for m in range(1, HALF):
        np.multiply(square, basis[m - 1], out=basis[m])
    np.multiply(basis[:HALF], logarithm, out=basis[HALF:])
    return basis
