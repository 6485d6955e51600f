"""Which tones are solved together, on what nodes, and what to try where they fall short."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wavebie.arrays import Index, Mask, Real
from wavebie.estimate.tones import ToneMeasurement
from wavebie.methods.ground import has_endless_layer
from wavebie.methods.sampling import Contour, Sampling, Sweep
from wavebie.resolution import costs, heuristics, thresholds, tones
from wavebie.resolution.costs import Cost
from wavebie.resolution.meshing import Meshing
from wavebie.resolution.setup import Setup
from wavebie.solver.planner import Stop

_NARROWER = 0.25  # a contour that stalls may pass near a true resonance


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
        return 100.0 * sum(self.counts[0]) * len(self.sampling.points(False))

    def describe(self) -> str:
        return f"{tones_text(self.frequencies)} on {sum(self.counts[0]):,} nodes"


def tones_text(frequencies: Real) -> str:
    """Rising frequencies, for a message."""
    if len(frequencies) == 1:
        return f"the frequency {frequencies[0]:.10g}"
    return f"{len(frequencies):,} frequencies from {frequencies[0]:.6g} to {frequencies[-1]:.6g}"


class TonePlanner:
    """Makes tasks, and runs none. `fits` says whether there is the memory for a cost."""

    too_large = "lower the highest frequency, loosen the tolerance"

    def __init__(self, setup: Setup, fits: Callable[[Cost], bool], patient: bool = False) -> None:
        """If `patient`, a time limit takes the place of the solver's own."""
        self.setup, self._fits, self._patient = setup, fits, patient

    def first(self) -> list[Task]:
        """Tones that are drawn get their own tasks, since pixels ask for more nodes."""
        outputs, tasks = self.setup.outputs, []
        every = tones.every_frequency(self.setup)
        drawn = np.isin(every, outputs.frames.times if outputs.frames else [])
        plain = replace(self.setup, outputs=replace(outputs, frames=None))
        for setup, frequencies in ((self.setup, every[drawn]), (plain, every[~drawn])):
            for run in tones.bands(setup, frequencies):
                for sampling in tones.samplings(setup, frequencies[run], setup is plain):
                    task = self._task(setup, sampling, 0.0)
                    patience = max(thresholds.PATIENCE, thresholds.PATIENCE_FACTOR * task.seconds)
                    tasks.append(task if self._patient else replace(task, allowance=patience))
        return tasks

    def after(
        self, task: Task, found: ToneMeasurement, errors: Real, singular: Mask
    ) -> list[tuple[Real, Task | Stop]]:
        """What follows for the tones that missed. At `singular` ones the equations nearly are."""
        setup, sampling, frequencies = task.setup, task.sampling, task.frequencies
        allowed = thresholds.MET * setup.tolerance
        left = ~(errors <= allowed)
        following: list[tuple[Real, Task | Stop]] = []

        def resample(chosen: Mask, make: Callable[[Real], list[Sampling]], pole: bool) -> None:
            if (chosen := chosen & left).any():
                left[chosen] = False
                for each in make(frequencies[chosen]):
                    new = replace(self._task(setup, each, task.level), resonant=pole)
                    following.append((new.frequencies, self._allowed(task, new)))

        if isinstance(sampling, Sweep):
            rough = found.series > thresholds.MINOR * allowed
            resample(rough, lambda f: tones.halves(setup, f), False)
        resample(singular, lambda f: [tones.contour(setup, f)], False)
        resample(found.has_pole, lambda f: tones.samplings(setup, f, False), True)
        floored = left & (found.rounding > allowed) & (found.space < found.rounding)
        following.append((frequencies[floored], Stop.NOISE))
        if len(rest := np.flatnonzero(left & ~floored)):
            following.append((frequencies[rest], self._finer(task, rest, errors[rest].max())))
        return following

    def _finer(self, task: Task, chosen: Index, error: float) -> Task | Stop:
        setup, step = task.setup, task.meshings[0].step
        if all(M or not count for M, count in zip(setup.case.M, task.counts[0], strict=True)):
            return Stop.NO_GAIN
        sampling, error = task.sampling.take(chosen)[0], min(error, 1e3)
        if isinstance(sampling, Sweep) and len(chosen) <= sampling.count:
            sampling = Sampling(sampling.frequencies)
        stalled = bool(task.history) and error > thresholds.STALLED * task.history[-1][1]
        stalls = task.stalls + (stalled and (error < thresholds.RESOLVED or task.resonant))
        if stalls >= thresholds.MOST_STALLS:
            return Stop.NOISE
        if len(history := (*task.history, (step**task.level, error))) >= thresholds.MOST_ATTEMPTS:
            return Stop.PATIENCE
        if isinstance(sampling, Contour) and stalled:
            sampling = replace(sampling, radius=_NARROWER * sampling.radius)
        scale = heuristics.next_scale(history, thresholds.NODE_TARGET * setup.tolerance, step)
        for steps in (math.log(scale) / math.log(step), 1.0):
            new = self._task(setup, sampling, task.level + max(steps, 1.0))
            new = replace(new, history=history, stalls=stalls, resonant=task.resonant)
            if isinstance(following := self._allowed(task, new), Task):
                break
        return following

    def _allowed(self, task: Task, new: Task) -> Task | Stop:
        if not self._fits(new.largest):
            return Stop.MEMORY
        left = task.allowance - task.seconds
        return replace(new, allowance=left) if new.seconds <= left else Stop.PATIENCE

    def _task(self, setup: Setup, sampling: Sampling, level: float) -> Task:
        coarse = fine = tones.meshing(setup, sampling, level)
        if has_endless_layer(setup.problem):
            fine = tones.meshing(setup, sampling, level + 1)
        counts, others = fine.counts(level + 1), coarse.counts(level)
        if any(setup.case.M):  # the check is the finer solve, so it has the longer window
            coarse, fine = fine, coarse
            others = coarse.finer(counts)
        task = Task(setup, sampling, (fine, coarse), (counts, others), level)
        choices = (replace(task, solver=solver) for solver in heuristics.solvers(setup))
        return min(choices, key=lambda each: (not self._fits(each.largest), each.seconds))
