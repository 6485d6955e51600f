"""As `multiplying`, for `LANES` vectors abreast: each entry of the matrix is read once for all.

Every array of the work space then has a pair for each entry, with a lane for each vector.
"""

from __future__ import annotations

from wavebie.arrays import Index
from wavebie.compiler.loops import compiled, inlined
from wavebie.compiler.pairs import (
    PAIR,
    add_pair,
    load_pair,
    plus,
    plus_real,
    scalar,
    store_pair,
    times,
    zero_pair,
)
from wavebie.compiler.vectors import LANES, Floats, double, load, store
from wavebie.operators.filling import HEIGHT
from wavebie.operators.multiplying import Matrix


@compiled
def product(matrix: Matrix, low: Floats | None, x: Floats, out: Floats) -> None:
    """For `x (size, PAIR)`. With no `low`, roughly."""
    spread(matrix, x)
    multiply(matrix, matrix.strips, matrix.high, low)
    finish(matrix, x, out)


@compiled
def spread(matrix: Matrix, x: Floats) -> None:
    for i in range(len(matrix.unknowns)):
        (re, im), trial = load_pair(x, PAIR * matrix.unknowns[i]), matrix.trial[i]
        store_pair(matrix.layers, PAIR * i, (trial * re, trial * im))
        store_pair(matrix.traces, PAIR * i, zero_pair(x))


@compiled
def multiply(matrix: Matrix, strips: Index, high: Floats, low: Floats | None) -> None:
    x, y, entries, at = matrix.layers, matrix.traces, matrix.sums, 0
    for strip in range(len(strips)):
        top, left, width = PAIR * strips[strip, 0], PAIR * strips[strip, 1], strips[strip, 2]
        for first in range(left, left + PAIR * width, PAIR * LANES):
            for n in range(0, HEIGHT * PAIR, LANES):
                if low is None:
                    store(entries, n, load(high, at + n))
                else:
                    store(entries, n, double(load(high, at + n)) + load(low, at + n))
            at += HEIGHT * PAIR
            for row in range(0, HEIGHT * PAIR, 2 * PAIR):
                x0, x1 = load_pair(x, top + row), load_pair(x, top + row + PAIR)
                y0 = y1 = zero_pair(x)
                for j in range(LANES):
                    a, b = scalar(entries, row + j), scalar(entries, row + PAIR + j)
                    xs, ys = load_pair(x, first + PAIR * j), load_pair(y, first + PAIR * j)
                    y0, y1 = plus(y0, xs, a), plus(y1, xs, b)
                    store_pair(y, first + PAIR * j, plus(plus(ys, x0, a), x1, b))
                add_pair(y, top + row, y0)
                add_pair(y, top + row + PAIR, y1)


@compiled
def finish(matrix: Matrix, x: Floats, out: Floats) -> None:
    whole, half = matrix.steps[0], matrix.steps[1]
    for slot in range(len(matrix.nodes)):
        (re, im), sign = load_pair(matrix.layers, PAIR * matrix.nodes[slot]), matrix.signs[slot]
        store_pair(whole, PAIR * slot, (sign * re, sign * im))
        store_pair(half, PAIR * slot, zero_pair(x))
    _interpolate(matrix.runs, matrix.weights, matrix.layers, half)
    _correct(matrix.stencils, matrix.rows, whole, half, matrix.traces)
    for i in range(len(x)):
        own = matrix.diagonal[i]
        store_pair(out, PAIR * i, times(load_pair(x, PAIR * i), (own.real, own.imag)))
    for i in range(len(matrix.unknowns)):
        test, trace = matrix.test[i], load_pair(matrix.traces, PAIR * i)
        add_pair(out, PAIR * matrix.unknowns[i], times(trace, (test.real, test.imag)))


@inlined
def _interpolate(runs: Index, weights: Floats, x: Floats, half: Floats) -> None:
    for run in range(len(runs)):
        slot, length, column, count = runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3]
        for i in range(0, length, 4):
            a = b = c = d = zero_pair(x)
            for j in range(count):
                own = weights[runs[run, 4] + i + runs[run, 5] * j :]
                values = load_pair(x, PAIR * (column + j))
                a, b = plus_real(a, own[0], values), plus_real(b, own[1], values)
                c, d = plus_real(c, own[2], values), plus_real(d, own[3], values)
            for n in range(4):
                add_pair(half, PAIR * (slot + i + n), (a, b, c, d)[n])


@inlined
def _correct(stencils: Floats, rows: Index, whole: Floats, half: Floats, y: Floats) -> None:
    terms, offsets = stencils[0, 0], stencils.shape[1]
    for slot in range(len(rows)):
        if rows[slot] < 0:
            continue
        at = slot // LANES * offsets * PAIR + slot % LANES
        even, odd = times(load_pair(whole, PAIR * slot), scalar(terms, at)), zero_pair(y)
        for step in range(PAIR * slot, PAIR * (slot + offsets // 2), PAIR):
            odd = plus(odd, load_pair(half, step), scalar(terms, at + PAIR))
            at += 2 * PAIR
            even = plus(even, load_pair(whole, step + PAIR), scalar(terms, at))
        add_pair(y, PAIR * rows[slot], (even[0] + odd[0], even[1] + odd[1]))
