"""A table of kernels cut into short pieces of low degree, for compiled loops to look up."""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Real, aligned
from wavebie.compiler.loops import compiled, inlined
from wavebie.compiler.vectors import (
    LANES,
    Vector,
    at_least,
    at_most,
    load,
    octaves,
    repeated,
    store,
    zeros,
)
from wavebie.green.plane.kernels.pieces import HALF, ORDER, Pieces, chebyshev_basis, series_basis
from wavebie.green.plane.kernels.table import G, H, Table

SPLIT, TERMS = 16, 8
"""Parts of each piece, and terms on each part. They hold the table to 1e-12 of its size at the
top of the band, and to rounding at half of that."""

_POINTS = np.cos(math.pi * (np.arange(TERMS) + 0.5) / TERMS) / 2
_SHARES = ((np.arange(SPLIT)[:, None] + 0.5 + _POINTS) / SPLIT).ravel()


class LookupScale(NamedTuple):
    """The pieces are octaves from `least` to `bend`, and then have equal widths, so that the
    piece of a distance needs no search. The first ones, `below`, have a series."""

    least: float
    bend: float
    width: float
    below: int
    to_parts: Real


@inlined
def place_of_distance(r: Vector, scale: LookupScale) -> Vector:
    """Its position among the parts of a `Lookup`."""
    doubling = octaves(at_least(at_most(r, scale.bend) * (1 / scale.least), 1.0))
    return SPLIT * (doubling + at_least(r - scale.bend, 0.0) * (1 / scale.width))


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
        self.scale = LookupScale(least, bend, following - bend, self._below, _to_parts())
        self.size = (self._below + len(edges) - 2) * SPLIT * TERMS * 4

    def coarse(self, table: Table) -> Real:
        """Coefficients `(modes, pieces, ORDER, 4)` of the real and imaginary parts of the two
        functions. The table's first piece is cut into octaves."""
        used = np.arange(len(self._edges) - 1)
        known = np.stack(table.coefficients(used, (G, H)))
        known = known.reshape(len(used), 2, ORDER, -1).transpose(3, 0, 2, 1)
        out = np.empty((len(known), self._below + len(used) - 1, ORDER, 2), complex)
        out[:, self._below :] = known[:, 1:]
        # The series in the distance over the start of each octave.
        starts = np.arange(-self._below, 0)[:, None, None]
        powers = 4.0 ** (starts * np.arange(HALF)[:, None])
        plain, logs = known[:, :1, :HALF], known[:, :1, HALF:]
        out[:, : self._below, :HALF] = powers * (plain + math.log(2) * starts * logs)
        out[:, : self._below, HALF:] = powers * logs
        return out.view(float)

    def at_zero(self, weights: Real) -> Real:
        """The first piece's terms 0 and `HALF` at `r = 0`, with `ln r` taken as `ln weight`."""
        return np.stack([np.ones(len(weights)), np.log(weights / self.scale.least)], axis=1)


@compiled
def refine(scale: LookupScale, coarse: Real, out: Real) -> None:
    """From one mode's `coarse` table to `(parts, TERMS, 4)`: powers of the distance from the middle
    of a part, in its widths."""
    matrices, below = scale.to_parts, scale.below
    size = 4 * SPLIT * TERMS
    for first in range(0, size, 4 * LANES):  # so much of a matrix stays in the fastest cache
        for piece in range(len(coarse)):
            a = b = c = d = zeros(out)
            for term in range(ORDER):
                known = repeated(coarse, 4 * (ORDER * piece + term))
                at = ORDER * ((piece >= below) * size + first) + 4 * LANES * term
                a, b = a + load(matrices, at) * known, b + load(matrices, at + LANES) * known
                c += load(matrices, at + 2 * LANES) * known
                d += load(matrices, at + 3 * LANES) * known
            for n in range(4):
                store(out, piece * size + first + n * LANES, (a, b, c, d)[n])
    for at in range(4 * TERMS):  # no distance but zero is in the first part
        out[at] = coarse[0, 0, at] if at < 4 else 0.0


@cache
def _to_parts() -> Real:
    """From an octave's series, and from a Chebyshev piece, in the order that `refine` reads."""
    values = np.stack(
        [series_basis(1 + _SHARES, np.log1p(_SHARES)), chebyshev_basis(2 * _SHARES - 1)]
    )
    by_part = values.swapaxes(1, 2).reshape(2, SPLIT, TERMS, ORDER)
    powers = np.linalg.solve(np.vander(_POINTS, increasing=True), by_part)
    out = aligned((2, SPLIT * TERMS // LANES, ORDER, LANES, 4))
    out[:] = powers.reshape(2, -1, LANES, ORDER, 1).swapaxes(2, 3)
    return out
