"""The modes of steady tones: one complex amplitude at each of some frequencies."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Index, Real, Values
from wavebie.operators.modes import FrequencyModes
from wavebie.physics.signals import Signal, Tone
from wavebie.synthesis.transform import Transform


@dataclass(frozen=True)
class Tones(Transform):
    """Fields `Re U exp(st)` that last for all time, with each `s` at or near `-iω`.

    The tables of the kernels are made for `|s|` up to `top`. For `index`, see `FrequencyModes`.
    """

    s: tuple[complex, ...]
    top: float
    index: tuple[complex, ...] | None = None

    @classmethod
    def at(cls, s: Complex, top: float, index: Complex | None = None) -> Tones:
        return cls(
            0.0, 0.0, tuple(s.tolist()), top, None if index is None else tuple(index.tolist())
        )

    @cached_property
    def labels(self) -> Complex:
        return np.array(self.s, complex)

    @property
    def count(self) -> int:
        return len(self.s)

    def modes(self) -> FrequencyModes:
        index = None if self.index is None else np.array(self.index, complex)
        return FrequencyModes(self.labels, self.top, index)

    def take(self, rows: Index | slice) -> Tones:
        modes = self.modes()[rows]
        return Tones.at(modes.s, modes.top, modes.index)

    def of_signal(self, signal: Signal, lag: float = 0.0) -> Complex:
        """A signal that is no `Tone` is an amplitude along a wall, and has no time in it."""
        s = self.labels[:, None]
        amplitude = signal.phasor(s) if isinstance(signal, Tone) else signal(np.zeros(1))
        return self.delays(np.array([lag])) * amplitude

    def delays(self, lags: Real) -> Complex:
        return np.exp(-np.outer(self.labels, lags))

    def to_diagonal(self, values: Values) -> Complex:
        return values

    def from_diagonal(self, values: Complex) -> Complex:
        return values

    def inverse(self, times: Real) -> Complex:
        return self.delays(-times)

    def horizon(self, c: float) -> float:
        return math.inf
