"""Which tones are solved together, on what nodes, and what to try where they fall short."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from wavebie.arrays import Index, Mask, Real
from wavebie.fields.ground import has_endless_layer
from wavebie.planning import compiling, costs, heuristics, thresholds
from wavebie.planning.costs import Cost
from wavebie.planning.errors import Stop
from wavebie.planning.setup import Setup
from wavebie.planning.tones import heuristics as tones
from wavebie.planning.tones.task import Diagnosis, Task
from wavebie.planning.tones.trapping import may_ring
from wavebie.synthesis.sampling import Contour, Sampling, Sweep

_AT_RESONANCE = 1.5  # Largest factor on the nodes at a resonance, where more of them may not help.
# Factor on the radius of a contour that failed, since it may enclose or pass near a true resonance.
_NARROWER = 1 / 8
# A contour is not shrunk again once it is below this fraction of its first radius.
_NARROWEST = 1 / 100
_GROSS = 1e3  # A first contour is shrunk at once if its error is this many times the allowed one.
# Factor on the target error of a sweep's fit, when the last fit was too inaccurate.
_CLOSER_FIT = 1e-2
# Refinement level at which attempts to locate a peak stop. Two more attempts locate it as well as
# rounding allows, unless it lies by a corner.
_LAST_LEVEL_FOR_PEAKS = tones.FIRST_LEVEL + 3


def _narrower(contour: Contour, frequencies: Real) -> list[Sampling]:
    return [Contour(tuple(frequencies.tolist()), _NARROWER * contour.radius, contour.count)]


def _is_full(sweep: Sweep) -> bool:
    return max(len(fit.nodes) for fit in sweep.fits) >= tones.MOST_SAMPLES


def _refitted(task: Task, sweep: Sweep, frequencies: Real) -> list[Sampling]:
    """For the tones that a sweep's fit has missed."""
    if _is_full(sweep):
        return tones.samplings(task.setup, frequencies, fewest=2)
    if task.misfit <= tones.FINEST_MISFIT:
        return tones.solved_each(frequencies)
    return [tones.again(task.setup, replace(sweep, frequencies=tuple(frequencies.tolist())))]


def _is_out_of_reach(task: Task, history: tuple[tuple[float, float], ...]) -> bool:
    """Whether the order seen so far needs more time than is left, at the square of the nodes."""
    (before, worse), (scale, error) = history[max(len(history) - 2, 0)], history[-1]
    if not error < worse < thresholds.RESOLVED:
        return False
    steps = math.log(error / task.setup.tolerance) / math.log(worse / error)
    return 2 * steps * math.log(scale / before) > math.log(task.allowance / task.seconds)


class TonePlanner:
    """Makes tasks, and runs none. `fits` says whether there is the memory for a cost."""

    too_large = "lower the highest frequency, loosen the tolerance"

    def __init__(self, setup: Setup, fits: Callable[[Cost], bool], patient: bool = False) -> None:
        """If `patient`, a time limit takes the place of the solver's own."""
        self.setup, self._fits, self._patient = setup, fits, patient
        self._loading = 0.0
        """Seconds that a task must save by the iterative solver."""

    def first(self) -> list[Task]:
        """Tones that are drawn get their own tasks, since pixels ask for more nodes."""
        outputs, tasks = self.setup.outputs, []
        every = tones.every_frequency(self.setup)
        drawn = np.isin(every, outputs.frames.times if outputs.frames else [])
        plain = replace(self.setup, outputs=replace(outputs, frames=None))
        for setup, frequencies in ((self.setup, every[drawn]), (plain, every[~drawn])):
            for run in tones.bands(setup, frequencies):
                ends = tones.ends_of(setup, frequencies, run)
                samplings = tones.solved_each(frequencies[run])
                if setup is plain and ends[0] < ends[1]:
                    samplings = tones.samplings(setup, frequencies[run], ends)
                rings = may_ring(setup.problem, *frequencies[run[[0, -1]]])
                for sampling in samplings:
                    task = self._task(
                        setup, sampling, tones.FIRST_LEVEL, rings, tones.misfit(setup)
                    )
                    fills = setup.case.fills_bands and isinstance(sampling, Sweep)
                    patience = max(
                        thresholds.REFINEMENT_SECONDS, thresholds.PATIENCE_FACTOR * task.seconds
                    )
                    patience = math.inf if self._patient else patience
                    tasks.append(replace(task, allowance=patience, fills_bands=fills))
        # All tasks share the time that the iterative solver takes to load.
        self._loading = math.inf
        without = [self._quickest(task) for task in tasks]
        saved = sum(a.seconds - b.seconds for a, b in zip(without, tasks, strict=True))
        loading = costs.LOADING + compiling.solver_seconds("iterative")
        self._loading = 0.0 if saved > loading else loading
        return tasks if saved > loading else without

    def after(self, task: Task, found: Diagnosis) -> list[tuple[Real, Task | Stop]]:
        """What follows for the tones that missed."""
        task = replace(task, sampling=found.sampling)
        setup, sampling, frequencies = task.setup, task.sampling, task.frequencies
        errors = found.errors
        allowed = thresholds.MET * setup.tolerance
        left = ~(errors <= allowed)
        following: list[tuple[Real, Task | Stop]] = []
        if task.fills_bands and (again := self._for_peaks(task, found)):
            return [(each.frequencies, each) for each in again]

        def resample(chosen: Mask, make: Callable[[Real], list[Sampling]], pole: bool) -> None:
            if (chosen := chosen & left).any():
                left[chosen] = False
                for each in make(frequencies[chosen]):
                    new = replace(self._like(task, each, task.level, _CLOSER_FIT), resonant=pole)
                    following.append((new.frequencies, self._allowed(task, new)))

        if isinstance(sampling, Sweep):
            # If more nodes have not helped, a sample may lie on a false resonance.
            resample(found.alone | task.stalled_at(errors.max()), tones.solved_each, False)
            rough = found.series > thresholds.MINOR * np.maximum(allowed, found.space)
            resample(rough, partial(_refitted, task, sampling), False)
        resample(found.singular, partial(tones.contours, setup), False)
        if isinstance(sampling, Contour):
            widest = tones.contour(setup, frequencies).radius
            # Blame the contour for a very large first error, or for one that more nodes did not
            # reduce.
            gross = (sampling.radius > widest / 2) & (errors > _GROSS * allowed)
            crowded = found.has_pole | gross | task.stalled_at(errors.max())
            if sampling.radius > _NARROWEST * widest:
                resample(crowded, partial(_narrower, sampling), False)
        resample(found.has_pole, tones.solved_each, True)
        floored = left & (found.rounding > allowed) & (found.space < found.rounding)
        following.append((frequencies[floored], Stop.NOISE))
        for pole in (False, True):
            if len(rest := np.flatnonzero(left & ~floored & (found.resonant == pole))):
                finer = self._finer(replace(task, resonant=pole), rest, errors[rest].max())
                following.append((frequencies[rest], finer))
        return following

    def _for_peaks(self, task: Task, found: Diagnosis) -> list[Task]:
        """The whole range again, if its resonances are not known well enough to put tones on."""
        if not isinstance(sweep := task.sampling, Sweep) or tones.is_lossless_room(task.setup.case):
            return []
        if not sweep.complete:
            halves = tones.samplings(task.setup, task.frequencies, (sweep.low, sweep.high), 2)
            again = [self._allowed(task, self._like(task, each, task.level)) for each in halves]
            again = again if len(halves) > 1 and _is_full(sweep) else []
        elif found.blurred and task.level < _LAST_LEVEL_FOR_PEAKS:
            whole = tones.again(task.setup, sweep)
            again = [self._allowed(task, self._like(task, whole, task.level + 2))]
        else:
            return []
        tasks = [replace(each, fills_bands=True) for each in again if isinstance(each, Task)]
        return tasks if len(tasks) == len(again) else []

    def _finer(self, task: Task, chosen: Index, error: float) -> Task | Stop:
        setup, step = task.setup, task.meshings[0].step
        if all(M or not count for M, count in zip(setup.case.M, task.counts[0], strict=True)):
            return Stop.NO_GAIN
        sampling, error = task.sampling.take(chosen)[0], min(error, 1e3)
        if isinstance(sampling, Sweep):
            sampling = tones.again(setup, sampling)
        stalled = task.stalled_at(error)
        stalls = task.stalls + (stalled and (error < thresholds.RESOLVED or task.resonant))
        # A resonance that radiates has a width, which enough nodes resolve.
        patient = task.resonant and not tones.is_lossless_room(setup.case)
        if stalls >= thresholds.MOST_STALLS * (1 + patient):
            return Stop.NOISE
        if len(history := (*task.history, (step**task.level, error))) >= thresholds.MOST_ATTEMPTS:
            return Stop.PATIENCE
        scale = heuristics.next_scale(history, thresholds.NODE_TARGET * setup.tolerance, step)
        scale = min(scale, _AT_RESONANCE) if task.resonant else scale
        for steps in (math.log(scale) / math.log(step), 1.0):
            new = self._like(task, sampling, task.level + max(steps, 1.0))
            new = self._quickest(
                replace(new, history=history, stalls=stalls, resonant=task.resonant)
            )
            if isinstance(following := self._allowed(task, new), Task):
                break
        slow = isinstance(following, Task) and following.seconds > thresholds.SECONDS_IF_UNREACHABLE
        return Stop.PATIENCE if slow and _is_out_of_reach(task, history) else following

    def _allowed(self, task: Task, new: Task) -> Task | Stop:
        if not self._fits(new.largest):
            return Stop.MEMORY
        left = task.allowance - task.seconds
        return replace(new, allowance=left) if new.seconds <= left else Stop.PATIENCE

    def _like(self, task: Task, sampling: Sampling, level: float, closer: float = 1.0) -> Task:
        misfit = closer * min(task.misfit, tones.misfit(task.setup))
        return self._task(task.setup, sampling, level, task.may_ring, misfit)

    def _task(
        self, setup: Setup, sampling: Sampling, level: float, rings: bool, misfit: float
    ) -> Task:
        coarse = fine = tones.meshing(setup, sampling, level)
        if has_endless_layer(setup.problem):
            fine = tones.meshing(setup, sampling, level + 1)
        counts, others = fine.counts(level + 1), coarse.counts(level)
        if any(setup.case.M) and sum(counts) > thresholds.HUGE and fine.is_ample(counts):
            others = coarse.coarser(counts)
        elif any(setup.case.M):  # the check is the finer solve, so it has the longer window
            coarse, fine = fine, coarse
            others = coarse.finer(counts)
        task = Task(setup, sampling, (fine, coarse), (counts, others), level, may_ring=rings)
        if isinstance(sampling, Sweep):
            task = replace(task, misfit=max(misfit, tones.FINEST_MISFIT))
        return self._quickest(task)

    def _quickest(self, task: Task) -> Task:
        def rank(each: Task) -> tuple[bool, bool, float]:
            loading = self._loading if each.solver == "iterative" else 0.0
            stalls = each.resonant and each.solver == "iterative"  # the matrix is nearly singular
            return not self._fits(each.largest), stalls, each.seconds + loading

        return min(
            (replace(task, solver=name) for name in heuristics.solvers(task.setup)), key=rank
        )
