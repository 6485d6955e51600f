"""Solving one dense complex system quickly."""

import numpy as np
from scipy.linalg import lapack

from wavebie.arrays import Complex, Index, Real

# From this order on, factorising in single precision and refining is faster. It saves 17% of a
# whole solve of `benchmarks/cases/disk-high.yaml` by the dense solver.
_MIXED_FROM = 240
_MOST_STEPS = 8


def solve_system(matrix: Complex, rhs: Complex) -> Complex:
    """`matrix⁻¹ rhs`, to double precision either way."""
    if len(rhs) >= _MIXED_FROM and (solution := _refined(matrix, rhs)) is not None:
        return solution
    return np.linalg.solve(matrix, rhs)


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
    sizes = _largest(changed.T)
    changed /= sizes[:, None]
    x = np.linalg.solve(changed, (given.T / sizes).T)
    amounts, x[pivots] = x[pivots], 0
    return x + null @ amounts


def _refined(matrix: Complex, rhs: Complex) -> Complex | None:
    """None if the matrix is too ill-conditioned for single precision."""
    # The transpose is in LAPACK's order as it stands.
    factors, pivots, failed = lapack.cgetrf(matrix.astype(np.complex64).T, overwrite_a=True)
    solution, residual, last = np.zeros_like(rhs), rhs, np.inf
    for _ in range(0 if failed else _MOST_STEPS):
        if not residual.any():
            return solution
        # Each right-hand side has its own scale, so that a faint one gets all its digits too.
        size = _largest(residual)
        scaled = (residual / size).astype(np.complex64)
        step = size * lapack.cgetrs(factors, pivots, scaled, trans=1)[0].astype(complex)
        solution = solution + step
        change = (abs(step).max(axis=0) / _largest(solution)).max()
        # What is left after this step is about change × (change / last).
        if last < np.inf and (
            change * change < 1e-16 * last or (change < 1e-11 and change > last / 10)
        ):
            return solution
        if not change < last / 10:
            return None
        residual, last = rhs - matrix @ solution, change
    return None


def _largest(columns: Complex) -> Real:
    """The largest modulus in each; 1 for a column of zeros."""
    size = abs(columns).max(axis=0)
    return np.where(size == 0, 1.0, size)
