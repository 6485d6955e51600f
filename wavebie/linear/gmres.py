"""Flexible GMRES (Saad), in single precision."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Complex, aligned
from wavebie.compiler.loops import compiled, inlined
from wavebie.compiler.vectors import LANES, Floats, load, padded, store, times_i, total, zeros
from wavebie.linear.multiplying import Matrix, product
from wavebie.linear.schwarz import BlockFactors, precondition


class Krylov(NamedTuple):
    """One thread's work space for a cycle.

    `basis` is orthonormal and padded with zeros, and `floats` views it as reals. `directions`
    are its preconditioned vectors. The Givens `rotations` turn the Hessenberg matrix into
    `triangle`, and the right-hand side of the least-squares problem into `reduced`.
    """

    basis: Complex
    floats: Floats
    directions: Complex
    triangle: Complex
    rotations: Complex
    reduced: Complex

    @classmethod
    def of(cls, size: int, most: int) -> Krylov:
        """For at most `most` steps."""
        basis, directions = aligned((2, most + 1, padded(size)), np.complex64)
        small = (np.zeros(shape, complex) for shape in ((most, most), (most, 2), most + 1))
        return cls(basis, basis.view(np.float32), directions, *small)


@compiled
def gmres(
    matrix: Matrix, factors: BlockFactors, space: Krylov, rhs: Complex, reduction: float, x: Complex
) -> int:
    """One cycle from `x = 0`, until `|rhs - A x| ≤ reduction |rhs|`. Returns the steps taken."""
    size, square, steps, reduced = len(rhs), 0.0, 0, space.reduced
    for value in rhs:
        square += _square(value)
    scale = math.sqrt(square)
    for i in range(size):
        space.basis[0, i], x[i] = rhs[i] * (1 / scale), 0
    reduced[0] = 1
    while steps < len(space.triangle) and _square(reduced[steps]) > reduction * reduction:
        precondition(factors, space.basis[steps], space.directions[steps])
        direction = space.directions[steps][:size]
        product(matrix, 0, len(matrix.strips), None, direction, space.basis[steps + 1])
        for i in range(size, space.basis.shape[1]):  # an earlier cycle may have left NaN there
            space.basis[steps + 1, i] = 0
        length = _orthonormalise(space.floats, steps + 1, space.triangle[steps])
        _rotate(space.triangle[steps], length, steps, space.rotations, reduced)
        steps += 1
    for j in range(steps - 1, -1, -1):
        weight, direction = reduced[j] * (1 / space.triangle[j, j].real), space.directions[j]
        for i in range(j):
            reduced[i] -= space.triangle[j, i] * weight
        for i in range(size):
            x[i] += scale * weight * direction[i]
    return steps


@inlined
def _square(value: complex) -> float:
    return value.real**2 + value.imag**2


@inlined
def _orthonormalise(basis: Floats, count: int, column: Complex) -> float:
    """Modified Gram–Schmidt on `basis[count]`. Returns its length before it was normalised."""
    new, places = basis[count], range(0, basis.shape[1], LANES)
    for i in range(count):
        old, re, im = basis[i], zeros(basis), zeros(basis)
        for at in places:
            re += load(old, at) * load(new, at)
            im += times_i(load(old, at)) * load(new, at)
        a, b = total(re), total(im)
        for at in places:
            store(new, at, load(new, at) - a * load(old, at) - b * times_i(load(old, at)))
        column[i] = complex(a, b)
    squares = zeros(basis)
    for at in places:
        squares += load(new, at) * load(new, at)
    length = math.sqrt(total(squares))
    if length > 0:
        for at in places:
            store(new, at, load(new, at) * (1 / length))
    return length


@inlined
def _rotate(column: Complex, last: float, step: int, rotations: Complex, rhs: Complex) -> None:
    """Extend the least-squares problem by a column and its `last` entry, with Givens rotations."""
    for i in range(step):
        cos, sin, a, b = rotations[i, 0], rotations[i, 1], column[i], column[i + 1]
        column[i], column[i + 1] = cos.conjugate() * a + sin * b, cos * b - sin * a
    radius = math.sqrt(_square(column[step]) + last**2)
    cos, sin = column[step] * (1 / radius), complex(last / radius)
    rotations[step, 0], rotations[step, 1], column[step] = cos, sin, radius
    rhs[step], rhs[step + 1] = cos.conjugate() * rhs[step], -sin * rhs[step]
