"""Densities at the many frequencies of a long run, held as values on a few short series.

The lowest frequencies ring the longest, so the band may be in parts, each with its own period.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from wavebie.arrays import Complex, Real
from wavebie.physics.signals import Signal
from wavebie.synthesis.band_interpolant import BandInterpolant
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.ringing import Gate, continued

CROSSING = 6.0
"""How far a crossover reaches, in widths."""
_UNENDING = (0.0, math.inf), (0.0, 0.0)  # the extent and the blurs of a part with no gate


class Crossover(NamedTuple):
    """A step like erfc, at the angular `frequency` where one part takes over from another."""

    frequency: float
    width: float = math.inf

    def below(self, s: Complex) -> Complex:
        if math.isinf(self.frequency):
            return np.full(len(s), self.frequency > 0, complex)
        x = (-1j * s - self.frequency) / self.width
        near = abs(x.real) < CROSSING
        return np.where(near, erfc(np.where(near, x, 0)) / 2, x.real < 0)


BOTTOM, TOP = Crossover(-math.inf), Crossover(math.inf)


@dataclass(frozen=True)
class Part:
    """The densities between the frequencies `low` and `high`, as values on a series.

    They are `continued` under the `gate`. With no gate, they are on the run's own series.
    """

    series: Frequencies
    gate: Gate
    low: Crossover = BOTTOM
    high: Crossover = TOP

    def window(self, s: Complex) -> Complex:
        """Those of all parts sum to 1."""
        return self.high.below(s) - self.low.below(s)

    @property
    def extent(self) -> tuple[float, float]:
        """The times at which the gate opens and closes, from the origin of the series."""
        places = [self.series.period * step.place for step in self.gate]
        return min(places), max(places)

    @property
    def blurs(self) -> tuple[float, float]:
        """The time `P/width` of each of those two steps."""
        first, *_, last = sorted(self.gate, key=lambda step: step.place)
        return self.series.period / first.width, self.series.period / last.width

    def onset(self, digits: float) -> float:
        """The time before which it leaves `exp(-digits)` of the response, window included."""
        ringing = 1 / min(self.low.width, self.high.width)
        lead = 2 * math.sqrt(digits) * math.hypot(self.blurs[0], ringing)
        return self.series.origin + self.extent[0] - lead


@dataclass(frozen=True, eq=False)
class Sampled:
    """A part: which `rows` of all samples are its own, and the `middle` of its response."""

    interpolant: BandInterpolant
    rows: slice
    factors: Complex
    middle: float

    def gather(self, inverse: Complex, delay: float) -> Complex:
        """The transpose of `spread`, for this part and one delay."""
        plan, s, delay = self.interpolant.plan, self.interpolant.labels, delay + self.middle
        factors = self.factors * np.exp(-delay * plan.labels)
        return self.interpolant.gather(inverse * factors[:, None]) * np.exp(delay * s)[:, None]


@dataclass(frozen=True, eq=False)
class Continuation:
    """From the values of some parts, one after another, to the densities at any frequency.

    Parts with a gate are the response to an impulse, and are multiplied by the `signal`.
    """

    parts: tuple[Part, ...]
    signal: Signal

    @property
    def is_brief(self) -> bool:
        """Whether all of it has died away in a known time."""
        return all(part.gate for part in self.parts)

    def onset(self, digits: float) -> float:
        """Of densities that are brief; see `Part.onset`."""
        return min(part.onset(digits) for part in self.parts) + self.signal.support[0]

    def factors(self, plan: Frequencies) -> list[Complex]:
        """What each part is multiplied by at the labels of a plan, once it is continued."""
        if (found := self._factors.get(plan)) is None:
            common = plan.of_signal(self.signal, self.parts[0].series.origin)[:, 0]
            found = [p.window(plan.labels) * (common if p.gate else 1.0) for p in self.parts]
            self._factors[plan] = found
        return found

    @cached_property
    def _factors(self) -> dict[Frequencies, list[Complex]]:
        """Shots share them, and the transform of a long signal takes a while."""
        return {}

    def sampled(
        self, plan: Frequencies, values: Complex, accuracy: float, longer: float
    ) -> tuple[list[Sampled], Complex]:
        """Each part's interpolant, and the continued values `(all samples, ...)` for them.

        They also serve for what lasts so much `longer` than the densities.
        """
        ends = np.cumsum([part.series.count for part in self.parts])
        rows = zip(self.parts, np.split(values, ends[:-1]), self.factors(plan), strict=True)
        parts, samples, first = [], [], 0
        for part, own, factors in rows:
            (opens, closes), blurs = (part.extent, part.blurs) if part.gate else _UNENDING
            duration = closes - opens + longer
            interpolant = BandInterpolant(plan, duration, blurs, abs(factors), accuracy)
            s = interpolant.labels
            samples.append(
                continued(part.series, own, s, part.gate)
                if part.gate
                else own[np.searchsorted(plan.labels.imag, s.imag)]
            )
            run, first = slice(first, first + len(s)), first + len(s)
            parts.append(Sampled(interpolant, run, factors, opens + interpolant.middle))
        return parts, np.concatenate(samples) if samples[1:] else samples[0]

    def on(self, plan: Frequencies, values: Complex, accuracy: float) -> Complex:
        """The unknowns `(modes, ...)` at the labels of a plan."""
        return spread(*self.sampled(plan, values, accuracy, 0.0), np.zeros(1))


def spread(parts: Sequence[Sampled], samples: Complex, delays: Real) -> Complex:
    """From `(all samples, columns, ...)` to `(modes, columns, ...)`.

    There is one delay, or one for each column, by which it comes later than the densities.
    """
    plan, shots = parts[0].interpolant.plan, (..., *[None] * (samples.ndim - 2))
    out = np.zeros((plan.count, *samples.shape[1:]), complex)
    for part in parts:
        lags = delays + part.middle
        centred = samples[part.rows] * np.exp(np.outer(part.interpolant.labels, lags))[shots]
        factors = (plan.delays(lags) * part.factors[:, None])[shots]
        for rows, values in part.interpolant.spread(centred):
            if part is parts[0]:  # reading the zeros first would fault each page in twice
                np.multiply(values, factors[rows], out=out[rows])
            else:
                out[rows] += np.multiply(values, factors[rows], out=values)
    return out
