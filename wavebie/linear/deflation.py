"""Solving a dense system that has known vectors which are nearly null."""

import numpy as np

from wavebie.arrays import Complex, Index, Real


def solve_deflated(
    matrix: Complex, rhs: Complex, null: Real, pivots: Index, images: Complex, sums: Complex
) -> Complex:
    """`matrix⁻¹ rhs`, where the columns of `null` are nearly null vectors from both sides.

    `images` is `matrix @ null` and `sums` is `matrix.T @ null`, both free of cancellation. With
    those vectors in place of the unit vectors at `pivots`, no small entry is a difference of large
    ones.
    """
    changed, given = matrix.copy(), rhs.copy()
    changed[:, pivots] = images
    changed[pivots] = sums.T
    changed[np.ix_(pivots, pivots)] = null.T @ images
    given[pivots] = null.T @ rhs
    # Pivoting needs rows of one size.
    sizes = abs(changed).max(axis=1)
    sizes[sizes == 0] = 1.0
    changed /= sizes[:, None]
    x = np.linalg.solve(changed, (given.T / sizes).T)
    amounts, x[pivots] = x[pivots], 0
    return x + null @ amounts
