"""The paper's way between time and modes: a series of Laguerre polynomials."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Real, Values
from wavebie.operators.modes import LaguerreModes
from wavebie.physics.panels import finite_values, gauss_rule, smooth_panels
from wavebie.physics.signals import Signal
from wavebie.synthesis.transform import Transform

# |exp(-x) L_n(x)| <= exp(-x/2): data this far past the last output, in κt, cannot be seen in it.
_FORGOTTEN = 90.0


def laguerre_rows(N: int, x: Real, decay: float) -> Real:
    """`exp(-decay x) L_n(x)` for `n = 0..N`, shaped `(N + 1, len(x))`."""
    rows = np.empty((N + 2, len(x)))
    rows[-1], rows[0] = 0, np.exp(-decay * x)
    with np.errstate(over="ignore", invalid="ignore"):
        for n in range(N):
            rows[n + 1] = ((2 * n + 1 - x) * rows[n] - n * rows[n - 1]) / (n + 1)
    return rows[:-1]


@dataclass(frozen=True)
class Laguerre(Transform):
    """`u(t) = κ Σ u_n L_n(κ (t - origin))` for `n = 0..N`.

    `Σ u_n zⁿ` is `U(κ/(1 - z))/(1 - z)`, with `U` the Laplace transform, so a convolution in time
    is a product of power series. The diagonal basis is their padded Fourier transform.
    """

    kappa: float
    N: int

    @property
    def labels(self) -> Values:
        return np.arange(self.N + 1)

    def modes(self) -> LaguerreModes:
        return LaguerreModes(self.kappa, self.N)

    def of_signal(self, signal: Signal, lag: float = 0.0) -> Real:
        origin, needed = self.origin - lag, self.end - lag
        start, stop = signal.support
        stop = min(
            stop, origin + (min(self.kappa * (needed - origin), 1200) + _FORGOTTEN) / self.kappa
        )
        out = np.zeros((self.N + 1, 1))
        if start >= stop:
            return out
        # L_n(x) turns through 2 sqrt(n x) radians up to x.
        phases = np.arange(0, 2 * math.sqrt((self.N + 1) * self.kappa * (stop - origin)), 8)
        cuts = origin + phases**2 / (4 * (self.N + 1) * self.kappa)
        cuts = np.union1d(cuts, np.arange(start, stop, 8 / self.kappa))
        t, weights = gauss_rule(signal, smooth_panels(signal, start, stop, needed).edges, cuts)
        for part in np.array_split(np.arange(len(t)), 1 + len(t) // 8192):
            values = finite_values(signal, t[part], needed) * weights[part, None]
            out = out + laguerre_rows(self.N, self.kappa * (t[part] - origin), 1) @ values
        return out

    def delays(self, lags: Real) -> Real:
        return np.diff(laguerre_rows(self.N, self.kappa * lags, 1), axis=0, prepend=0)

    def to_diagonal(self, values: Values) -> Complex:
        return np.fft.rfft(values, 2 * self.N + 2, axis=0)

    def from_diagonal(self, values: Complex) -> Real:
        return np.fft.irfft(values, axis=0)[: self.N + 1]

    def polynomials(self, times: Real) -> Real:
        """`κ L_n(κ (t - origin))`, and zero before the origin; `(N + 1, times)`."""
        elapsed = times - self.origin
        return self.kappa * laguerre_rows(self.N, self.kappa * elapsed.clip(0), 0) * (elapsed >= 0)

    def inverse(self, times: Real) -> Complex:
        weights = np.r_[0.5, np.ones(self.N), 0.5] / (self.N + 1)
        return weights[:, None] * self.to_diagonal(self.polynomials(times)).conj()

    def horizon(self, c: float) -> float:
        return c * (self.end - self.origin + _FORGOTTEN / self.kappa)
