"""The resonances of a penetrable unit disk, and exact means over a band that has them."""

import numpy as np
from scipy.special import h1vp, hankel1, jv, jvp, roots_legendre


def rod_resonances(index, density, low, high):
    """Complex wavenumbers with a real part in that range, and a Q of about 10 or more."""

    def divisor(n, k):
        return h1vp(n, k) / hankel1(n, k) * jv(n, index * k) - index / density * jvp(n, index * k)

    found, grid = [], np.linspace(0.97 * low, 1.03 * high, 60 + int(12 * index * (high - low)))
    for n in range(int(index * high) + 2):
        changes = np.diff(np.sign(divisor(n, grid).real)) != 0
        k = grid[:-1][changes].astype(complex)
        with np.errstate(all="ignore"):
            for _ in range(12):  # Newton's method
                step = divisor(n, k) * 2e-6 / (divisor(n, k + 1e-6) - divisor(n, k - 1e-6))
                k = k - step
        found += k[(abs(step) < 1e-12) & (k.real > low) & (k.real < high)].tolist()
    return np.array(found, complex)


def band_mean(power, low, high, poles=(), panels=24):
    """Of `power(k)`, which is `(k, columns)`, on Gauss panels that shrink towards each pole."""
    breaks = [np.linspace(low, high, panels + 1)]
    for pole in poles:
        reaches = max(abs(pole.imag), 1e-14) * 3.0 ** np.arange(32)
        reaches = reaches[reaches < (high - low) / panels]
        breaks += [pole.real + reaches, pole.real - reaches]
    breaks = np.unique(np.concatenate(breaks).clip(low, high))
    (x, w), half = roots_legendre(8), np.diff(breaks)[:, None] / 2
    k = (breaks[:-1, None] + half * (x + 1)).ravel()
    return (half * w).ravel() @ power(k) / (high - low)
