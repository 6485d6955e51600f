"""A pair of solves for some tones, and what comes of it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebie.arrays import Mask, Real
from wavebie.estimate.tones import ToneMeasurement
from wavebie.methods.band import Band
from wavebie.methods.sampling import Sampling
from wavebie.resolution import costs, thresholds
from wavebie.resolution.costs import Cost
from wavebie.resolution.meshing import Meshing
from wavebie.resolution.setup import Setup


@dataclass(frozen=True, eq=False)
class Task:
    """Two solves of some tones. `meshings` and `counts` have the solve's and then the check's."""

    setup: Setup
    """Without the snapshots, unless they are of these tones."""
    sampling: Sampling
    meshings: tuple[Meshing, Meshing]
    counts: tuple[tuple[int, ...], tuple[int, ...]]
    level: float
    solver: str = "dense"
    history: tuple[tuple[float, float], ...] = ()
    """The factor on the nodes and the error, of the attempts before it."""
    stalls: int = 0
    allowance: float = math.inf
    """Seconds of the cost model that are left for this task and those that follow from it."""
    resonant: bool = False
    """Whether the field itself is known to have a resonance here."""

    @property
    def frequencies(self) -> Real:
        return np.array(self.sampling.frequencies)

    def cost(self, checking: bool) -> Cost:
        layouts, counts = self.meshings[checking].layouts, self.counts[checking]
        s = abs(self.sampling.points(checking))
        if self.solver == "dense":
            return costs.dense(layouts, counts, len(s))
        if self.solver == "iterative":
            return costs.iterative(
                layouts, counts, len(s), costs.tone_steps(layouts, counts, s.max()), 1
            )
        return costs.hierarchical(layouts.problem, counts, len(s), s.max() / layouts.problem.c)

    @property
    def seconds(self) -> float:
        """On one core, with the measurement of the error."""
        nodes, samples = sum(map(sum, self.counts)), len(self.sampling.points(False))
        solves = self.cost(False).seconds + self.cost(True).seconds
        return solves + costs.measuring_modes(self.setup, nodes, samples, 0)

    @property
    def largest(self) -> Cost:
        return max(self.cost(False), self.cost(True), key=Cost.memory)

    @property
    def kept(self) -> float:
        """Bytes for its unknowns, of which a result makes a padded copy."""
        rows = len(self.sampling.points(False)) * len(self.setup.shots)
        return 100.0 * sum(self.counts[0]) * rows

    def stalled_at(self, error: float) -> bool:
        """Whether this error is hardly below that of the attempt before."""
        share = thresholds.MINOR if self.resonant else thresholds.STALLED
        return bool(self.history) and error > share * self.history[-1][1]

    def describe(self) -> str:
        return f"{tones_text(self.frequencies)} on {sum(self.counts[0]):,} nodes"


@dataclass(frozen=True, eq=False)
class Outcome:
    """A solved band, with its `errors` at each frequency: those of the worst shot."""

    band: Band
    by_shot: list[ToneMeasurement]
    shot_errors: Real
    """`(shots, frequencies)`."""
    singular: Mask
    """Where the equations are nearly singular, and the field is not known to be."""
    resonant: Mask
    """Where the field itself is."""

    @property
    def errors(self) -> Real:
        return self.shot_errors.max(axis=0)

    @property
    def found(self) -> ToneMeasurement:
        """With the largest error of each cause, over the shots."""
        causes = {
            name: np.max([getattr(shot, name) for shot in self.by_shot], axis=0)
            for name in ("space", "series", "rounding", "has_pole")
        }
        return replace(self.by_shot[0], **causes)


def tones_text(frequencies: Real) -> str:
    """Rising frequencies, for a message."""
    if len(frequencies) == 1:
        return f"the frequency {frequencies[0]:.10g}"
    return f"{len(frequencies):,} frequencies from {frequencies[0]:.6g} to {frequencies[-1]:.6g}"
