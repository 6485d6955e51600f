"""Where a response is solved for, and how its values at the wanted tones follow from those.

A solve and its check sample at different points, so that their difference shows the error of
this step along with that of the nodes. Values are `(rows, samples)` going in and
`(rows, frequencies)` coming out.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from wavebie.arrays import Complex, Index, Real

# The check of a tone is this much higher, so that it shows how far rounding in the frequency and
# in the operator moves the answer. That is what limits the accuracy at a resonance.
_DETUNING = 2e-15
_TAIL = 3  # last coefficients of a series, of which one or two may vanish by chance


@dataclass(frozen=True)
class Sampling:
    """One solve at each of the `frequencies`, which are in cycles per unit time and rise."""

    frequencies: tuple[float, ...]

    @property
    def wanted(self) -> Complex:
        """`s = -iω`."""
        return -2j * math.pi * np.array(self.frequencies)

    def points(self, checking: bool) -> Complex:
        """The values of `s` to solve at."""
        return self.wanted * (1 + _DETUNING * checking)

    def take(self, chosen: Index) -> tuple[Self, Index | slice]:
        """The same for some of the frequencies, and the samples that those need."""
        return replace(self, frequencies=tuple(self.frequencies[i] for i in chosen)), chosen

    def combine(self, values: Complex, lags: Real, checking: bool) -> Complex:
        """Each row is expected to go like `exp(-s lag)` times something that varies slowly."""
        return values

    def tail(self, values: Complex, lags: Real) -> Real:
        """For each row of the solve, the size of what its samples only just resolve."""
        return np.zeros(len(values))


@dataclass(frozen=True)
class Sweep(Sampling):
    """A Chebyshev series through `count` frequencies between `low` and `high`.

    The solve is at the zeros of `T_count`, and the check at those of the next, between them.
    Neither is at an end, which may have been chosen for being a resonance.
    """

    low: float
    high: float
    count: int

    def points(self, checking: bool) -> Complex:
        middle, half = (self.high + self.low) / 2, (self.high - self.low) / 2
        return -2j * math.pi * (middle + half * self._nodes(checking))

    def take(self, chosen: Index) -> tuple[Self, Index | slice]:
        return super().take(chosen)[0], slice(None)

    def combine(self, values: Complex, lags: Real, checking: bool) -> Complex:
        series = self._series(values, lags, checking)
        x = (2 * np.array(self.frequencies) - self.low - self.high) / (self.high - self.low)
        return series @ chebvander(x, series.shape[1] - 1).T * np.exp(-np.outer(lags, self.wanted))

    def tail(self, values: Complex, lags: Real) -> Real:
        return abs(self._series(values, lags, False)[:, -_TAIL:]).max(axis=1)

    def _nodes(self, checking: bool) -> Real:
        return chebpts1(self.count + checking)

    def _series(self, values: Complex, lags: Real, checking: bool) -> Complex:
        nodes = self._nodes(checking)
        slow = values * np.exp(np.outer(lags, self.points(checking)))
        return slow @ np.linalg.inv(chebvander(nodes, len(nodes) - 1)).T


@dataclass(frozen=True)
class Contour(Sampling):
    """The mean over `count` points of a circle of that `radius` round each `s`.

    At a resonance of a body's inside the equations are singular, but the field outside is
    analytic in `s`, so Cauchy's formula gives it from solves that keep clear of that point. The
    trapezoid rule adds the Taylor term of order `count`, with opposite signs in the two solves.
    """

    radius: float
    count: int

    def points(self, checking: bool) -> Complex:
        return (self.wanted[:, None] + self._offsets(checking)).ravel()

    def take(self, chosen: Index) -> tuple[Self, Index | slice]:
        rows = chosen[:, None] * self.count + np.arange(self.count)
        return super().take(chosen)[0], rows.ravel()

    def combine(self, values: Complex, lags: Real, checking: bool) -> Complex:
        return self.moment(values, lags, checking, 0)

    def moment(self, values: Complex, lags: Real, checking: bool, order: int) -> Complex:
        """The mean of the values times `(offset/radius)^order`; for order 1, residue/radius."""
        offsets = self._offsets(checking)
        weights = np.exp(np.outer(lags, offsets)) * (offsets / self.radius) ** order / self.count
        circles = values.reshape(len(values), len(self.frequencies), self.count)
        return np.einsum("rfj,rj->rf", circles, weights)

    def _offsets(self, checking: bool) -> Complex:
        """None is on the axis of real frequencies, where the next such resonance may be."""
        turns = (np.arange(self.count) + 0.25 + 0.5 * checking) / self.count
        return 1j * self.radius * np.exp(2j * math.pi * turns)
