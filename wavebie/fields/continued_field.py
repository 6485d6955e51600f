"""The field of densities that a `Continuation` gives, without forming them at every frequency.

The potentials are evaluated at the samples of a `BandInterpolant`, and interpolated with the travel
time to each point taken out. Nothing is cut off, so the tail that a wave has in the plane is kept.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Real, Values
from wavebie.fields.discretisation import Discretisation
from wavebie.fields.field import Field
from wavebie.synthesis.continuation import Continuation, Sampled, spread
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.tones import Tones

_SLACK = 0.4  # of the shortest period: points whose delays differ by that are summed together


@dataclass(frozen=True)
class BandSamples(Tones):
    """Some points on the line of a series' labels, with its window in time."""

    def horizon(self, c: float) -> float:
        return c * (self.end - self.origin)


@dataclass(frozen=True, eq=False)
class ContinuedField:
    """Called like a `Field` on `plan`. `values` are the unknowns of the continuation's parts."""

    discretisation: Discretisation
    plan: Frequencies
    continuation: Continuation
    values: Complex
    accuracy: float
    compiled: bool

    def __call__(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        delays = self._delays(points)
        if inverse is None:
            parts, field = self._by_mode
            samples = field(points, None, plain_depth).swapaxes(0, 1)
            return spread(parts, samples, delays).swapaxes(0, 1)
        (parts, field), out = self._in_time, np.empty((len(points), inverse.shape[1]))
        groups = (delays - delays.min(initial=math.inf)) // self._slack
        for here in (groups == group for group in np.unique(groups)):
            few = np.vstack([part.gather(inverse, delays[here].min()) for part in parts])
            out[here] = field(points[here], few, plain_depth)
        return out

    @cached_property
    def _by_mode(self) -> tuple[list[Sampled], Field]:
        return self._sampled(0.0)

    @cached_property
    def _in_time(self) -> tuple[list[Sampled], Field]:
        return self._sampled(self._slack)

    @property
    def _slack(self) -> float:
        return _SLACK * self.continuation.parts[0].series.period

    def _sampled(self, slack: float) -> tuple[list[Sampled], Field]:
        """For points whose delays are known to within `slack`."""
        plan, problem = self.plan, self.discretisation.problem
        # A loss gives the kernels singularities of its own, which may be close to the labels.
        lossless = all(medium.is_lossless for medium in problem.media)
        crossing = 2 * self._disk[1] / problem.speeds[0] if lossless else math.inf
        parts, unknowns = self.continuation.sampled(
            plan, self.values, self.accuracy, crossing + slack
        )
        labels = np.concatenate([part.interpolant.labels for part in parts])
        samples = BandSamples(plan.origin, plan.end, tuple(labels.tolist()), plan.modes().top)
        field = self.discretisation.field(samples, unknowns, self.accuracy)
        field.compiled = self.compiled
        return parts, field

    @cached_property
    def _disk(self) -> tuple[complex, float]:
        """The centre and the radius of one that holds the walls."""
        scene = self.discretisation.problem.scene
        centre = sum(scene.box) / 2
        return centre, float(abs(self.discretisation.nodes.points + scene.reference - centre).max())

    def _delays(self, points: Complex) -> Real:
        """From that disk. Well beyond the end of the run the field is zero, and has none."""
        (centre, radius), c = self._disk, self.discretisation.problem.c
        latest = self.plan.end - self.plan.origin + 4 * radius / c
        return ((abs(points - centre) - radius) / c).clip(0, latest)
