"""Overlapping parts of a band of frequencies, each of which can have its own nodes.

A change of nodes from one frequency to the next would be an error that is not smooth in `s`, which
the damping amplifies. So the solves are blended by windows that are analytic and sum to 1.
"""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import erfc

from wavebie.arrays import Complex
from wavebie.physics.signals import Signal
from wavebie.synthesis.frequency import Frequencies

# A window rings like exp(-(width t/2)²), and what rings before the origin comes back at the end of
# the period, amplified. This is width × t for the time between the end of the run and that.
_RINGING = 5.0
# Off the axis a window grows like exp((σ/width)²), so it is at least so many times σ wide.
_DAMPINGS = 1.5
BLEND, FADE = 2.0, 3.4
"""How far a window reaches past its middle, in widths: between two solves, whose difference is
small, and where nothing follows."""


@dataclass(frozen=True)
class Subband(Frequencies):
    """`count` frequencies of a longer series, from number `first` on. It gives no sum in time."""

    first: int = 0
    impulse: bool = False
    """Whether an impulse at `t = 0` takes the place of every signal."""
    whole: int = 0
    """The number of frequencies in that series."""

    @cached_property
    def labels(self) -> Complex:
        steps = np.arange(self.first, self.first + self.count, dtype=complex) + self.offset
        return self.damping + 2j * math.pi / self.period * steps

    @property
    def top(self) -> float:
        return 2 * math.pi * (self.first + self.count) / self.period

    @property
    def series_top(self) -> float:
        return 2 * math.pi * self.whole / self.period

    @property
    def run(self) -> slice:
        return slice(self.first, self.first + self.count)

    def of_signal(self, signal: Signal, lag: float = 0.0) -> Complex:
        if self.impulse:
            return np.exp(self.labels * (self.origin - lag))[:, None]
        return super().of_signal(signal, lag)


@dataclass(frozen=True)
class Window:
    """1 from the frequency `low` to `high`, with a step like erfc at each."""

    low: float = -math.inf
    high: float = math.inf
    width: float = 1.0
    reach: float = BLEND
    """Of the upper step."""

    def __call__(self, s: Complex) -> Complex:
        return self._below(s, self.high, self.reach) - self._below(s, self.low, BLEND)

    def _below(self, s: Complex, edge: float, reach: float) -> Complex:
        beyond = (s.imag - edge) / self.width
        near = abs(beyond) < reach
        step = erfc(np.where(near, beyond - 1j * s.real / self.width, 0)) / 2
        return np.where(near, step, beyond < 0)


def window_width(plan: Frequencies) -> float:
    """In angular frequency."""
    return max(_RINGING / (plan.period - (plan.end - plan.origin)), _DAMPINGS * plan.damping)


def split(plan: Frequencies, edges: list[float]) -> list[tuple[Subband, Window]]:
    """The parts up to each of these rising frequencies, and their windows.

    Nothing is kept above the last edge, which may be infinite.
    """
    width, spacing = window_width(plan), 2 * math.pi / plan.period
    whole, parts = replace(Subband(**asdict(plan)), whole=plan.count), []
    for low, high in pairwise([-math.inf, *edges]):
        window = Window(low, high, width, FADE if high == edges[-1] else BLEND)
        ends = np.array([low - BLEND * width, high + window.reach * width]) / spacing - plan.offset
        first, stop = np.ceil(ends).clip(0, plan.count).astype(int).tolist()
        parts.append((replace(whole, first=first, count=stop - first), window))
    return parts
