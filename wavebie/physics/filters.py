"""What can be done to a signal: a delay, a fade and a low-pass filter, with its impulse."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import erfc

from wavebie.arrays import Complex, Real
from wavebie.enclosure import Partition
from wavebie.errors import CaseError
from wavebie.physics.panels import finite_values, gauss_points, smooth_panels
from wavebie.physics.signals import Gaussian, Pulse, SampledSignal, Signal
from wavebie.physics.tones import rise

STOP_BAND = 1.5
"""A low-pass filter passes nothing above this multiple of its frequency."""
RINGING = 29
"""Periods of its frequency after which its impulse response is below rounding."""
_MIDDLE = math.pi * (STOP_BAND + 1)
_EDGE = math.pi * (STOP_BAND - 1) / 4  # erfc(4)/2 = 8e-9 is lost below the edge and left above it
_FADE_PANELS = 32  # on each, seven Gauss points integrate the fade times a quintic to rounding
_POINTS = 24  # of Chebyshev, which follow one and a half cycles to rounding
_NODES = chebyshev.chebpts1(_POINTS)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _POINTS - 1))
_BLOCK = 64  # periods that are filtered at a time
_MOST_PERIODS = 1_000_000
_CHUNK = 1 << 12  # panels in one temporary array


@dataclass(frozen=True)
class Impulse(Pulse):
    """`sin(mτ) exp(-(wτ/2)²) / (πτ)` with `τ = t - delay`: a sinc under a Gaussian window.

    Its transform is `(erfc((ω - m)/w) - erfc((ω + m)/w)) / 2`, which is 1 up to the `bandwidth`
    and 0 from `STOP_BAND` times that. With `highpass` a Gaussian is taken from it, which leaves
    `1 - 2^-(f/highpass)²` of the spectrum, and so no mean for a closed room to keep.
    """

    bandwidth: float
    delay: float = 0.0
    highpass: float = 0.0

    def __call__(self, t: Real) -> Real:
        x, zeros = self.bandwidth * (t - self.delay), _MIDDLE / math.pi
        flat = self.bandwidth * zeros * np.sinc(zeros * x) * np.exp(-((_EDGE * x / 2) ** 2))
        return flat - self._bass(t) / self._bass_area if self.highpass else flat

    @property
    def half_duration(self) -> float:
        return max(24.5 / self.bandwidth, self._bass.half_duration if self.highpass else 0.0)

    @property
    def cycles(self) -> float:
        return 2 * self.half_duration * STOP_BAND * self.bandwidth

    def laplace(self, s: Complex, origin: float) -> Complex:
        omega = -1j * s / self.bandwidth
        gain = (erfc((omega - _MIDDLE) / _EDGE) - erfc((omega + _MIDDLE) / _EDGE)) / 2
        flat = gain * np.exp(-s * (self.delay - origin))
        return flat - self._bass.laplace(s, origin) / self._bass_area if self.highpass else flat

    @property
    def _bass(self) -> Gaussian:
        return Gaussian(math.sqrt(2 * math.log(2)) / (2 * math.pi * self.highpass), self.delay)

    @property
    def _bass_area(self) -> float:
        return math.sqrt(2 * math.pi) * self._bass.width


@dataclass(frozen=True)
class Delayed(Signal):
    """`signal(t - delay)`."""

    signal: Signal
    delay: float

    def __call__(self, t: Real) -> Real:
        return self.signal(t - self.delay)

    @property
    def support(self) -> tuple[float, float]:
        start, stop = self.signal.support
        return start + self.delay, stop + self.delay

    @property
    def knots(self) -> Real | None:
        knots = self.signal.knots
        return None if knots is None else knots + self.delay

    def partition(self, start: float, stop: float, needed: float) -> Partition | None:
        lag = self.delay
        found = self.signal.partition(max(start - lag, 0.0), stop - lag, needed - lag)
        if found is None:
            return None
        edges = np.unique(np.r_[start, (found.edges[1:-1] + lag).clip(start, stop), stop])
        return replace(
            found, edges=edges, switches=found.switches + lag, singular=found.singular + lag
        )


@dataclass(frozen=True, eq=False)
class FadedSamples(SampledSignal):
    """The spline, brought smoothly to zero over the time `fade` at each end."""

    fade: float = field(kw_only=True)

    def __call__(self, t: Real) -> Real:
        start, stop = self.support
        return super().__call__(t) * rise(t - start, self.fade) * rise(stop - t, self.fade)

    @property
    def knots(self) -> Real:
        (start, stop), steps = self.support, np.linspace(0, self.fade, _FADE_PANELS + 1)[1:-1]
        return np.unique(np.concatenate([self.times, start + steps, stop - steps]))


@dataclass(frozen=True, eq=False)
class LowPassed(Signal):
    """`∫ h(t - τ) signal(τ) dτ`, with `h` the `Impulse` of that frequency. It starts earlier.

    Over one period `h` is a polynomial in both times. So the signal enters only through its
    Chebyshev moments on each period, whatever its jumps, and the result is a Chebyshev series on
    each: a discrete convolution of the moments.
    """

    signal: Signal
    frequency: float
    _moments: dict[int, Real] = field(default_factory=dict, init=False, repr=False)
    _series: dict[int, Real] = field(default_factory=dict, init=False, repr=False)

    def __call__(self, t: Real) -> Real:
        start, stop = self.support
        live, out = (t > start) & (t < stop), np.zeros(np.shape(t))
        whole, share = np.divmod((t[live] - self.signal.support[0]) * self.frequency, 1)
        if len(whole):
            block, period = np.divmod(whole.astype(int), _BLOCK)
            blocks, which = np.unique(block, return_inverse=True)
            series = np.vstack([self._series_of(each) for each in blocks.tolist()])
            # Clenshaw's recurrence, which holds no array of all points by all terms.
            row, x = which * _BLOCK + period, 2 * share - 1
            a = b = np.zeros(len(x))
            for column in series.T[:0:-1]:
                a, b = column[row] + 2 * x * a - b, a
            out[live] = series[row, 0] + x * a - b
        return out

    @property
    def support(self) -> tuple[float, float]:
        start, stop = self.signal.support
        return start - RINGING / self.frequency, stop + RINGING / self.frequency

    def partition(self, start: float, stop: float, needed: float) -> Partition:
        if (periods := (stop - start) * self.frequency) > _MOST_PERIODS:
            raise CaseError(
                f"lowpass: {self.frequency:g} has more than {_MOST_PERIODS:,} periods in this run; "
                "lower it, or remove the key"
            )
        return Partition(np.linspace(start, stop, 2 * math.ceil(periods) + 1))

    @cached_property
    def _kernel(self) -> Real:
        """`(lags, moments, terms)`, for a source that is `RINGING` periods earlier to as later."""
        lags = np.arange(RINGING, -RINGING - 1, -1)[:, None, None] + (_NODES - _NODES[:, None]) / 2
        return _TO_COEFFICIENTS @ Impulse(1.0)(lags) @ _TO_COEFFICIENTS.T

    def _series_of(self, block: int) -> Real:
        """`(periods, terms)`."""
        if block not in self._series:
            moments = np.vstack([self._moments_of(block + n) for n in (-1, 0, 1)])
            parts = (
                moments[first : first + _BLOCK] @ kernel
                for first, kernel in enumerate(self._kernel, _BLOCK - RINGING)
            )
            self._series[block] = sum(parts, np.zeros((_BLOCK, _POINTS)))
        return self._series[block]

    def _moments_of(self, block: int) -> Real:
        """`(periods, moments)`, with time in periods."""
        if block in self._moments:
            return self._moments[block]
        (zero, last), moments = self.signal.support, np.zeros((_BLOCK, _POINTS))
        cuts = zero + (block * _BLOCK + np.arange(2 * _BLOCK + 1) / 2) / self.frequency
        start, stop = max(cuts[0], zero), min(cuts[-1], last)
        if start < stop:
            try:
                edges = smooth_panels(self.signal, start, stop, stop).edges
            except CaseError as error:
                problem = str(error).partition(";")[0]
                raise CaseError(
                    f"{problem}; 'lowpass' looks far beyond the end of the run, so define the "
                    "formula for all later times, as in sqrt(max(..., 0))"
                ) from None
            edges = np.union1d(edges, cuts.clip(start, stop))
            for first in range(0, len(edges) - 1, _CHUNK):
                t, weights = gauss_points(edges[first : first + _CHUNK + 1])
                weights = weights * self.frequency * finite_values(self.signal, t, stop)[:, 0]
                x = (t - cuts[0]) * self.frequency
                period = x.astype(int).clip(0, _BLOCK - 1)
                terms = chebyshev.chebvander(2 * (x - period) - 1, _POINTS - 1).T * weights
                moments += np.transpose([np.bincount(period, each, _BLOCK) for each in terms])
        self._moments[block] = moments
        return moments


def unprocessed(signal: Signal) -> Signal:
    """The signal before its delay and its filter."""
    while isinstance(signal, Delayed | LowPassed):
        signal = signal.signal
    return signal
