"""From the response to an impulse over a short time to that at any frequency.

Outside a body that rings briefly, the densities that an impulse leaves soon die away. A series
with a short period then holds them, however long the signal is and however far the receivers are.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.synthesis.frequency import Frequencies


class Step(NamedTuple):
    """`height` up to a share `place` of the period, and zero after it.

    It is smoothed by the Gaussian `exp(-(width t/2P)²)`.
    """

    height: float
    place: float
    width: float


Gate = tuple[Step, ...]
"""A window in time: the sum of some steps, whose heights add up to zero."""

# The end is soft, or the slow tail that every wave has in the plane would be cut into higher
# frequencies.
_ONSET, _END = 100.0, 40.0
_LEAD = 0.085  # of the period, for the onset to come within 1e-9 of its top
_KEPT = 0.78  # of the period, where the end is half way down, so as to miss the next onset
_REACH = 6.0  # widths, beyond which a sample adds less than rounding
_ROWS = 128

WHOLE: Gate = Step(1, _KEPT, _END), Step(-1, -_LEAD, _ONSET)
"""Passes a response that has died away."""
LEAD: Gate = Step(1, -_LEAD, _ONSET), Step(-1, -_LEAD - 0.05, _ONSET)
"""Passes what wraps round from the period before, where `WHOLE` cuts it as it opens."""
LATER: Gate = Step(1, -_LEAD, _ONSET), Step(-1, 0.002 - _LEAD, _ONSET)
"""Added to `WHOLE`, it opens so much later that it loses over twice as much of the onset."""
MARGIN = int(_REACH * _ONSET / (2 * np.pi)) + 1
"""How many frequencies on either side a gate draws on."""


def ending(share: float, height: float = 1.0) -> Gate:
    """What `WHOLE` passes over its last such share of the period, times `height`."""
    return Step(height, _KEPT, _END), Step(-height, _KEPT - share, _END)


def spare_blur(plan: Frequencies, period: float) -> float:
    """By what time a gate over this period may be blurred further; zero if it is too long already.

    What it passes before the origin comes back at the end of the run, amplified. A solve and its
    check get that with the same sign, so it must die out between the run's end and its period.
    """
    room = plan.period - (plan.end - plan.origin) - _LEAD * period
    blur = max(room, 0.0) / (2 * math.sqrt(max(plan.damping * plan.period, 1.0)))
    return math.sqrt(max(blur**2 - (period / _ONSET) ** 2, 0.0))


def spreading(period: float, ratio: float) -> float:
    """How far in angular frequency the gate spreads an error before it is `ratio` times smaller."""
    turns = 2 * np.pi * np.arange(1, MARGIN)
    return 2 * np.pi * int((ratio * _spread(turns) > 1).sum()) / period


def _spread(turns: Real) -> Real:
    return np.exp(-((turns / _ONSET) ** 2)) / np.maximum(abs(turns), 1)


def influence(weights: Real) -> Real:
    """How much an error in each value counts, where the frequencies near it have these weights."""
    reach = _spread(2 * np.pi * np.arange(-int(_ONSET), int(_ONSET) + 1))
    return np.maximum(weights, np.convolve(weights, reach)[len(reach) // 2 :][: len(weights)] / 2)


def continued(short: Frequencies, values: Complex, s: Complex, gate: Gate = WHOLE) -> Complex:
    """`∫ gate(t) h(t) exp(-st) dt`, `(len(s), ...)`, for `s` with rising imaginary parts.

    `values (modes, ...)` is the transform of the real `h` at the labels `s_k` of `short`. With
    `z = s_k - s`, a smooth step at `b` integrates a term of its series to `exp(z²/w² + z b)/z`.
    That is analytic in `s`, so no damping amplifies the error of the values.
    """
    period, flat = short.period, values.reshape(short.count, -1)
    mirrored = np.flatnonzero(short.labels.imag > 0)[:MARGIN][::-1]
    labels = np.concatenate([short.labels[mirrored].conj(), short.labels])
    flat = np.concatenate([flat[mirrored].conj(), flat])
    reach = _REACH * max(step.width for step in gate) / period
    out = np.empty((len(s), flat.shape[1]), complex)
    for rows in (slice(first, first + _ROWS) for first in range(0, len(s), _ROWS)):
        omega = s[rows].imag
        near = slice(*np.searchsorted(labels.imag, [omega[0] - reach, omega[-1] + reach]))
        z = np.subtract(labels[near], s[rows, None], dtype=complex) * period
        z[z == 0] = 1e-100
        steps, small = _steps(gate, z, np.exp), abs(z) < 1
        steps[small] = _steps(gate, z[small], np.expm1)  # their ones cancel
        np.matmul(steps / z, flat[near], out=out[rows])
    return out.reshape(len(s), *values.shape[1:])


def _steps(gate: Gate, z: Complex, exp: Callable[[Complex], Complex]) -> Complex:
    heights: dict[tuple[float, float], float] = {}
    for height, place, width in gate:
        heights[place, width] = heights.get((place, width), 0.0) + height
    terms = [h * exp(z * (z / w**2 + place)) for (place, w), h in heights.items() if h]
    return np.sum(terms, axis=0)
