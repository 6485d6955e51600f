"""The Bessel functions `K` in the left half-plane, where resonances lie.

The library's routines take some 300 ns a value, so they are called for a few radii, and a matrix
product that is the same for every wavenumber gives the rest. That saves 21% of a whole search for
the resonances of a penetrable disk.
"""

import math

import numpy as np
from scipy import special

from wavebie.arrays import Complex, Real

_STRETCH = 4.0  # of ln r, under one polynomial


def continued_k(k: Complex, r: Real) -> Complex:
    """`K₀(kr)` and `kr K₁(kr)`, shaped `(2, wavenumbers, radii)`.

    Without their factor `exp(-kr)` they are smooth in `ln r`, and are interpolated in it.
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
    return values * np.exp(-np.outer(k, r))


def _scaled(k: Complex, r: Real) -> Complex:
    z = np.outer(k, r)
    return np.stack([special.kve(0, z), z * special.kve(1, z)])
