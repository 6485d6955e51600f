"""A pair of solves for some tones, and what comes of it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Mask, Real
from wavebie.planning import costs, thresholds
from wavebie.planning.costs import Cost
from wavebie.planning.meshing import Meshing
from wavebie.planning.setup import Setup
from wavebie.synthesis.sampling import Contour, Sampling, Sweep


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
    may_ring: bool = False
    """Whether the scene may have sharp resonances, which test sources must look for."""
    misfit: float = math.inf
    """For a sweep, the relative error that its fit aims at."""
    fills_bands: bool = False
    """Whether it is a sweep that adds the tones which the energy in a band needs."""

    @property
    def frequencies(self) -> Real:
        return np.array(self.sampling.frequencies)

    @property
    def remedy(self) -> str:
        """What it does better than the attempt before it."""
        if isinstance(self.sampling, Contour):
            return "beside a false resonance"
        if self.history or self.fills_bands:
            return "the nodes and the sweep" if self.fills_bands else "the nodes"
        return "the fit between tones" if isinstance(self.sampling, Sweep) else "tone by tone"

    @property
    def top(self) -> float:
        return self.sampling.span[1]

    def cost(self, checking: bool) -> Cost:
        layouts, counts = self.meshings[checking].layouts, self.counts[checking]
        s = abs(self.sampling.points(checking))
        if self.solver == "dense":
            return costs.dense(layouts, counts, len(s))
        if self.solver == "iterative":
            return costs.iterative(
                layouts,
                counts,
                len(s),
                costs.tone_steps(layouts, counts, s.max()),
                1,
                self.may_ring,
            )
        return costs.hierarchical(layouts.problem, counts, len(s), s.max() / layouts.problem.c)

    @property
    def seconds(self) -> float:
        """On one core, with the measurement of the error."""
        nodes, samples = sum(map(sum, self.counts)), len(self.sampling.points(False))
        solves = self.cost(False).seconds + self.cost(True).seconds
        measuring = costs.measuring_modes(self.setup, nodes, samples, 0)
        outputs = costs.tone_outputs(self.setup, len(self.sampling.frequencies))
        if not isinstance(self.sampling, Sweep):
            return solves + measuring + outputs
        return solves + costs.sweeping(measuring, nodes, samples) + outputs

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
        how = {Sweep: "a sweep of ", Contour: "a contour round "}.get(type(self.sampling), "")
        return f"{how}{tones_text(self.frequencies)} on {sum(self.counts[0]):,} nodes"


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """What a task has shown at each of its frequencies. Errors are those of the worst shot."""

    sampling: Sampling
    """As it was solved, with the samples that a sweep took and the tones that it added."""
    errors: Real
    space: Real
    series: Real
    rounding: Real
    has_pole: Mask
    """Where a contour holds a resonance of the field itself."""
    singular: Mask
    """Where the equations are nearly singular, and the field is not known to be."""
    resonant: Mask
    """Where the field itself is."""
    alone: Mask
    """Where a sweep shows signs of either, which only a solve of that tone can tell apart."""
    blurred: bool
    """Whether a band's energy depends on a peak that is not yet located."""


def tones_text(frequencies: Real) -> str:
    """Rising frequencies, for a message."""
    if len(frequencies) == 1:
        return f"the frequency {frequencies[0]:.10g}"
    return f"{len(frequencies):,} frequencies from {frequencies[0]:.6g} to {frequencies[-1]:.6g}"
