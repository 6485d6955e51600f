"""The compiled loops that fill a packed matrix and its stencils; see `linear.multiplying`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wavebie.arrays import Complex, Index, Real, aligned
from wavebie.compiler.loops import compiled, inlined
from wavebie.compiler.pairs import PAIR, Pair, plus, store_pair, zero_pair
from wavebie.compiler.vectors import (
    LANES,
    Floats,
    Vector,
    at_least,
    at_most,
    floor,
    if_positive,
    load,
    polynomials,
    prefetch,
    root,
    single,
    store,
    zeros,
)
from wavebie.green.plane.kernels.lookup import TERMS, LookupScale, place_of_distance, refine
from wavebie.green.plane.kernels.pieces import HALF
from wavebie.linear.multiplying import HEIGHT

_QUEUED_COLUMNS = 4 * LANES  # their places in the table are all found before any is read
_COLUMNS = np.arange(LANES, dtype=float)


class FillWorkspace(NamedTuple):
    """One thread's work space: the `table` of kernels at one frequency, and a queue of look-ups.

    For each run of `LANES` pairs of points, the queue has the `starts` of their polynomials in the
    table, their arguments `x`, and the `factors` of `G`, `-k² G` and `H`.
    """

    table: Real
    starts: NDArray[np.int32]
    x: Real
    factors: Real

    @classmethod
    def of(cls, table: int, offsets: int) -> FillWorkspace:
        """For a table of this size, and stencils so long."""
        lanes = LANES * max(offsets, 2 * HEIGHT * _QUEUED_COLUMNS // LANES)
        return cls(
            aligned((table,)),
            aligned((lanes,), np.int32),
            aligned((2 * lanes,)),
            aligned((3 * lanes,)),
        )


@inlined
def _queue_lookup(
    work: FillWorkspace, run: int, r: Vector, scale: LookupScale, factors: tuple[Vector, ...]
) -> None:
    """Note where in the table these distances are, for `_add_kernels` to read."""
    place = place_of_distance(r, scale)
    part = floor(place)
    store(work.starts, run * LANES, part * (4 * TERMS))
    x = place - part - 0.5
    store(work.x, 2 * run * LANES, x)
    store(work.x, (2 * run + 1) * LANES, x * x)
    for n in range(3):
        store(work.factors, (3 * run + n) * LANES, factors[n])


@inlined
def _add_kernels(sums: Pair, work: FillWorkspace, run: int, square: complex) -> Pair:
    """`sums` plus the kernels times their factors, for a queued run. `square` is `k²`."""
    gr, gi, hr, hi = polynomials(work.table, work.starts, work.x, run * LANES)
    at = 3 * run * LANES
    both, slopes = load(work.factors, at + LANES), load(work.factors, at + 2 * LANES)
    factor = load(work.factors, at) - square.real * both, -square.imag * both
    return plus((sums[0] + slopes * hr, sums[1] + slopes * hi), factor, (gr, gi))


@inlined
def _couple(points: Real, i: int, at: int) -> tuple[Vector, tuple[Vector, ...]]:
    """As `couplings.couple`, from the sources at a place in `points` to target `i`."""
    target, n = points[0, :, np.uintp(i)], points.shape[2]
    x = (target[0] - load(points, at)) + (target[2] - load(points, at + 2 * n))
    y = (target[1] - load(points, at + n)) + (target[3] - load(points, at + 3 * n))
    value, mx, my = target[4], target[5], target[6]
    charge, nx, ny = load(points, at + 4 * n), load(points, at + 5 * n), load(points, at + 6 * n)
    square = x * x + y * y
    along_m, along_n = x * mx + y * my, x * nx + y * ny
    both = if_positive(square, along_m * along_n / square)
    slopes = value * along_n - along_m * charge + mx * nx + my * ny - 2 * both
    return root(square), (if_positive(square, value * charge), both, if_positive(square, slopes))


class MediumGroup(NamedTuple):
    """The regions of one medium, with all `points (2, 7, n)` and their images and all `laplace`.

    `own (rows, 4)` are the weights of the first terms of both kernels' series in each diagonal
    entry. `terms (runs, offsets, 4, LANES)` are the distances and the kernels' three factors in the
    stencils, of which this group's begin at `first_run`.
    """

    strips: Index
    points: Real
    laplace: Real
    own: Real
    terms: Real
    first_run: int
    kernels: LookupScale
    log_factors: LookupScale


class CoarseTables(NamedTuple):
    """For some modes in one medium: `k²`, and the coarse tables of two `Lookup`s."""

    squares: Complex
    kernels: Real
    log_factors: Real


@compiled
def fill(
    group: MediumGroup,
    tables: CoarseTables,
    mode: int,
    work: FillWorkspace,
    high: Floats,
    low: Floats,
    first: int,
    last: int,
) -> None:
    """The trapezoid rule plus the Laplace part, in a run of the group's strips.

    `low` starts with strip `first`. The first run makes the table, so the runs must come in order.
    """
    if first == 0:
        refine(group.kernels, tables.kernels[mode], work.table)
    strips, points, laplace, scale = (
        group.strips[first:last],
        group.points,
        group.laplace,
        group.kernels,
    )
    base, at, square, series = strips[0, 3], 0, tables.squares[mode], tables.kernels[mode, 0]
    laplace, high = laplace[base:], high[2 * base :]
    for strip in range(len(strips)):
        top, left, width = strips[strip, 0], strips[strip, 1], strips[strip, 2]
        runs = HEIGHT * (1 + strips[strip, 4])
        for first in range(left, left + width, _QUEUED_COLUMNS):
            columns = range(first, min(first + _QUEUED_COLUMNS, left + width), LANES)
            for n, column in enumerate(columns):
                for run in range(runs):
                    source = run // HEIGHT * 7 * points.shape[2] + column
                    r, factors = _couple(points, top + run % HEIGHT, source)
                    _queue_lookup(work, n * runs + run, r, scale, factors)
                    _prefetch_entries(laplace, high, low, at + (n * runs + run) * LANES)
            for n, column in enumerate(columns):
                for row in range(HEIGHT):
                    sums = load(laplace, at), zeros(laplace)
                    for run in range(row, runs, HEIGHT):
                        sums = _add_kernels(sums, work, n * runs + run, square)
                    if top < column + LANES:
                        own = group.own[top + row - group.strips[0, 0]]
                        sums = _lower_triangle(sums, top + row - column, own, series)
                    rounded = single(sums[0]), single(sums[1])
                    store_pair(high, 2 * at, rounded)
                    store_pair(low, 2 * at, (sums[0] - rounded[0], sums[1] - rounded[1]))
                    at += LANES


@inlined
def _prefetch_entries(laplace: Real, high: Floats, low: Floats, at: int) -> None:
    for line in range(2):
        prefetch(laplace, at + line * LANES // 2)
        prefetch(high, 2 * at + line * LANES)
        prefetch(low, 2 * at + line * LANES)


@inlined
def _lower_triangle(sums: Pair, lane: int, weights: Real, series: Real) -> Pair:
    """Zero the entries above the diagonal, which is in this lane, and halve the diagonal.

    The kernels at `r = 0`, from the first terms of their `series`, are added to it first.
    """
    re = im = 0.0
    for n in range(4):
        re += weights[n] * series[n // 2 * HALF, n % 2 * 2]
        im += weights[n] * series[n // 2 * HALF, n % 2 * 2 + 1]
    share = at_most(at_least(lane + 0.5 - load(_COLUMNS, 0), 0.0), 1.0)
    own = 2 * share * (1 - share)
    return share * sums[0] + own * re, share * sums[1] + own * im


@compiled
def fill_stencils(
    group: MediumGroup,
    tables: CoarseTables,
    mode: int,
    work: FillWorkspace,
    precise: Real,
    rough: Floats,
) -> None:
    """The group's part of `(runs, offsets, PAIR)`, in both precisions."""
    refine(group.log_factors, tables.log_factors[mode], work.table)
    terms, scale, square = group.terms, group.log_factors, tables.squares[mode]
    precise, rough, offsets = precise[group.first_run :], rough[group.first_run :], terms.shape[1]
    for first in range(0, len(terms) * offsets, offsets):
        for offset in range(offsets):
            at = 4 * LANES * (first + offset)
            both, slopes = load(terms, at + 2 * LANES), load(terms, at + 3 * LANES)
            _queue_lookup(
                work, offset, load(terms, at), scale, (load(terms, at + LANES), both, slopes)
            )
        for offset in range(offsets):
            sums = _add_kernels(zero_pair(terms), work, offset, square)
            store_pair(precise, PAIR * (first + offset), sums)
            store_pair(rough, PAIR * (first + offset), sums)


@compiled
def put(strips: Index, row: int, column: int, values: Real, packed: Real) -> None:
    """Copy what lies on and below the diagonal of a patch into a real packed matrix."""
    for i in range(row, row + len(values)):
        left, start = strips[i // HEIGHT, 1], strips[i // HEIGHT, 3] + i % HEIGHT * LANES
        for j in range(column - left, min(column + values.shape[1], i + 1) - left):
            packed[start + HEIGHT * (j & -LANES) + j % LANES] = values[i - row, j + left - column]
