"""Families of radial kernels: one member for each frequency, or for each Laguerre order.

Every operator is made of two functions of `r`. With `G = K₀(kr)/2π` they are `G` itself and
`H = -G'/r - 1/(2πr²)`, from which the Laplace singularity has been taken. Both are
`A(r) ln r + B(r)` with `A` and `B` entire.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Index, Real, Values
from wavebie.green.plane.kernels.bessel import bessel_i, bessel_k
from wavebie.green.plane.kernels.pieces import Pieces

TWO_PI = 2 * math.pi


class KernelFamily(ABC):
    """A linear map from functions of the wavenumber `k` to arrays with one row for each mode."""

    @property
    @abstractmethod
    def pieces(self) -> Pieces:
        """Intervals of `r` that resolve every member."""

    @abstractmethod
    def kernels(self, r: Real) -> Values:
        """`G` and `H`, shaped `(2, modes, radii)`."""

    @abstractmethod
    def log_factors(self, r: Real) -> Values:
        """The factors `A` of `ln r` in `G` and `H`, shaped `(2, modes, radii)`."""

    @abstractmethod
    def powers(self, length: float, p: Index) -> tuple[Values, Values]:
        """`(k length)^p` and `(k length)^p ln(k length)`, each `(modes, len(p))`."""

    @abstractmethod
    def times_wavenumber(self, values: Values) -> Values:
        """Multiply by `k`; modes run along the first axis."""

    @property
    def one(self) -> Values:
        """The constant function 1."""
        return self.powers(1.0, np.array([0]))[0][:, 0]


@dataclass(frozen=True, eq=False)
class Wavenumbers(KernelFamily):
    """The values `k` of some frequencies from a band that ends at `|k| = top`.

    All batches of one band share their pieces, which keeps a table's error smooth in `k`.
    """

    k: Complex
    top: float

    @property
    def pieces(self) -> Pieces:
        # Eight terms of the power series hold 1e-12 up to |kr| = 1.3.
        return Pieces(first=1.3 / self.top, rate=self.top)

    def kernels(self, r: Real) -> Complex:
        values = bessel_k(self.k, r)
        values[0] *= 1 / TWO_PI
        values[1] -= 1
        values[1] *= 1 / (TWO_PI * r**2)
        return values

    def log_factors(self, r: Real) -> Complex:
        values = bessel_i(self.k, r)
        values[0] *= -1 / TWO_PI
        values[1] *= 1 / TWO_PI
        return values

    def powers(self, length: float, p: Index) -> tuple[Complex, Complex]:
        z = self.k[:, None] * length
        power = z**p
        return power, power * np.log(z)

    @property
    def one(self) -> Complex:
        return np.ones(len(self.k), complex)

    def times_wavenumber(self, values: Values) -> Complex:
        return (values.T * self.k).T


@dataclass(frozen=True)
class LaguerreKernels(KernelFamily):
    """Taylor coefficients 0 to `N` in `z`, where `k = γ/(1 - z)`.

    The paper's fundamental sequence `Φ_n` is the cumulative sum of those of `2πG`.
    """

    gamma: float
    N: int

    @property
    def pieces(self) -> Pieces:
        # Order n oscillates like a Bessel function of 2 sqrt(nγr), and decays like exp(-γr).
        chirp = 2 * (self.N + 1) * self.gamma
        return Pieces(first=1 / (self.gamma * (1 + self.N / 4)), rate=3 * self.gamma, chirp=chirp)

    def kernels(self, r: Real) -> Real:
        # Cauchy's integral on a circle. Aliasing costs radius^size, and rounding radius^-N < 80.
        size = 8 * max(self.N + 1, 4)
        radius = 1e-15 ** (1 / size)
        k = self.gamma / (1 - radius * np.exp(-1j * TWO_PI * np.arange(size // 2 + 1) / size))
        growth = radius ** -np.arange(self.N + 1)[:, None]
        chunks = np.array_split(r, 1 + len(r) * size // (1 << 20))
        on_circle = (Wavenumbers(k, abs(k[0])).kernels(chunk) for chunk in chunks)
        series = [np.fft.irfft(values, size, axis=1)[:, : self.N + 1] for values in on_circle]
        return np.concatenate(series, axis=-1) * growth

    def log_factors(self, r: Real) -> Real:
        # The power series of I₀ has positive terms only, so it loses nothing however it grows.
        largest = self.gamma * r.max()
        m = np.arange(1, int(20 + largest + 3 * math.sqrt(self.N * largest)))
        log_factorials = np.array([math.lgamma(each + 1) for each in m.tolist()])
        logs = self._log_binomials(2 * m) + 2 * m * math.log(largest / 2) - 2 * log_factorials
        terms = np.exp(np.minimum(logs, 600))
        by_r = (r / r.max()) ** (2 * m[:, None] - 2) / r.max() ** 2
        i0 = self.one[:, None] + terms @ by_r * r**2
        return np.stack([-i0, (2 * m * terms) @ by_r]) / TWO_PI

    def powers(self, length: float, p: Index) -> tuple[Real, Real]:
        n, z, q = np.arange(self.N + 1)[:, None], self.gamma * length, np.maximum(p, 1)
        power = np.where(p > 0, np.exp(self._log_binomials(q)), n == 0)
        harmonic = np.cumsum((n > 0) / np.maximum(q + n - 1, 1), axis=0)  # ψ(q + n) - ψ(q)
        slope = np.where(p > 0, power * harmonic, (n > 0) / np.maximum(n, 1))
        return z**p * power, z**p * (slope + math.log(z) * power)

    def times_wavenumber(self, values: Values) -> Real:
        return self.gamma * np.cumsum(values, axis=0)

    def _log_binomials(self, p: Index) -> Real:
        """The logarithms of the coefficients of `(1 - z)^-p`, shaped `(N + 1, len(p))`."""
        steps = np.log1p((p - 1) / np.arange(1, self.N + 1)[:, None])
        return np.vstack([np.zeros(len(p)), np.cumsum(steps, axis=0)])
