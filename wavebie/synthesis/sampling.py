"""Where a response is solved for, and how its values at the wanted tones follow from those.

A solve and its check sample at different points, so that their difference shows the error of
this step along with that of the nodes. Values are `(rows, samples)` going in and
`(rows, frequencies)` coming out.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.linear.rational import Rational

# The check of a tone is this much higher, so that it shows how far rounding in the frequency and
# in the operator moves the answer. That is what limits the accuracy at a resonance.
_DETUNING = 2e-15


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

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest `|s|` that may be solved at."""
        sizes = abs(self.points(True))
        return float(sizes.min()), float(sizes.max())

    def take(self, chosen: Index) -> tuple[Self, Index | slice]:
        """The same for some of the frequencies, and the samples that those need."""
        return replace(self, frequencies=tuple(self.frequencies[i] for i in chosen)), chosen

    def combine(self, values: Complex, lags: Real, checking: bool) -> Complex:
        """Each row is expected to go like `exp(-s lag)` times something that varies slowly."""
        return values

    def interpolation_error(self, values: Complex, lags: Real) -> Real:
        """At each frequency, what `combine` is likely to miss in the solve's worst row."""
        return np.zeros(len(self.frequencies))

    def slope(self, values: Complex, lags: Real) -> Real:
        """`|f ∂/∂f|` of the part that is known to come from poles, in the solve's worst row."""
        return np.zeros(len(self.frequencies))


@dataclass(frozen=True)
class Sweep(Sampling):
    """A rational function through some frequencies, which stands for all from `low` to `high`.

    `fits` has the solve's and then the check's. Their poles are the resonances in that range.
    """

    low: float
    high: float
    fits: tuple[Rational, Rational]
    complete: bool = False
    """Whether they hold between the `frequencies` too, and so have every resonance."""

    def points(self, checking: bool) -> Complex:
        return Sampling(tuple(self.fits[checking].nodes)).points(checking)

    @property
    def span(self) -> tuple[float, float]:
        return 2 * math.pi * self.low, 2 * math.pi * self.high

    def take(self, chosen: Index) -> tuple[Self, Index | slice]:
        return super().take(chosen)[0], slice(None)

    def combine(self, values: Complex, lags: Real, checking: bool) -> Complex:
        slow = self.without_lags(values, lags, checking)
        return slow @ self.matrices[checking] * np.exp(-np.outer(lags, self.wanted))

    def interpolation_error(self, values: Complex, lags: Real) -> Real:
        slow = self.without_lags(values, lags, False)
        return self.fits[0].error(slow, np.array(self.frequencies))

    def slope(self, values: Complex, lags: Real) -> Real:
        sizes, at = abs(self.residues(values, lags, False)).max(axis=0), np.array(self.frequencies)
        return at * (sizes / abs(at[:, None] - self.poles[0]) ** 2).sum(axis=1)

    def without_lags(self, values: Complex, lags: Real, checking: bool) -> Complex:
        return values * np.exp(np.outer(lags, self.points(checking)))

    def residues(self, values: Complex, lags: Real, checking: bool) -> Complex:
        """`(rows, poles)`, with the phase of the lags left out."""
        matrix = self.fits[checking].residue_matrix(self.poles[checking])
        return self.without_lags(values, lags, checking) @ matrix

    @cached_property
    def poles(self) -> tuple[Complex, Complex]:
        """Those of the solve that make a peak within the range, and the check's nearest to each."""
        first, second = (fit.poles for fit in self.fits)
        # Those that are further off than the samples are apart only stand in for echoes.
        narrow = abs(first.imag) < (self.high - self.low) / len(self.fits[0].nodes)
        first = first[narrow & (first.real >= self.low) & (first.real < self.high)]
        second = np.append(second, 0.0)  # far from all, for a check that has no pole
        return first, second[abs(first[:, None] - second).argmin(axis=1)]

    @cached_property
    def matrices(self) -> list[Complex]:
        """`(samples, frequencies)`, for the solve and for the check."""
        return [fit.matrix(np.array(self.frequencies)) for fit in self.fits]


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
