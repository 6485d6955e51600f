"""The resonances of a sweep, and the energy that they may hide between its tones.

Beside a pole `f₀ - iγ` an output is `r/(f - f₀ + iγ)` plus a background `B`, so the integral of its
square over `f` gains up to `π|r|²/γ + 2π|r||B|`. In a body that traps the mode `|r|²` goes like
`γ`, and the gain is then of order one however narrow the peak is.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Mask, Real
from wavebie.planning.thresholds import SAFETY
from wavebie.synthesis.sampling import Sweep

_THIRD = 0.23  # Width of a third-octave band over its centre frequency.
_ROUNDING = 1e-14  # Relative rounding error of a pole's frequency.
# A tone on a peak of quality factor Q has about 2Q times this error, however many nodes it has.
_AMPLIFIED = 3e-13
_MARGIN = 1.5  # Safety factor on a peak's energy, whose formula holds only for an isolated peak.
_LOCATED = 0.3  # A peak is located if its pole is known to this fraction of its half width.
# Missed peaks are ignored if together they hold less than this fraction of a third-octave band's
# energy, which is 0.01 dB.
_NEGLIGIBLE = 2e-3


@dataclass(frozen=True, eq=False)
class Peaks:
    """All that lie from `low` to `high`. `energy` is `(peaks, outputs)`."""

    low: float
    high: float
    frequency: Real
    half_width: Real
    doubt: Real
    """How far each pole may be from where it was found."""
    least_width: Real
    energy: Real
    background: Real
    """The usual modulus of each output."""

    @classmethod
    def of(cls, sweep: Sweep, residues: Complex, background: Real) -> Peaks:
        """From `residues (2, outputs, poles)` in the solve and its check, and a typical modulus
        of each output."""
        first, second = sweep.poles
        width = abs(first.imag)
        doubt = SAFETY * abs(first - second) + _ROUNDING * first.real
        least = width - SAFETY * abs((first - second).imag) - _ROUNDING * first.real
        size, noise = abs(residues[0]), SAFETY * abs(residues[0] - residues[1])
        # A false pole, of the fit or of a solid body's inside, has a residue that is only noise.
        scale = np.where(background > 0, background, np.inf)[:, None]
        real = np.linalg.norm(size / scale, axis=0) > np.linalg.norm(noise / scale, axis=0)
        size = size + noise * real
        on_peak = real * size / np.maximum(least, _ROUNDING * first.real)
        energy = _MARGIN * math.pi * (size * (on_peak + 2 * background[:, None])).T
        found = first.real, width, doubt, np.maximum(least, 0.0), energy, background
        return cls(sweep.low, sweep.high, *found)

    def matter(self, tones: Real) -> Mask:
        """Those that these tones miss, but for the faintest, which together are negligible."""
        with np.errstate(all="ignore"):
            shares = np.nan_to_num(self.hidden(tones) / self.background**2, posinf=np.inf)
        share = shares.max(axis=1, initial=0.0) / (_THIRD * self.frequency)
        order = np.argsort(share)
        return (np.cumsum(share[order]) > _NEGLIGIBLE)[np.argsort(order)]

    def allow(self, tolerance: float) -> Mask:
        """Those on which rounding may let a tone meet the tolerance."""
        return (self.half_width + self.doubt) * tolerance > _AMPLIFIED * self.frequency

    @property
    def blur(self) -> Real:
        """Below 1 where a peak is located well enough to put tones on it."""
        with np.errstate(divide="ignore"):
            return self.doubt / (_LOCATED * self.half_width)

    def hidden(self, tones: Real) -> Real:
        """The part of `energy` that an integral over these rising tones may miss.

        With a step `h`, the trapezoid rule misses `2 exp(-2πγ/h)` of a peak.
        """
        if len(tones) < 2:
            return self.energy
        reach = self.half_width + self.doubt
        starts = np.searchsorted(tones, self.frequency - reach).clip(1, len(tones) - 1) - 1
        stops = np.searchsorted(tones, self.frequency + reach).clip(1, len(tones) - 1) + 1
        steps = np.array([np.diff(tones[a:b]).max() for a, b in zip(starts, stops, strict=True)])
        missed = np.minimum(2 * np.exp(-2 * math.pi * self.least_width / steps), 1.0)[:, None]
        return self.energy * missed
