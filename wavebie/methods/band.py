"""Some neighbouring tones that were solved on the same nodes, with their check."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.methods.expansion import Expansion
from wavebie.methods.sampling import Sampling
from wavebie.methods.tones import Tones
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave


@dataclass(frozen=True, eq=False)
class Band:
    """The modes of the two expansions are the points of `sampling`."""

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
            tones = Tones.at(whole.transform.labels[rows], whole.transform.top)
            return replace(whole, transform=tones, unknowns=whole.unknowns[rows], shared=None)

        return Band(sampling, part(self.primary), part(self.check))

    def field(self, points: Complex) -> Complex:
        """The field of the layers, `(points, frequencies)`."""
        lags = travel_times(self.primary.problem, points)
        return self.sampling.combine(self.primary.field(points), lags, False)


def travel_times(problem: Problem, points: Complex) -> Real:
    """The delay from the sources to these points that is spent far from the scene.

    Without its phase, the field of a distant source or receiver varies as slowly with the
    frequency as a near one's. Over a ground there is no one such delay.
    """
    scene = problem.scene
    if problem.ground:
        return np.zeros(len(points))
    centre = sum(scene.box) / 2
    ways = [
        float(source.path(np.array(centre)))
        if isinstance(source, PlaneWave)
        else max(abs(source.position - centre) - scene.size, 0.0)
        for source in problem.sources
    ]
    return (min(ways, default=0.0) + np.maximum(abs(points - centre) - scene.size, 0)) / problem.c
