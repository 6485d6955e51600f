"""The error function, without SciPy, which takes longer to import than a small case to solve."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from wavebie.arrays import Complex, Real, Values

_TERMS = 40  # of Weideman's series, which then holds 1e-15
_POLE = math.sqrt(_TERMS / math.sqrt(2))
_FLAT = -6.0, 27.5  # beyond these, erfc rounds to 2 and to 0


def erfc(x: Values) -> Values:
    """The complementary error function, of real or complex values."""
    x = np.asarray(x)
    if np.iscomplexobj(x):
        z = np.where(x.real < 0, -x, x)
        right = np.exp(-z * z) * _scaled(z.ravel()).reshape(z.shape)
        return np.where(x.real < 0, 2 - right, right)
    values = np.where(x < 0, 2.0, 0.0)
    between = ~((x < _FLAT[0]) | (x > _FLAT[1]))
    values[between] = np.fromiter(map(math.erfc, x[between].tolist()), float)
    return values


def _scaled(z: Complex) -> Complex:
    """`exp(z²) erfc z` for `Re z ≥ 0`, by Weideman's rational series."""
    inverse = 1 / (_POLE + z)
    series = np.vander((_POLE - z) * inverse, _TERMS, increasing=True) @ _coefficients()
    return (2 * series * inverse + 1 / math.sqrt(math.pi)) * inverse


@cache
def _coefficients() -> Real:
    """The cosine series in `θ` of `(L² + t²) exp(-t²)`, where `t = L tan(θ/2)`."""
    t = _POLE * np.tan(math.pi / (4 * _TERMS) * np.arange(2 * _TERMS + 1))
    return np.fft.irfft((_POLE**2 + t * t) * np.exp(-t * t))[1 : _TERMS + 1]
