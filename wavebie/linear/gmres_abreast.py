"""As `gmres`, for a right-hand side in each lane. All take as many steps as the slowest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Real, aligned
from wavebie.compiler.arguments import Record
from wavebie.compiler.loops import compiled, inlined
from wavebie.compiler.pairs import PAIR, Pair, load_pair, minus, plus, store_pair, times, zero_pair
from wavebie.compiler.vectors import (
    Floats,
    Vector,
    at_least,
    if_positive,
    load,
    root,
    total,
    zeros,
)
from wavebie.linear.schwarz import Factors, precondition_abreast
from wavebie.operators.abreast import product
from wavebie.operators.multiplying import Matrix


@dataclass(frozen=True, eq=False)
class Krylov(Record):
    """A thread's room for one cycle, with a pair for each number."""

    basis: Floats
    directions: Floats
    triangle: Real
    rotations: Real
    reduced: Real

    @classmethod
    def of(cls, size: int, most: int) -> Krylov:
        """For so many steps."""
        basis, directions = aligned((2, most + 1, size, PAIR), np.float32)
        small = (aligned((*shape, PAIR)) for shape in ((most, most), (most, 2), (most + 1,)))
        return cls(basis, directions, *small)


@compiled
def gmres(matrix: Matrix, factors: Factors, space: Krylov, rhs: Real, gain: Real, x: Real) -> int:
    """`gain[0]` is relative to the longest of the right-hand sides. Returns the steps."""
    reduced, steps, lengths = space.reduced, 0, _lengths(rhs)
    _scale(rhs, _inverse(lengths), space.basis[0])
    store_pair(reduced, 0, (lengths, zeros(rhs)))
    longest = 0.0
    for length in reduced[0]:
        longest = max(longest, length)
    for at in range(0, x.size, PAIR):
        store_pair(x, at, zero_pair(x))
    while steps < len(space.triangle):
        if not total(at_least(_lengths(reduced[steps : steps + 1]) - gain[0] * longest, 0.0)) > 0:
            break
        precondition_abreast(factors, space.basis[steps], space.directions[steps])
        product(matrix, None, space.directions[steps], space.basis[steps + 1])
        left = _orthonormalise(space.basis, steps + 1, space.triangle[steps])
        _rotate(space.triangle[steps], left, steps, space.rotations, reduced)
        steps += 1
    for j in range(steps - 1, -1, -1):
        column, (re, im) = space.triangle[j], load_pair(reduced, j * PAIR)
        inverse = _inverse(load(column, j * PAIR))
        weight = re * inverse, im * inverse
        for at in range(0, j * PAIR, PAIR):
            store_pair(reduced, at, minus(load_pair(reduced, at), load_pair(column, at), weight))
        for at in range(0, x.size, PAIR):
            store_pair(x, at, plus(load_pair(x, at), load_pair(space.directions[j], at), weight))
    return steps


@inlined
def _inverse(lengths: Vector) -> Vector:
    """A lane that is done, or was never in use, stays zero."""
    return if_positive(lengths, 1 / lengths)


@inlined
def _conjugate(pair: Pair) -> Pair:
    return pair[0], -1 * pair[1]


@inlined
def _lengths(x: Floats) -> Vector:
    squares = zeros(x)
    for at in range(0, x.size, PAIR):
        re, im = load_pair(x, at)
        squares += re * re + im * im
    return root(squares)


@inlined
def _scale(x: Floats, factor: Vector, out: Floats) -> None:
    for at in range(0, x.size, PAIR):
        re, im = load_pair(x, at)
        store_pair(out, at, (factor * re, factor * im))


@inlined
def _orthonormalise(basis: Floats, count: int, column: Real) -> Vector:
    new = basis[count]
    for i in range(count):
        old, along = basis[i], zero_pair(basis)
        for at in range(0, new.size, PAIR):
            re, im = times(_conjugate(load_pair(old, at)), load_pair(new, at))
            along = along[0] + re, along[1] + im
        for at in range(0, new.size, PAIR):
            store_pair(new, at, minus(load_pair(new, at), load_pair(old, at), along))
        store_pair(column, i * PAIR, along)
    lengths = _lengths(new)
    _scale(new, _inverse(lengths), new)
    return lengths


@inlined
def _rotate(column: Real, last: Vector, step: int, rotations: Real, rhs: Real) -> None:
    for i in range(step):
        _turn(column, i * PAIR, load_pair(rotations[i], 0), load_pair(rotations[i], PAIR))
    re, im = load_pair(column, step * PAIR)
    radius = root(re * re + im * im + last * last)
    inverse, none = _inverse(radius), zeros(column)
    cos, sin = (re * inverse, im * inverse), (last * inverse, none)
    store_pair(rotations[step], 0, cos)
    store_pair(rotations[step], PAIR, sin)
    store_pair(column, step * PAIR, (radius, none))
    store_pair(rhs, (step + 1) * PAIR, (none, none))
    _turn(rhs, step * PAIR, cos, sin)


@inlined
def _turn(values: Real, at: int, cos: Pair, sin: Pair) -> None:
    """Givens's rotation of two entries in a row."""
    a, b = load_pair(values, at), load_pair(values, at + PAIR)
    store_pair(values, at, plus(times(_conjugate(cos), a), sin, b))
    store_pair(values, at + PAIR, minus(times(cos, b), sin, a))
