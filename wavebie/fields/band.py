"""Some neighbouring tones that were solved on the same nodes, with their check."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.fields.discretisation import Discretisation
from wavebie.fields.expansion import Expansion
from wavebie.fields.ground import has_endless_layer
from wavebie.geometry.graph.network import OUTER
from wavebie.green.choice import greens_of
from wavebie.green.protocol import FarFieldSeries
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave
from wavebie.synthesis.sampling import Sampling
from wavebie.synthesis.tones import Tones


@dataclass(frozen=True, eq=False)
class Band:
    """The modes of the two expansions are the points of `sampling`.

    Their fields lack what the ground reflects of the sources; `free_field` has that.
    """

    sampling: Sampling
    primary: Expansion
    check: Expansion

    @property
    def shots(self) -> list[Band]:
        """One for each of the problem's shots."""
        pairs = zip(self.primary.shots, self.check.shots, strict=True)
        return [Band(self.sampling, *pair) for pair in pairs]

    def take(self, chosen: Index) -> Band:
        """The same for some of its frequencies."""
        if len(chosen) == len(self.sampling.frequencies):
            return self
        sampling, rows = self.sampling.take(chosen)

        def part(whole: Expansion) -> Expansion:
            assert isinstance(whole.transform, Tones)
            tones = whole.transform.take(rows)
            return replace(whole, transform=tones, unknowns=whole.unknowns[rows], shared=None)

        return Band(sampling, part(self.primary), part(self.check))

    def field(self, points: Complex) -> Complex:
        """The field of the layers, `(points, frequencies)`."""
        return self.sampling.combine(self.primary.field(points), self.lags(points), False)

    def far_field(self) -> FarFieldSeries:
        problem, (centre, radius) = self.primary.problem, self.circle
        sources = [source for source, region in problem.sources_by_region if region == OUTER]
        top = abs(self.sampling.points(True)).max()
        # With no nodes there is nothing to expand, and a small circle takes the fewest orders.
        radius = radius or problem.c / top
        return greens_of(problem)[OUTER].far_field((centre, radius), top, sources)

    def lags(self, points: Complex) -> Real:
        return self.circle.lags(self.primary.problem, points)

    @cached_property
    def circle(self) -> Circle:
        return Circle.round(self.check.discretisation)


def echoing_points(problem: Problem) -> Complex:
    """Those of the curves and the ends of the ground's patches, from where echoes come.

    An absorbing ground with neither answers only below the sources. There are none if the ground's
    mirror is all there is.
    """
    ground, outlines = problem.ground, problem.scene.outlines
    points = [np.empty(0, complex), *(each.points + each.curve.origin for each in outlines)]
    if ground:
        points += [np.array([each.start, each.stop]) + 1j * ground.y for each in ground.patches]
    if not any(map(len, points)) and has_endless_layer(problem):
        return np.array(problem.singular_points, complex)
    return np.concatenate(points)


class Circle(NamedTuple):
    """One that holds all nodes and their images in a ground, but for an endless ground's own.

    What that reflects comes with the waves that it is reflected from, and is no later echo.
    """

    centre: complex
    radius: float

    @classmethod
    def round(cls, discretisation: Discretisation) -> Circle:
        problem = discretisation.problem
        points = discretisation.nodes.points + problem.scene.reference
        if has_endless_layer(problem):
            points = echoing_points(problem)
        if not len(points):
            return cls(sum(problem.scene.box) / 2, 0.0)
        x, y = ((part.min() + part.max()) / 2 for part in (points.real, points.imag))
        centre = complex(x, problem.ground.y if problem.ground else y)
        return cls(centre, float(abs(points - centre).max()))

    def lags(self, problem: Problem, points: Complex) -> Real:
        """The middle of the times that a wave takes from the sources to the points, by the walls.

        Without its phase, the field of a distant source or receiver varies as slowly with the
        frequency as a near one's.
        """
        return self.source_lag(problem) + self._way(points) / problem.c

    def source_lag(self, problem: Problem) -> float:
        """The middle of the times at which the sources' waves reach the walls."""
        ways = [
            source.path(np.array(self.centre))
            if isinstance(source, PlaneWave)
            else self._way(np.array(source.position))
            for source in problem.sources
        ]
        travel = float(min(ways, default=0.0) + max(ways, default=0.0)) / (2 * problem.c)
        return travel + sum(problem.tone_delays) / 2

    def _way(self, points: Complex) -> Real:
        """Halfway between the least and the greatest distance from each point to the disk."""
        distance = abs(points - self.centre)
        return np.maximum(distance, (distance + self.radius) / 2)
