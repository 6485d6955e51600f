"""Modified Bessel functions of `k r` for many wavenumbers and many radii at once.

The library's routines take some 300 ns a value. Here they are called for a few radii, or not at
all, and a matrix product that is the same for every wavenumber gives the rest.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from wavebie.arrays import Complex, Real

_STRETCH = 4.0  # of ln r, under one polynomial


def bessel_k(k: Complex, r: Real) -> Complex:
    """`K₀(kr)` and `kr K₁(kr)`, shaped `(2, wavenumbers, radii)`, for `Re k > 0`.

    Without their factor `exp(-kr)` they are analytic within `π` of the real axis of `ln r`.
    """
    values = np.empty((2, len(k), len(r)), complex)
    logarithm = np.log(r / r.min())
    stretches = (
        logarithm / (logarithm.max() + 1e-9) * math.ceil(logarithm.max() / _STRETCH)
    ).astype(int)
    for stretch in np.unique(stretches):
        here = np.flatnonzero(stretches == stretch)
        low, high = r[here].min(), r[here].max()
        count = math.ceil(11 + 4.5 * math.log(high / low))
        if len(here) <= count or high == low:
            values[..., here] = _scaled(k, r[here])
            continue
        angles = math.pi * (np.arange(count) + 0.5) / count
        points = low * (high / low) ** ((np.cos(angles) + 1) / 2)
        # The barycentric formula, on the points as they were rounded.
        lags = np.log(r[here] / points[:, None])
        weights = ((-1) ** np.arange(count) * np.sin(angles))[:, None] / np.where(lags, lags, 1e-30)
        known = _scaled(k, points).reshape(-1, count).T.copy().view(float)
        found = ((weights / weights.sum(axis=0)).T @ known).view(complex)
        values[..., here] = found.T.reshape(2, len(k), -1)
    values *= _decay(k, r)
    return values


def _decay(k: Complex, r: Real) -> Complex:
    """`exp(-kr)`. For evenly spaced `k` it is a product of two short tables."""
    block, step = math.isqrt(len(k)), (k[-1] - k[0]) / max(len(k) - 1, 1)
    if block < 3 or abs(k - (k[0] + step * np.arange(len(k)))).max() > 5e-16 * abs(k).max():
        return np.exp(-np.outer(k, r))
    coarse, fine = np.exp(-np.outer(k[::block], r)), np.exp(-np.outer(step * np.arange(block), r))
    return (coarse[:, None] * fine).reshape(-1, len(r))[: len(k)]


def bessel_i(k: Complex, r: Real) -> Complex:
    """`I₀(kr)` and `k I₁(kr) / r`, shaped `(2, wavenumbers, radii)`.

    `I₀(kRx) = Σ ε_n I_n(kR/2)² T_2n(x)`, and the `I_n` are the Fourier coefficients of
    `exp(kR cos θ / 2)`. The error is relative to the largest value up to `R`.
    """
    reach = r.max()
    size = abs(k).max() * reach / 2
    count = math.ceil(size + 6 * size ** (1 / 3) + 6)
    angles = 2 * math.pi / (4 * count) * np.arange(4 * count)
    modes = np.fft.fft(np.exp(np.outer(k * reach / 2, np.cos(angles))), norm="forward")[:, :count]
    coefficients = modes**2 * np.where(np.arange(count), 2, 1)
    # T_2n(x) is T_n(2x² - 1), so its derivative divided by x is 4 T_n'(2x² - 1).
    basis = chebyshev.chebvander(2 * (r / reach) ** 2 - 1, count - 1).T
    slopes = chebyshev.chebder(coefficients, axis=1) * (4 / reach**2)
    return np.stack([coefficients @ basis, slopes @ basis[:-1]])


def _scaled(k: Complex, r: Real) -> Complex:
    z = np.outer(k, r)
    return np.stack([special.kve(0, z), z * special.kve(1, z)])
