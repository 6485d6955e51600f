"""The compiled loops that multiply by a packed matrix and its stencils; see `filling`."""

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
from wavebie.operators.filling import HEIGHT

PASS = 4 * LANES
"""The half steps that are made at once. Their weights go on for so many past their end."""
_AHEAD = 1024  # numbers of the matrix, which takes longer to arrive than to multiply by


class Matrix(NamedTuple):
    """`Qᵀ (T + Tᵀ + C) P + diagonal` at one frequency, with work space in one precision."""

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
    """`P x`, and what the matrix makes of it, as pairs."""
    traces: Floats
    steps: Floats
    """The layers at whole and at half steps, `(2, 2, slots + PASS)`."""
    sums: Floats
    """Room for `HEIGHT` pairs."""


@compiled
def product(
    matrix: Matrix, first: int, last: int, low: Floats | None, x: Complex, out: Complex
) -> None:
    """`out = matrix @ x`, made in one call for all strips, or in one for each run of them in turn.

    `low` starts with strip `first`. Without it the entries have only single precision.
    """
    if first == 0:
        _spread(matrix, x)
    strips = matrix.strips[first:last]
    _multiply(matrix, strips, matrix.high[2 * strips[0, 3] :], low)
    if last == len(matrix.strips):
        _finish(matrix, x, out)


@inlined
def _spread(matrix: Matrix, x: Complex) -> None:
    """Set the layers to `P x`, and the traces to zero."""
    for at in range(0, len(matrix.layers), PAIR):
        store_pair(matrix.traces, at, zero_pair(matrix.traces))
    for i in range(len(matrix.unknowns)):
        value = x[matrix.unknowns[i]] * matrix.trial_factor[i]
        trial, at = matrix.trial[i], place_of(i)
        matrix.layers[at], matrix.layers[at + LANES] = trial * value.real, trial * value.imag


@inlined
def _row(
    high: Floats, low: Floats | None, at: int, own: Pair, x: Pair, sums: Pair, y: Pair
) -> tuple[Pair, Pair]:
    """A run of a row adds to its `sums`; as a column, times the row's `own` entry, to `y`."""
    prefetch(high, at + _AHEAD)
    prefetch(high, at + _AHEAD + LANES)
    rough = load_pair(high, at)
    if low is None:
        return plus(sums, rough, x), plus(y, rough, own)
    prefetch(low, at + _AHEAD)
    prefetch(low, at + _AHEAD + LANES)
    rest = load_pair(low, at)
    entries = double(rough[0]) + rest[0], double(rough[1]) + rest[1]
    return plus(sums, entries, x), plus(y, entries, own)


@inlined
def _multiply(matrix: Matrix, strips: Index, high: Floats, low: Floats | None) -> None:
    """Add `T + Tᵀ` times the layers to the traces, for some strips and their entries."""
    x, y, at = matrix.layers, matrix.traces, 0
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
def _finish(matrix: Matrix, x: Complex, out: Complex) -> None:
    """End a product: add the stencils to the traces, and take those to the equations."""
    steps = matrix.steps
    for slot in range(len(matrix.nodes)):
        (re, im), sign = scalar(matrix.layers, place_of(matrix.nodes[slot])), matrix.signs[slot]
        steps[0, 0, slot], steps[0, 1, slot] = sign * re, sign * im
        steps[1, 0, slot] = steps[1, 1, slot] = 0
    _interpolate(matrix.runs, matrix.weights, matrix.layers, steps[1])
    _correct(matrix.stencils, matrix.rows, steps, matrix.sums, matrix.traces)
    for i in range(len(x)):
        out[i] = matrix.diagonal[i] * x[i]
    for i in range(len(matrix.unknowns)):
        re, im = scalar(matrix.traces, place_of(i))
        out[matrix.unknowns[i]] += matrix.test[i] * complex(re, im)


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
def _correct(stencils: Floats, rows: Index, steps: Floats, sums: Floats, y: Floats) -> None:
    at, plane, reach = 0, steps.shape[2], stencils.shape[1] // 2
    for first in range(0, len(rows), LANES):
        whole = half = zero_pair(y)
        for slot in range(first, first + reach + 1):
            values = load(steps, slot), load(steps, slot + plane)
            whole, at = plus(whole, load_pair(stencils, at), values), at + PAIR
            if slot < first + reach:
                values = load(steps, slot + 2 * plane), load(steps, slot + 3 * plane)
                half, at = plus(half, load_pair(stencils, at), values), at + PAIR
        store_pair(sums, 0, (whole[0] + half[0], whole[1] + half[1]))
        for lane in range(LANES):
            if rows[first + lane] >= 0:
                add_scalar(y, place_of(rows[first + lane]), scalar(sums, lane))
