"""Flexible GMRES (Saad), in single precision."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from wavebie.arrays import Complex
from wavebie.kernels.jit import compiled

Operator = Callable[[Complex], Complex]


def gmres(
    product: Operator, precondition: Operator, rhs: Complex, gain: float, most: int
) -> tuple[Complex, int]:
    """An `x` whose residual is `gain` times `rhs`, or the best in `most` steps; and the steps."""
    scale = float(np.linalg.norm(rhs))
    basis, directions = np.empty((2, most + 1, len(rhs)), np.complex64)
    triangle, rotations = np.zeros((most, most + 1), complex), np.empty((most, 2), complex)
    reduced = np.zeros(most + 1, complex)
    basis[0], reduced[0], steps = rhs / scale, 1.0, 0
    while steps < most and abs(reduced[steps]) > gain:
        directions[steps] = precondition(basis[steps])
        basis[steps + 1] = product(directions[steps])
        _arnoldi(basis.view(np.float32), steps, triangle[steps], rotations, reduced)
        steps += 1
    _back_substitute(triangle, reduced, steps)
    return scale * (reduced[:steps].astype(np.complex64) @ directions[:steps]).astype(
        complex
    ), steps


@compiled
def _arnoldi(basis: Complex, step: int, column: Complex, rotations: Complex, rhs: Complex) -> None:
    """Orthonormalise the last vector, and extend the least-squares problem by Givens rotations.

    In `basis`, real and imaginary parts alternate.
    """
    new, zero = basis[step + 1], basis.dtype.type(0)
    for i in range(step + 1):
        old, re, im = basis[i], zero, zero
        for j in range(len(new) // 2):
            re += old[2 * j] * new[2 * j] + old[2 * j + 1] * new[2 * j + 1]
            im += old[2 * j] * new[2 * j + 1] - old[2 * j + 1] * new[2 * j]
        for j in range(len(new) // 2):
            a, b = old[2 * j], old[2 * j + 1]
            new[2 * j] -= re * a - im * b
            new[2 * j + 1] -= re * b + im * a
        column[i] = complex(re, im)
    square = zero
    for j in range(len(new)):
        square += new[j] * new[j]
    length = np.sqrt(square)
    for j in range(len(new) if length > 0 else 0):
        new[j] /= length
    for i in range(step):
        cos, sin, a, b = rotations[i, 0], rotations[i, 1], column[i], column[i + 1]
        column[i], column[i + 1] = cos.conjugate() * a + sin * b, cos * b - sin * a
    radius = math.hypot(abs(column[step]), length)
    cos, sin = column[step] * (1 / radius), length / radius
    rotations[step, 0], rotations[step, 1], column[step] = cos, sin, radius
    rhs[step], rhs[step + 1] = cos.conjugate() * rhs[step], -sin * rhs[step]


@compiled
def _back_substitute(columns: Complex, rhs: Complex, count: int) -> None:
    for j in range(count - 1, -1, -1):
        rhs[j] *= 1 / columns[j, j].real
        for i in range(j):
            rhs[i] -= columns[j, i] * rhs[j]
