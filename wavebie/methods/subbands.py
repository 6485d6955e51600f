"""Overlapping parts of a band of frequencies, each of which can have its own nodes.

A change of nodes from one frequency to the next would be an error that is not smooth in `s`, which
the damping amplifies. So the solves are blended by windows that are analytic and sum to 1.
"""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import erfc

from wavebie.arrays import Complex
from wavebie.methods.frequency import Frequencies

# A window rings like exp(-(width t/2)²), and what rings before the origin comes back at the end of
# the period, amplified. This is width × t for the time between the end of the run and that.
_RINGING = 5.0
BLEND, FADE = 2.0, 3.4
"""How far a window reaches past its middle, in widths: between two solves, whose difference is
small, and where nothing follows."""


@dataclass(frozen=True)
class Subband(Frequencies):
    """`count` frequencies of a longer series, from number `first` on. It gives no sum in time."""

    first: int = 0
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


def window_width(plan: Frequencies) -> float:
    """In angular frequency."""
    return _RINGING / (plan.period - (plan.end - plan.origin))


def split(plan: Frequencies, edges: list[float]) -> list[tuple[Subband, Complex]]:
    """The parts up to each of these rising frequencies, and their windows.

    Nothing is kept above the last edge, which may be infinite.
    """
    width, s = window_width(plan), plan.labels
    below = [np.zeros(plan.count, complex)]
    for edge in edges:
        reach, beyond = FADE if edge == edges[-1] else BLEND, (s.imag - edge) / width
        window = erfc(np.where(abs(beyond) < reach, beyond - 1j * plan.damping / width, 0)) / 2
        below.append(np.where(abs(beyond) < reach, window, beyond < 0))
    whole, parts = Subband(**asdict(plan), whole=plan.count), []
    for window in np.diff(below, axis=0):
        first, last = np.flatnonzero(window)[[0, -1]].tolist()
        part = replace(whole, first=first, count=last + 1 - first)
        parts.append((part, window[part.run]))
    return parts
