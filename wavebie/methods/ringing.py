"""From the response to an impulse over a short time to that at any frequency.

Outside a body that rings briefly, the densities that an impulse leaves soon die away. A series
with a short period then holds them, however long the signal is and however far the receivers are.
"""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.methods.frequency import Frequencies

# Steps are smoothed by the Gaussian exp(-(width t/2)²); these are width × period. The end is soft,
# or the slow tail that every wave has in the plane would be cut into higher frequencies.
_ONSET, _END = 100.0, 40.0
_LEAD = 0.085  # of the period, for the onset to come within 1e-9 of its top
KEPT = 0.78
"""The share of the period at which the end is half way down, so as to miss the next onset."""
_REACH = 6.0  # widths, beyond which a sample adds less than rounding
_ROWS = 256


def influence(weights: Real) -> Real:
    """How much an error in each value counts, where the frequencies near it have these weights."""
    turns = 2 * np.pi * np.arange(-int(_ONSET), int(_ONSET) + 1)
    reach = np.exp(-((turns / _ONSET) ** 2)) / np.maximum(abs(turns), 1)
    return np.maximum(weights, np.convolve(weights, reach)[len(reach) // 2 :][: len(weights)] / 2)


def continued(short: Frequencies, values: Complex, s: Complex, kept: float = KEPT) -> Complex:
    """`∫ h(t) exp(-st) dt` over a share of the period, for `s` with rising imaginary parts.

    `values (modes, n)` is the transform of the real `h` at the labels `s_k` of `short`. With
    `z = s_k - s`, a smooth step at `b` integrates a term of its series to `exp(z²/w² + z b)/z`.
    That is analytic in `s`, so no damping amplifies the error of the values.
    """
    period, upper = short.period, short.labels.imag > 0
    labels = np.concatenate([short.labels[upper][::-1].conj(), short.labels])
    values = np.concatenate([values[upper][::-1].conj(), values])
    out = np.empty((len(s), values.shape[1]), complex)
    for rows in (slice(first, first + _ROWS) for first in range(0, len(s), _ROWS)):
        ends = s[rows][[0, -1]].imag + _REACH * _ONSET / period * np.array([-1, 1])
        near = slice(*np.searchsorted(labels.imag, ends))
        z = period * (labels[near] - s[rows, None])
        z[abs(z) < 1e-8] = 1e-8
        steps = np.exp((z / _END + _END * kept) * (z / _END)), np.exp((z / _ONSET) ** 2 - z * _LEAD)
        out[rows] = ((steps[0] - steps[1]) / z) @ values[near]
    return out
