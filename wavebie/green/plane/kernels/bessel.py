"""Modified Bessel functions of `k r` for many wavenumbers and many radii at once.

A power of `kr` is a power of `k` times a power of `r`, so a polynomial in `kr` at all pairs is one
matrix product. The values are laid out with the wavenumbers adjacent in memory, which is how tables
need them.

Against SciPy's `kv`, `bessel_k` saves 43% of a whole solve of `benchmarks/cases/disk-hard.yaml`.
Against `iv`, `bessel_i` saves 30% of `room-long.yaml`. Neither figure counts imports.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from wavebie.arrays import Complex, Index, Mask, Real, Values

_SWITCH = 2.0  # the |kr| at which the power series gives way to the rational function
_TERMS = 13  # of the power series; the next is below 1e-17
_WIDEST = 1e8  # ratio of wavenumbers whose powers, on one scale, stay far from overflow
_BLOCK = 1 << 13  # pairs whose temporary arrays stay in the processor's cache
# Coefficients of z⁻ʲ in P₀, P₁ and Q, where K_ν(z) = √(π/2z) exp(-z) P_ν/Q to 1e-16 for |z| ≥ 2
# and Re z ≥ 0. They are a least-squares fit on the boundary of that region, made with 50 digits
# by the Sanathanan-Koerner iteration.
_RATIONAL = np.array(
    [
        (1.0, 1.0, 1.0),
        (29.2531065180602, 29.753106518060193, 29.378106518060196),
        (354.9623303625788, 369.46388362160957, 358.5642811773367),
        (2345.2232334144906, 2519.1727602809947, 2388.051362634593),
        (9313.338170373076, 10445.040821600607, 9588.672604368927),
        (23162.563620501678, 27565.14284541933, 24216.432158588195),
        (36475.99054980301, 47127.7656361611, 38969.63289766683),
        (35975.85155133848, 52141.41150825823, 39645.149693385),
        (21505.228094281556, 36673.45533775098, 24800.844582556067),
        (7328.014937648356, 15798.888229978627, 9054.807077227671),
        (1278.372831128456, 3904.6989683165193, 1764.0175730780575),
        (93.44017894057113, 493.62343169947115, 156.409557848485),
        (1.8170188626049812, 25.643525477191798, 4.566944200242956),
        (0.0009340568488536446, 0.3263317373674801, 0.016668877302601103),
    ]
).T


def bessel_k(k: Complex, r: Real) -> Complex:
    """`K₀(kr)` and `kr K₁(kr)`, shaped `(2, wavenumbers, radii)`."""
    if (k.real < 0).any():  # as at a resonance; the rational function does not hold there
        z = np.outer(k, r)
        return np.stack([special.kv(0, z), z * special.kv(1, z)])
    size = abs(k)
    top, bottom = size.max(), size.min()
    values = np.empty((2, len(r), len(k)), complex)
    if 0 < _WIDEST * bottom < top:
        small = size < math.sqrt(top) * math.sqrt(bottom)
        for part in (small, ~small):
            values[..., part] = bessel_k(k[part], r).swapaxes(1, 2)
        return values.swapaxes(1, 2)

    unit, x = k.astype(complex) / top, top * r
    far, near = _rows(~(x <= _SWITCH)), _rows(bottom * r <= _SWITCH + 1e-9)
    if isinstance(far, slice):
        _rational(k, r[far], top, values[:, far])
    elif len(far):
        values[:, far] = _rational(k, r[far], top, np.empty((2, len(far), len(k)), complex))
    if len(x[near]):
        inside = np.outer(r[near], size) <= _SWITCH + 1e-9
        values[:, near] = np.where(inside, _series(unit, x[near]), values[:, near])
    return values.swapaxes(1, 2)


def _rows(chosen: Mask) -> slice | Index:
    """Their indices, as a slice if they are in one run, since that needs no copy."""
    rows = np.flatnonzero(chosen)
    in_one_run = len(rows) and rows[-1] - rows[0] == len(rows) - 1
    return slice(rows[0], rows[-1] + 1) if in_one_run else rows


def _series(k: Complex, r: Real) -> Complex:
    """`K₀ = Σ (a_m ln r + b_m) r^2m`, and `kr K₁ = -r dK₀/dr` term by term, `(2, radii, modes)`."""
    m = np.arange(_TERMS)[:, None]
    steps = np.maximum(m, 1)
    a = -np.cumprod(np.where(m, (k / 2) ** 2 / steps**2, 1), axis=0)
    b = a * (np.log(k / 2) + np.euler_gamma - np.cumsum((m > 0) / steps, axis=0))
    coefficients = np.stack([np.vstack([a, b]), -np.vstack([2 * m * a, a + 2 * m * b])])
    powers = _powers(r * r, _TERMS)
    return (np.vstack([powers * np.log(r), powers]).T @ coefficients.view(float)).view(complex)


def _rational(k: Complex, r: Real, scale: float, out: Complex) -> Complex:
    """The two functions where `|kr| ≥ 2`, into `out (2, radii, modes)`."""
    unit, x = k.astype(complex) / scale, scale * r
    terms = _RATIONAL.shape[1]
    # Both numerators take a factor √(πz/2), and P₀ one of 1/z besides.
    by_k = _RATIONAL[:, :, None] * _powers(1 / unit, terms)
    by_k[:2] *= np.sqrt(math.pi / 2 * unit)
    by_k[0] /= unit
    by_r = _powers(1 / x, terms + 1)
    rooted, real = by_r * np.sqrt(x), by_k.view(float)
    decay, step = _decay(k, r).T, max(1, _BLOCK // len(k))
    for rows in (slice(start, start + step) for start in range(0, len(r), step)):
        factor = (by_r[:-1, rows].T @ real[2]).view(complex)
        np.divide(decay[rows], factor, out=factor)
        np.multiply((rooted[1:, rows].T @ real[0]).view(complex), factor, out=out[0, rows])
        np.multiply((rooted[:-1, rows].T @ real[1]).view(complex), factor, out=out[1, rows])
    return out


def _powers(x: Values, count: int) -> Values:
    """From the zeroth, along a new first axis."""
    powers = np.empty((count, len(x)), x.dtype)
    powers[0] = 1
    for n in range(1, count):
        np.multiply(powers[n - 1], x, out=powers[n])
    return powers


def _decay(k: Complex, r: Real) -> Complex:
    """`exp(-kr)`. For evenly spaced `k`, each exponential doubles the rows that are known."""
    step = (k[-1] - k[0]) / max(len(k) - 1, 1)
    uneven = abs(k - (k[0] + step * np.arange(len(k)))).max() > 5e-16 * abs(k).max()
    if uneven or step.real < 0:
        return np.exp(-np.outer(k, r))
    decay, known = np.empty((len(k), len(r)), complex), 1
    decay[0] = np.exp(-k[0] * r)
    while more := min(known, len(k) - known):
        np.multiply(decay[:more], np.exp(-known * step * r), out=decay[known : known + more])
        known += more
    return decay


def bessel_i(k: Complex, r: Real) -> Complex:
    """`I₀(kr)` and `k I₁(kr) / r`, shaped `(2, wavenumbers, radii)`.

    `I₀(kRx) = Σ ε_n I_n(kR/2)² T_2n(x)`, and the `I_n` are the Fourier coefficients of
    `exp(kR cos θ / 2)`. The error is relative to the largest value up to `R`.
    """
    max_distance = r.max()
    size = abs(k).max() * max_distance / 2
    count = math.ceil(size + 6 * size ** (1 / 3) + 6)
    cosines = np.cos(math.pi / (2 * count) * np.arange(2 * count + 1))
    half = np.exp(np.outer(k.astype(complex) * max_distance / 2, cosines))
    modes = np.fft.fft(np.hstack([half, half[:, -2:0:-1]]), norm="forward")[:, :count]
    coefficients = np.ascontiguousarray(modes.T**2 * np.where(np.arange(count), 2, 1)[:, None])
    # T_2n(x) is T_n(2x² - 1), so its derivative divided by x is 4 T_n'(2x² - 1).
    n = np.arange(count)
    lag = n - n[:, None]
    derivative = (lag > 0) * (lag % 2) * n * np.where(n, 2.0, 1.0)[:, None]
    real = coefficients.view(float)
    basis = chebyshev.chebvander(2 * (r / max_distance) ** 2 - 1, count - 1)
    return (
        (basis @ np.stack([real, derivative @ real * (4 / max_distance**2)]))
        .view(complex)
        .swapaxes(1, 2)
    )
