"""The frequency method's way between time and modes: a damped Fourier series."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import erfc

from wavebie.arrays import Complex, Real, Values
from wavebie.operators.modes import FrequencyModes
from wavebie.physics.panels import fade, finite_values, gauss_rule, smooth_panels
from wavebie.physics.signals import Pulse, Signal
from wavebie.synthesis.transform import Transform

LOWER_CUT = 0.8
"""The error of a filter is measured against one with this share of its cut-off."""
# At a jump the two filters differ by ln(1/0.8)/π = 0.07 of its height, and the error is half of it.
FILTER_SAFETY = 7.0
SPARE = 0.04
"""The error of a sharp cut is measured by dropping this share of the band."""
_VALUES = 1 << 18  # in one temporary array


@dataclass(frozen=True)
class Frequencies(Transform):
    """`u(t) = (2/P) Re Σ U(s_k) exp(s_k (t - origin))` with `s_k = σ + 2πi (k + offset)/P`.

    The series adds `±exp(-σP) u(t + P)` to `u(t)`: plus for offset 0 and minus for ½, so two
    solves with different offsets show that error in their difference. If `filtered`, the band
    ends in an erfc. It is analytic in `s`, so the damping does not amplify what it removes.
    """

    period: float
    damping: float
    count: int
    offset: float = 0.5
    filtered: bool = False

    @cached_property
    def labels(self) -> Complex:
        steps = np.arange(self.count, dtype=complex) + self.offset
        return self.damping + 2j * math.pi / self.period * steps

    @property
    def interleaved(self) -> Frequencies:
        """The same series with the other offset."""
        return replace(self, offset=0.5 - self.offset)

    @property
    def top(self) -> float:
        """The end of the band."""
        return 2 * math.pi * self.count / self.period

    @property
    def series_top(self) -> float:
        """The same, even for a part of the series that is solved by itself."""
        return self.top

    @property
    def spare(self) -> int:
        """How many frequencies are dropped to measure the error of a sharp cut."""
        return max(2, round(SPARE * self.count))

    @property
    def roll_off(self) -> float:
        """The width of the erfc: its ringing dies within a third of a period."""
        return min(max(36 / self.period, 0.04 * self.top), 0.1 * self.top)

    @property
    def cut_off(self) -> float:
        """The middle of the erfc, which is down to 1e-10 at the end of the band."""
        return self.top - 4.5 * self.roll_off

    def modes(self) -> FrequencyModes:
        # The two offsets get different tables, so that a check shows their error too.
        top = math.hypot(self.top, self.damping) * (1.0 if self.offset else 1.06)
        return FrequencyModes(self.labels, top)

    def of_signal(self, signal: Signal, lag: float = 0.0) -> Complex:
        origin, needed, span = self.origin - lag, self.end - lag, self.end - self.origin
        start, stop = signal.support
        if start >= needed or start >= stop:
            return np.zeros((self.count, 1), complex)
        if isinstance(signal, Pulse):
            return signal.laplace(self.labels, origin)[:, None]
        stop = min(stop, needed + span)
        edges = smooth_panels(signal, start, stop, needed).edges
        t, weights = gauss_rule(signal, edges, np.arange(start, stop, 8 / self.top))
        weights = weights * fade(t, needed, span)
        out: Complex = np.zeros((self.count, 1), complex)
        for part in np.array_split(np.arange(len(t)), 1 + len(t) // 2048):
            values = finite_values(signal, t[part], needed) * weights[part, None]
            live = values.any(axis=1)
            values, (coarse, fine) = values[live], self._exponentials(origin - t[part][live])
            if values.shape[1] == 1:
                out = out + ((coarse * values.T) @ fine.T).reshape(-1, 1)[: self.count]
            else:
                out = out + np.vstack([(row * fine) @ values for row in coarse])[: self.count]
        return out

    def delays(self, lags: Real) -> Complex:
        return self._phases(-lags)

    def to_diagonal(self, values: Values) -> Complex:
        return values

    def from_diagonal(self, values: Complex) -> Complex:
        return values

    def inverse(self, times: Real) -> Complex:
        elapsed = times - self.origin
        return self._weights(self._kept)[:, None] * self._phases(elapsed.clip(0)) * (elapsed >= 0)

    def in_time(self, spectra: Complex, times: Real) -> Real:
        """The sums `(points, times)` of `spectra (points, modes)`."""
        return self._sum(spectra * self._weights(self._kept), times).real

    def truncation(self, spectra: Complex, times: Real, share: float = 1.0) -> Real:
        """The error that the end of the band leaves in those sums, as an envelope.

        With `share`, it is the error of a filter with that share of the cut-off.
        """
        lost: Values = np.arange(self.count) >= self.count - self.spare
        if self.filtered:
            cut_off = share * self.cut_off
            lost = FILTER_SAFETY * (self._filter(cut_off) - self._filter(LOWER_CUT * cut_off))
        return abs(self._sum(spectra * self._weights(lost), times))

    def horizon(self, c: float) -> float:
        return c * (self.end - self.origin)

    def _filter(self, cut_off: float) -> Values:
        return erfc((-1j * self.labels - cut_off) / self.roll_off) / 2

    @property
    def _kept(self) -> Values | float:
        return self._filter(self.cut_off) if self.filtered else 1.0

    def _weights(self, factors: Values | float) -> Values:
        return np.where(self.labels.imag > 0, 2.0, 1.0) / self.period * factors

    def _sum(self, terms: Complex, times: Real) -> Complex:
        """`Σ terms exp(s t)`. For few points it forms only the factors of the exponentials."""
        block = math.isqrt(self.count) + 1
        padded = np.pad(terms, ((0, 0), (0, -self.count % block)))
        few = len(terms) < block
        step = max(1, _VALUES // (block * (len(terms) + 1) if few else self.count))
        out = np.empty((len(terms), len(times)), complex)
        for start in range(0, len(times), step):
            elapsed = times[start : start + step] - self.origin
            if few:
                coarse, fine = self._exponentials(elapsed.clip(0))
                partial = (padded.reshape(-1, block) @ fine).reshape(len(terms), *coarse.shape)
                sums = (partial * coarse).sum(axis=1)
            else:
                sums = terms @ self._phases(elapsed.clip(0))
            out[:, start : start + step] = sums * (elapsed >= 0)
        return out

    def _phases(self, t: Real) -> Complex:
        """`exp(s t)`, `(modes, len(t))`."""
        coarse, fine = self._exponentials(t)
        return (coarse[:, None] * fine).reshape(len(coarse) * len(fine), len(t))[: self.count]

    def _exponentials(self, t: Real) -> tuple[Complex, Complex]:
        """Two short tables whose products, row by row, are `exp(s t)`."""
        block = math.isqrt(self.count) + 1
        step = 2j * math.pi / self.period
        coarse = _progression(self.labels[0], block * step, -(-self.count // block), t)
        return coarse, _progression(0, step, block, t)


def _progression(first: complex, step: complex, count: int, t: Real) -> Complex:
    """`exp((first + n step) t)`, `(count, len(t))`, as products of few exponentials."""
    block = math.isqrt(count) + 1
    coarse = np.exp(np.outer(first + step * np.arange(0, count, block), t))
    fine = np.exp(np.outer(step * np.arange(block), t))
    return (coarse[:, None] * fine).reshape(len(coarse) * block, len(t))[:count]
