"""A table of kernels cut into short pieces of low degree, for compiled loops to look up."""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.kernels.pieces import HALF, ORDER, Pieces, chebyshev_basis, series_basis
from wavebie.kernels.table import G, H, Table

SPLIT, TERMS = 16, 8
"""Parts of each piece, and terms on each part. They hold the table to 1e-12 of its size at the
top of the band, and to rounding at half of that."""

_POINTS = np.cos(math.pi * (np.arange(TERMS) + 0.5) / TERMS) / 2
_SHARES = ((np.arange(SPLIT)[:, None] + 0.5 + _POINTS) / SPLIT).ravel()


class Scale(NamedTuple):
    """The pieces are octaves from `least` to `bend`, of which there are `octaves`, and then
    have equal widths, so that the piece of a distance needs no search."""

    least: float
    bend: float
    octaves: float
    width: float


class Lookup:
    """`G` and `H`, or their factors of `ln r`, from `nearest` to `furthest`.

    The factors are right at zero too.
    """

    def __init__(self, pieces: Pieces, nearest: float, furthest: float) -> None:
        self._edges = edges = pieces.edges(max(furthest * (1 + 1e-9), 10 * pieces.first))
        doubling = int(np.flatnonzero(edges[2:] < 2 * edges[1:-1])[0])
        self._below = max(math.ceil(math.log2(pieces.first / nearest) + 0.2), 1)
        bend, following = edges[doubling + 1 : doubling + 3].tolist()
        least = pieces.first / 2.0**self._below
        self.scale = Scale(least, bend, float(self._below + doubling), following - bend)
        self.size = (self._below + len(edges) - 2) * SPLIT * TERMS * 4

    def coarse(self, table: Table) -> Complex:
        """The table's own coefficients, `(modes, pieces, ORDER, 2)`."""
        used = np.arange(len(self._edges) - 1)
        known = np.stack(table.coefficients(self._edges, used, (G, H)))
        return np.ascontiguousarray(known.reshape(len(used), 2, ORDER, -1).transpose(3, 0, 2, 1))

    def fine(self, coarse: Complex, storage: Real) -> Real:
        """For one mode, `(parts, TERMS, 4)`: powers of the distance from the middle of a part,
        in its widths, for the real and imaginary parts of the two functions."""
        real, below = coarse.view(float), self._below
        out = storage[: self.size].reshape(-1, SPLIT * TERMS, 4)
        np.matmul(_from_series(below), real[0], out=out[:below].reshape(-1, 4))
        np.matmul(_from_chebyshev(), real[1:], out=out[below:])
        out[0, 0], out[0, 1:TERMS] = real[0, 0], 0.0  # no distance but zero is in the first part
        return out.reshape(-1, TERMS, 4)

    def at_zero(self, coarse: Complex, weights: Real) -> Complex:
        """The two functions at `r = 0`, with `ln r` taken as `ln weight`, `(weights, 2)`."""
        return coarse[0, 0] + np.log(weights / self._edges[1])[:, None] * coarse[0, HALF]


def _to_powers(values: Real) -> Real:
    """From values `(ORDER, parts × TERMS)` at the parts' points to coefficients, transposed."""
    by_part = values.T.reshape(-1, TERMS, ORDER)
    return np.linalg.solve(np.vander(_POINTS, increasing=True), by_part).reshape(-1, ORDER)


@cache
def _from_chebyshev() -> Real:
    return _to_powers(chebyshev_basis(2 * _SHARES - 1))


@cache
def _from_series(octaves: int) -> Real:
    ratio = np.outer(2.0 ** np.arange(-octaves, 0), 1 + _SHARES).ravel()
    return _to_powers(series_basis(ratio, np.log(ratio)))
