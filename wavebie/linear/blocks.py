"""Blocks on the diagonal of a packed matrix, in single precision and in tiles.

A tile has `LANES` rows of one pair each. `lower` holds the tiles of a block that lie on and below
its diagonal, row by row, and `upper` those of its transpose. If it is symmetric they are one array.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wavebie.arrays import Index, Real, aligned
from wavebie.compiler.loops import compiled, inlined
from wavebie.compiler.pairs import (
    PAIR,
    Pair,
    add_pair,
    add_scalar,
    load_pair,
    place_of,
    plus_real,
    scalar,
    times,
    zero_pair,
)
from wavebie.compiler.vectors import LANES, Floats, load, store, zeros
from wavebie.linear.multiplying import HEIGHT, Matrix

TILE = LANES * PAIR


@inlined
def tile_at(row: int, column: int) -> int:
    return TILE * (row * (row + 1) // 2 + column)


class DiagonalBlock(NamedTuple):
    """The indices and weights that `gather` needs for the block between some sorted `unknowns`."""

    unknowns: Index
    side: int
    """The order of the block, in tiles."""
    rows: Index
    """Each has a row of the packed matrix, its row in the block, and its first and last piece."""
    pieces: Index
    """Each has the first of `LANES` packed columns, and where in the block that one would be."""
    masks: Floats
    """Which of those columns are in the block."""
    stencils: Index
    """Each has a slot, its row in the block, its first step, the span of its columns, and where
    in `half` column 0 of its first half step would be."""
    columns: Index
    """The layer at a whole step is the block's unknown in this column, times one of `factors`."""
    factors: Real
    half: Floats
    """The rows that interpolate the layers at half steps from the block's unknowns."""


class GatherWorkspace(NamedTuple):
    """One thread's work space for `gather`.

    `row` holds the real and imaginary parts of a row of a block, each padded by `LANES` zeros at
    either end. `trial` and `test` hold the diagonals of `P` and `Q`, as pairs.
    """

    row: Floats
    trial: Floats
    test: Floats

    @classmethod
    def of(cls, matrix: Matrix, side: int) -> GatherWorkspace:
        shapes = (2, (side + 2) * LANES), matrix.layers.shape, matrix.layers.shape
        return cls(*(aligned(shape, np.float32) for shape in shapes))


@compiled
def gather(
    matrix: Matrix,
    block: DiagonalBlock,
    scratch: GatherWorkspace,
    lower: Floats,
    upper: Floats,
    symmetric: bool,
) -> None:
    """Fill the tiles, with ones on the diagonal past the last unknown.

    The stencils of a `symmetric` block are taken from below its diagonal.
    """
    for at in range(0, len(lower), LANES):
        store(lower, at, zeros(lower))
        store(upper, at, zeros(lower))
    for at in range(0, scratch.row.size, LANES):
        store(scratch.row, at, zeros(lower))
    for n in range(len(block.rows)):
        i = block.rows[n, 0]
        trial, test = matrix.trial[i] * matrix.trial_factor[i], matrix.test[i]
        scratch.trial[place_of(i)], scratch.trial[place_of(i) + LANES] = trial.real, trial.imag
        scratch.test[place_of(i)], scratch.test[place_of(i) + LANES] = test.real, test.imag
    _add_trapezoid(matrix, block, scratch.test, scratch.trial, scratch.row, lower, upper)
    if not symmetric:
        _add_trapezoid(matrix, block, scratch.trial, scratch.test, scratch.row, upper, lower)
    _add_stencils(matrix, block, scratch.row, lower, upper, symmetric)
    for i in range(block.side * LANES):
        tile, lane = tile_at(i // LANES, i // LANES), i % LANES
        for j in range(lane + 1):
            here, there = tile + lane * PAIR + j, tile + j * PAIR + lane
            for part in (0, LANES):
                below = lower[here + part] + upper[there + part]
                above = lower[there + part] + upper[here + part]
                lower[here + part] = upper[there + part] = below
                lower[there + part] = upper[here + part] = above
        own = matrix.diagonal[block.unknowns[i]] if i < len(block.unknowns) else 1 + 0j
        add_scalar(lower, tile + lane * PAIR + lane, (own.real, own.imag))
        if not symmetric:
            add_scalar(upper, tile + lane * PAIR + lane, (own.real, own.imag))


@inlined
def _add_to_row(row: Floats, column: int, values: Pair) -> None:
    re, im = LANES + column, LANES + column + row.shape[1]
    store(row, re, load(row, re) + values[0])
    store(row, im, load(row, im) + values[1])


@inlined
def _take(row: Floats, column: int) -> Pair:
    """Return `LANES` entries from this column on, and set them to zero."""
    re, im = LANES + column, LANES + column + row.shape[1]
    values = load(row, re), load(row, im)
    store(row, re, zeros(row))
    store(row, im, zeros(row))
    return values


@inlined
def _add_to_tile(
    values: Pair, i: int, column: int, row: Floats, own: Floats, other: Floats
) -> None:
    """Add to row `i` of `own` or, right of its diagonal tile, to column `i` of `other`."""
    if column <= i:
        add_pair(own, tile_at(i // LANES, column // LANES) + i % LANES * PAIR, values)
        return
    _add_to_row(row, column, values)
    first = tile_at(column // LANES, i // LANES) + i % LANES
    for j in range(LANES):
        add_scalar(
            other, first + j * PAIR, (row[0, LANES + column + j], row[1, LANES + column + j])
        )
    _take(row, column)


@compiled
def _add_trapezoid(
    matrix: Matrix,
    block: DiagonalBlock,
    left: Floats,
    right: Floats,
    row: Floats,
    own: Floats,
    other: Floats,
) -> None:
    """Add the block of `diag(left) T diag(right)` to the tiles."""
    size = len(block.unknowns)
    for n in range(len(block.rows)):
        i, start, stop = block.rows[n, 0], size, 0
        strip, factor = matrix.strips[i // HEIGHT], scalar(left, place_of(i))
        first = 2 * (strip[3] - HEIGHT * strip[1]) + i % HEIGHT * PAIR
        for piece in range(block.rows[n, 2], block.rows[n, 3]):
            column, place = block.pieces[piece, 0], block.pieces[piece, 1]
            entries = load_pair(matrix.high, first + 2 * HEIGHT * column)
            re, im = times(times(entries, load_pair(right, 2 * column)), factor)
            mask = load(block.masks, piece * LANES)
            _add_to_row(row, place, (mask * re, mask * im))
            start, stop = min(start, place), max(stop, place + LANES)
        for column in range(max(start, 0) & -LANES, min(stop, size), LANES):
            _add_to_tile(_take(row, column), block.rows[n, 1], column, row, own, other)


@inlined
def _add_stencils(
    matrix: Matrix, block: DiagonalBlock, row: Floats, lower: Floats, upper: Floats, symmetric: bool
) -> None:
    terms = matrix.stencils[0, 0]
    offsets, radius = matrix.stencils.shape[1], matrix.stencils.shape[1] // 2
    for n in range(len(block.stencils)):
        slot, i, first = block.stencils[n, 0], block.stencils[n, 1], block.stencils[n, 2]
        start, stop, diagonal = block.stencils[n, 3], block.stencils[n, 4], i & -LANES
        origin, width = block.stencils[n, 5], stop - start
        stop = min(stop, diagonal + LANES) if symmetric else stop
        test = matrix.test[matrix.rows[slot]] * matrix.trial_factor[matrix.nodes[slot]]
        own = slot // LANES * offsets * PAIR + slot % LANES
        for step in range(radius + 1):
            column, factor = block.columns[first + step], block.factors[first + step]
            if start <= column < stop:
                re, im = scalar(terms, own + 2 * step * PAIR)
                row[0, LANES + column] += factor * re
                row[1, LANES + column] += factor * im
        for column in range(start, stop, LANES):
            even = odd = zero_pair(row)
            for step in range(0, radius, 2):
                at, term = origin + step * width + column, own + (2 * step + 1) * PAIR
                even = plus_real(even, load(block.half, at), scalar(terms, term))
                odd = plus_real(odd, load(block.half, at + width), scalar(terms, term + 2 * PAIR))
            re, im = _take(row, column)
            # The diagonal tile of a symmetric block is added to its transpose.
            factor = test * 0.5 if symmetric and column == diagonal else test
            sums = even[0] + odd[0] + re, even[1] + odd[1] + im
            _add_to_tile(times(sums, (factor.real, factor.imag)), i, column, row, lower, upper)
