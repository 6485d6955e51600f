"""The compiled loops that multiply by a packed matrix and its stencils.

A packed matrix is the lower triangle `T` of a symmetric `T + Tᵀ`, in strips of `HEIGHT` rows. Each
row of `strips` has the first row, the first column, the width, the offset of the strip's entries,
and how many mirror images its sources have. A strip holds `LANES` columns of each row in turn, so
that it is read in one sweep. An entry is the sum of two numbers in single precision, `high` and
`low`: most products read only the first.
"""

from __future__ import annotations

from typing import NamedTuple

from wavebie.arrays import Complex, Index, Real
from wavebie.compiler.loops import compiled, inlined
from wavebie.compiler.pairs import (
    PAIR,
    Pair,
    add_scalar,
    load_pair,
    place_of,
    plus,
    plus_real,
    scalar,
    store_pair,
    total_pair,
    zero_pair,
)
from wavebie.compiler.vectors import LANES, Floats, double, load, prefetch, store

HEIGHT = 4
PASS = 4 * LANES
"""The half steps that one pass of the interpolation makes. Its weights are padded by as many."""
_PREFETCH = 1024  # numbers ahead in the matrix: reading it from memory is slower than multiplying


class Matrix(NamedTuple):
    """`Qᵀ (T + Tᵀ + C) P + diagonal` at one frequency, with work space in one precision.

    `T + Tᵀ` is the packed matrix, and `C` the stencils. `P` takes the `unknowns` to the densities
    of the layers, with the weights `trial`. `Qᵀ` takes their traces to the equations, with `test`.
    """

    strips: Index
    high: Floats
    unknowns: Index
    trial: Real
    trial_factor: Complex
    """`P` is `trial` times this, which is the same along a layer and varies with the frequency."""
    test: Complex
    diagonal: Complex
    stencils: Floats
    """This and the next five are those of `Stencils`."""
    runs: Index
    weights: Floats
    nodes: Index
    signs: Real
    rows: Index
    layers: Floats
    """Work space for `P x`, as pairs."""
    traces: Floats
    """Work space for `(T + Tᵀ + C) P x`, as pairs."""
    steps: Floats
    """The layers at whole and at half steps, `(2, 2, slots + PASS)`."""
    sums: Floats
    """Work space for `HEIGHT` pairs."""


@compiled
def product(
    matrix: Matrix, first: int, last: int, low: Floats | None, x: Complex, out: Complex
) -> None:
    """`out = matrix @ x`, made in one call for all strips, or in one for each run of them in turn.

    `low` starts with strip `first`. Without it the entries have only single precision.
    """
    layers, traces, steps, unknowns = matrix.layers, matrix.traces, matrix.steps, matrix.unknowns
    if first == 0:
        for at in range(0, len(layers), PAIR):
            store_pair(traces, at, zero_pair(traces))
        for i in range(len(unknowns)):
            value, trial = x[unknowns[i]] * matrix.trial_factor[i], matrix.trial[i]
            at = place_of(i)
            layers[at], layers[at + LANES] = trial * value.real, trial * value.imag
    strips = matrix.strips[first:last]
    _multiply(strips, matrix.high[2 * strips[0, 3] :], low, layers, traces)
    if last < len(matrix.strips):
        return
    # Add the stencils, which read the layers at whole and at half steps.
    for slot in range(len(matrix.nodes)):
        (re, im), sign = scalar(layers, place_of(matrix.nodes[slot])), matrix.signs[slot]
        steps[0, 0, slot], steps[0, 1, slot] = sign * re, sign * im
        steps[1, 0, slot] = steps[1, 1, slot] = 0
    _interpolate(matrix.runs, matrix.weights, layers, steps[1])
    _add_stencils(matrix.stencils, matrix.rows, steps, matrix.sums, traces)
    for i in range(len(x)):
        out[i] = matrix.diagonal[i] * x[i]
    for i in range(len(unknowns)):
        re, im = scalar(traces, place_of(i))
        out[unknowns[i]] += matrix.test[i] * complex(re, im)


@inlined
def _row(
    high: Floats, low: Floats | None, at: int, own: Pair, x: Pair, sums: Pair, y: Pair
) -> tuple[Pair, Pair]:
    """Use `LANES` entries of a row twice: `sums + entries x` for `T`, `y + entries own` for `Tᵀ`.

    `own` is the entry of the vector that has the row's index.
    """
    prefetch(high, at + _PREFETCH)
    prefetch(high, at + _PREFETCH + LANES)
    rough = load_pair(high, at)
    if low is None:
        return plus(sums, rough, x), plus(y, rough, own)
    prefetch(low, at + _PREFETCH)
    prefetch(low, at + _PREFETCH + LANES)
    rest = load_pair(low, at)
    entries = double(rough[0]) + rest[0], double(rough[1]) + rest[1]
    return plus(sums, entries, x), plus(y, entries, own)


@inlined
def _multiply(strips: Index, high: Floats, low: Floats | None, x: Floats, y: Floats) -> None:
    """`y += (T + Tᵀ) x`, for some strips and their entries."""
    at = 0
    for strip in range(len(strips)):
        top, left, width = place_of(strips[strip, 0]), strips[strip, 1], strips[strip, 2]
        x0, x1, x2, x3 = scalar(x, top), scalar(x, top + 1), scalar(x, top + 2), scalar(x, top + 3)
        y0 = y1 = y2 = y3 = zero_pair(x)
        for column in range(2 * left, 2 * (left + width), PAIR):
            xs, ys = load_pair(x, column), load_pair(y, column)
            y0, ys = _row(high, low, at, x0, xs, y0, ys)
            y1, ys = _row(high, low, at + PAIR, x1, xs, y1, ys)
            y2, ys = _row(high, low, at + 2 * PAIR, x2, xs, y2, ys)
            y3, ys = _row(high, low, at + 3 * PAIR, x3, xs, y3, ys)
            store_pair(y, column, ys)
            at += HEIGHT * PAIR
        add_scalar(y, top, total_pair(y0))
        add_scalar(y, top + 1, total_pair(y1))
        add_scalar(y, top + 2, total_pair(y2))
        add_scalar(y, top + 3, total_pair(y3))


@inlined
def _interpolate(runs: Index, weights: Floats, x: Floats, half: Floats) -> None:
    """`half[slot + i] += Σ_j weights[offset + i + direction j] x[column + j]`, for each run."""
    for run in range(len(runs)):
        slot, length, column, count = runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3]
        for i in range(0, length, PASS):
            a = b = c = d = zero_pair(x)
            for j in range(count):
                value, at = scalar(x, place_of(column + j)), runs[run, 4] + i + runs[run, 5] * j
                a = plus_real(a, load(weights, at), value)
                b = plus_real(b, load(weights, at + LANES), value)
                c = plus_real(c, load(weights, at + 2 * LANES), value)
                d = plus_real(d, load(weights, at + 3 * LANES), value)
            for n in range(min(PASS, length - i) // LANES):
                at, (re, im) = slot + i + n * LANES, (a, b, c, d)[n]
                store(half, at, load(half, at) + re)
                store(half, at + half.shape[1], load(half, at + half.shape[1]) + im)


@inlined
def _add_stencils(stencils: Floats, rows: Index, steps: Floats, sums: Floats, y: Floats) -> None:
    """`y[rows] += Σ stencils × steps`, for `LANES` slots at a time."""
    at, plane, radius = 0, steps.shape[2], stencils.shape[1] // 2
    for first in range(0, len(rows), LANES):
        whole = half = zero_pair(y)
        for slot in range(first, first + radius + 1):
            values = load(steps, slot), load(steps, slot + plane)
            whole, at = plus(whole, load_pair(stencils, at), values), at + PAIR
            if slot < first + radius:
                values = load(steps, slot + 2 * plane), load(steps, slot + 3 * plane)
                half, at = plus(half, load_pair(stencils, at), values), at + PAIR
        store_pair(sums, 0, (whole[0] + half[0], whole[1] + half[1]))
        for lane in range(LANES):
            if rows[first + lane] >= 0:
                add_scalar(y, place_of(rows[first + lane]), scalar(sums, lane))
