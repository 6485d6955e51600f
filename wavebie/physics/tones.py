"""Signals with a carrier, which start at `t = 0`: a sine, a burst and a chirp."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Real
from wavebie.enclosure import Partition
from wavebie.physics.panels import fade
from wavebie.physics.signals import Signal

CHIRP_FADE = 0.1
"""The share of a chirp over which each end fades."""
_RAMP_PANELS = 8

WINDOWS: dict[str, Callable[[Real], Real]] = {
    "hann": lambda u: np.sin(math.pi * u) ** 2,
    # Six standard deviations on each side: the cut, at 1.5e-8, is below the default tolerance.
    "gaussian": lambda u: np.exp(-((12 * (u - 0.5)) ** 2) / 2),
    "rectangle": np.ones_like,
}
"""Functions of the share `u` of a burst that has passed."""


def rise(t: Real, length: float) -> Real:
    """0 up to `t = 0` and 1 from `length` on, to 1e-12: `erfc(5 - 10 t / length) / 2`."""
    return fade(-t, -length, length)


@dataclass(frozen=True)
class Sine(Signal):
    """`sin(2π frequency t)`, which rises to its full amplitude in `ramp` cycles."""

    frequency: float
    ramp: float = 4.0

    def __call__(self, t: Real) -> Real:
        cycles = self.frequency * t
        envelope = rise(cycles, self.ramp) if self.ramp else 1.0
        return np.where(t >= 0, envelope * np.sin(2 * math.pi * cycles), 0.0)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def partition(self, start: float, stop: float, needed: float) -> Partition:
        ramp = np.linspace(0, self.ramp / self.frequency, _RAMP_PANELS + 1)
        return Partition(np.unique(np.append(ramp, [start, stop]).clip(start, stop)))


@dataclass(frozen=True)
class Burst(Signal):
    """`sin(2π frequency t)` for so many cycles, under one of `WINDOWS`."""

    frequency: float
    cycles: float
    window: str = "hann"

    def __call__(self, t: Real) -> Real:
        u = self.frequency * t / self.cycles
        envelope = np.where((u >= 0) & (u <= 1), WINDOWS[self.window](u.clip(0, 1)), 0.0)
        return envelope * np.sin(2 * math.pi * self.frequency * t)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, self.cycles / self.frequency


@dataclass(frozen=True)
class Chirp(Signal):
    """`sin(2π t (first + (last - first) t / (2 duration)))`, faded at both ends."""

    first: float
    last: float
    duration: float

    def __call__(self, t: Real) -> Real:
        inside, ends = t.clip(0, self.duration), CHIRP_FADE * self.duration
        cycles = inside * (self.first + (self.last - self.first) * inside / (2 * self.duration))
        envelope = rise(inside, ends) * rise(self.duration - inside, ends)
        return np.where(t == inside, envelope * np.sin(2 * math.pi * cycles), 0.0)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, self.duration
