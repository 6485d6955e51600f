"""The beta functions of graded grids, as SciPy defines them, without the time of its import.

Near 0 they are right relative to their values, which is what nodes beside a corner need.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from wavebie.arrays import Real

_LARGEST = 4  # of a and b, so a grading of order 8; the numbers of terms are chosen for it
_BLOCK = 9  # the power series has the square of so many terms
_NODES = 56  # of the interpolant of the inverse


def beta(a: float, b: float) -> float:
    if max(a, b) > _LARGEST:
        return math.exp(math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b))
    return math.gamma(a) * math.gamma(b) / math.gamma(a + b)


def betainc(a: float, b: float, x: Real) -> Real:
    """The regularised incomplete beta function `I_x(a, b)`, for `0 ≤ x ≤ 1`."""
    if max(a, b) > _LARGEST:
        from scipy import special

        return special.betainc(a, b, x)
    flat = np.ravel(x)
    upper, small = flat > 0.5, np.minimum(flat, 1 - flat)
    # The series in powers of small, as one in small^_BLOCK whose coefficients are short series.
    powers = np.vander(small, _BLOCK + 1, increasing=True)
    blocks = (powers[:, :-1] @ _series(a, b)).reshape(-1, 2, _BLOCK)
    sums = np.einsum("nsk,nk->sn", blocks, np.vander(powers[:, -1], _BLOCK, increasing=True))
    front = flat**a * (1 - flat) ** b
    return np.where(upper, 1 - front * sums[1], front * sums[0]).reshape(np.shape(x))


def betaincinv(a: float, b: float, y: Real) -> Real:
    """The `x` at which `I_x(a, b) = y`."""
    if max(a, b) > _LARGEST:
        from scipy import special

        return special.betaincinv(a, b, y)
    y = np.asarray(y, float)
    x, upper = np.empty(y.shape), y > 0.5
    x[~upper], x[upper] = _below_median(a, b, y[~upper]), 1 - _below_median(b, a, 1 - y[upper])
    return x


@cache
def _series(a: float, b: float) -> Real:
    """`I_x(a, b) = x^a (1 - x)^b Σ c_n x^n`, with `c_n > 0`, and the same for `(b, a)`."""
    n = np.arange(_BLOCK**2 - 1)
    both = [np.cumprod([1 / (c * beta(a, b)), *((a + b + n) / (c + 1 + n))]) for c in (a, b)]
    return np.reshape(both, (2 * _BLOCK, _BLOCK)).T


def _below_median(a: float, b: float, y: Real) -> Real:
    """The inverse for `y ≤ 1/2`, where `x / w` is an analytic function of `w = (2y)^(1/a)`."""
    w = (2 * y) ** (1 / a)
    return w * (np.cos(np.outer(np.arccos(2 * w - 1), np.arange(_NODES))) @ _inverse(a, b))


@cache
def _inverse(a: float, b: float) -> Real:
    """The Chebyshev coefficients of that function, from a bisection at each node."""
    n = np.arange(_NODES)
    y, x = np.cos(math.pi * (2 * n + 1) / (4 * _NODES)) ** (2 * a) / 2, np.full(_NODES, 0.5)
    for halving in range(2, 55):
        x += np.where(betainc(a, b, x) < y, 1, -1) * 0.5**halving
    # A small x has few of its digits right, but this quotient hardly depends on it.
    ratio = x / (2 * betainc(a, b, x)) ** (1 / a)
    cosines = np.cos(math.pi / (2 * _NODES) * (np.outer(n, 2 * n + 1) % (4 * _NODES)))
    return cosines @ ratio * np.where(n, 2, 1) / _NODES
