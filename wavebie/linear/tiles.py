"""`A = Uᵀ D L` for a block in tiles, where `L` and `U` are unit lower triangular by tiles.

A symmetric block has `U = L`, at half the cost. There is no pivoting, which a preconditioner can do
without: if it is poor, the iteration stalls and says so.

This saves 32% of a whole solve of `benchmarks/cases/hall.yaml` and 39% of `crystal.yaml`, against
the quicker of LAPACK's `csytrf` and `cgetrf` on the same blocks (OpenBLAS, with AVX-512).
"""

from __future__ import annotations

import numpy as np

from wavebie.compiler.loops import compiled, inlined
from wavebie.compiler.pairs import (
    PAIR,
    Pair,
    add_scalar,
    load_pair,
    minus,
    scalar,
    store_pair,
    times,
    total_pair,
    zero_pair,
)
from wavebie.compiler.vectors import LANES, Floats, load, store, zeros
from wavebie.linear.blocks import TILE, tile_at

_UNIT = np.eye(1, 2 * LANES - 1, LANES - 1, np.float32)


@compiled
def factorise(lower: Floats, upper: Floats, side: int, symmetric: bool, rows: Floats) -> None:
    """In place, from the last row of tiles up. A diagonal tile becomes `-D⁻¹`, or its transpose.

    `rows` is work space for two rows of tiles.
    """
    both = (lower, upper)
    for k in range(side - 1, -1, -1):
        row, pivot = tile_at(k, 0), tile_at(k, k)
        for n in range(2 - symmetric):
            _invert(both[n], pivot)
        for n in range(2 - symmetric):
            own, other, scaled = both[n], both[1 - n], rows[n]
            for at in range(0, k * TILE, LANES):
                store(scaled, at, zeros(scaled))
            _subtract(scaled, 0, other, pivot, own, row, k)
            for i in range(k):
                _subtract(own, tile_at(i, 0), other, row + i * TILE, scaled, 0, i + 1)
        for n in range(2 - symmetric):
            for at in range(0, k * TILE, LANES):
                store(both[n], row + at, load(rows[n], at))


@inlined
def _subtract(c: Floats, c0: int, a: Floats, a0: int, b: Floats, b0: int, count: int) -> None:
    """`C -= Aᵀ B`, for one tile `A` and `count` tiles of `B` and `C`, from these offsets on."""
    for tile in range(0, count * TILE, TILE):
        for i in range(0, LANES, 4):
            at = c0 + tile + i * PAIR
            p, q = load_pair(c, at), load_pair(c, at + PAIR)
            r, s = load_pair(c, at + 2 * PAIR), load_pair(c, at + 3 * PAIR)
            for k in range(LANES):
                values, own = load_pair(b, b0 + tile + k * PAIR), a0 + k * PAIR + i
                p = minus(p, values, scalar(a, own))
                q = minus(q, values, scalar(a, own + 1))
                r = minus(r, values, scalar(a, own + 2))
                s = minus(s, values, scalar(a, own + 3))
            store_pair(c, at, p)
            store_pair(c, at + PAIR, q)
            store_pair(c, at + 2 * PAIR, r)
            store_pair(c, at + 3 * PAIR, s)


@inlined
def _invert(tiles: Floats, first: int) -> None:
    """Replace a tile by minus its inverse, by Gauss–Jordan elimination."""
    for k in range(LANES):
        own = first + k * PAIR
        re, im = scalar(tiles, own + k)
        square = np.float64(re) ** 2 + np.float64(im) ** 2
        inverse = re / square, -im / square
        tiles[own + k], tiles[own + k + LANES] = -1, 0
        row, unit = times(load_pair(tiles, own), inverse), load(_UNIT, LANES - 1 - k)
        for at in range(first, first + TILE, PAIR):
            values = load_pair(tiles, at)
            cleared = values[0] - unit * values[0], values[1] - unit * values[1]
            store_pair(tiles, at, minus(cleared, row, scalar(tiles, at + k)))
        store_pair(tiles, own, row)


@inlined
def _less_transposed(sums: Pair, tiles: Floats, first: int, x: Floats, at: int) -> Pair:
    """`sums - Aᵀ x`, for one tile and one pair of `x`."""
    odd = zero_pair(x)
    for k in range(0, LANES, 2):
        sums = minus(sums, load_pair(tiles, first + k * PAIR), scalar(x, at + k))
        odd = minus(odd, load_pair(tiles, first + (k + 1) * PAIR), scalar(x, at + k + 1))
    return sums[0] + odd[0], sums[1] + odd[1]


@compiled
def substitute(lower: Floats, upper: Floats, side: int, x: Floats) -> None:
    """`A⁻¹ x`, in place, for pairs."""
    for k in range(side - 1, -1, -1):
        for j in range(k + 1):
            known = load_pair(x, j * PAIR) if j < k else zero_pair(x)
            store_pair(x, j * PAIR, _less_transposed(known, upper, tile_at(k, j), x, k * PAIR))
    for k in range(1, side):
        for i in range(0, LANES, 4):
            p = q = r = s = zero_pair(x)
            for j in range(k):
                values, at = load_pair(x, j * PAIR), tile_at(k, j) + i * PAIR
                p = minus(p, load_pair(lower, at), values)
                q = minus(q, load_pair(lower, at + PAIR), values)
                r = minus(r, load_pair(lower, at + 2 * PAIR), values)
                s = minus(s, load_pair(lower, at + 3 * PAIR), values)
            add_scalar(x, k * PAIR + i, total_pair(p))
            add_scalar(x, k * PAIR + i + 1, total_pair(q))
            add_scalar(x, k * PAIR + i + 2, total_pair(r))
            add_scalar(x, k * PAIR + i + 3, total_pair(s))
