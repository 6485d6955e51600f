"""Steady tones: every band is solved once, and then those tones again that missed the tolerance."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from wavebie.case.model import Case
from wavebie.fields.discretisation import Discretisation
from wavebie.planning import costs, thresholds
from wavebie.planning.errors import Stop
from wavebie.planning.tones import heuristics as tones
from wavebie.planning.tones.planner import TonePlanner
from wavebie.planning.tones.task import Diagnosis, Task
from wavebie.results.model import Result
from wavebie.runtime.clock import duration
from wavebie.solver.engine import Engine
from wavebie.solver.simulation import Prospect, ShotReport, Simulation
from wavebie.solver.tones import records
from wavebie.solver.tones.answers import Answers
from wavebie.solver.tones.attempts import attempt
from wavebie.solver.tones.report import report
from wavebie.solver.tones.restore import answers_of, with_stored_tones
from wavebie.synthesis.sampling import Sweep

_WORTH_A_WORD = 2.0  # seconds of a refinement
_ROUGHER = 100.0  # the factor on the tolerance, each time that the time limit is too short for it
# Times the first attempts: what is likely if none could be tried, and what refining may take.
_UNTRIED, _REFINED = 1.5, 3.0
_MOST_SAMPLES = (1.5, 6.0)  # times those that a sweep was planned with, and if the scene may ring


class ToneSimulation(Simulation[Task]):
    value_bytes, axis = 16, "frequencies"
    set_up = staticmethod(tones.setup_of)

    def __init__(self, case: Case, engine: Engine) -> None:
        super().__init__(case, engine)
        self._planner = TonePlanner(self.setup, engine.fits, patient=engine.deadline is not None)
        self._answers = Answers(self.setup)
        self._planned: list[Task] = []
        self._rough: list[Task] = []
        self._modelled = 0.0
        self._diagnosis: Diagnosis

    def first(self, limit: float | None) -> list[Task]:
        """A task for each band; at a looser tolerance, if the limit is too short for those."""
        setup, engine = self.setup, self.engine
        self._planned = tasks = self._planner.first()
        engine.reserved += sum(task.kept for task in tasks)  # every band's unknowns are kept
        for task in tasks:
            engine.require(task.largest, task.describe(), self._planner.too_large)
        tolerance = setup.tolerance
        left = math.inf if limit is None else limit - self.output_seconds(tasks)
        while _seconds(tasks) > left and tolerance < thresholds.LOOSEST:
            tolerance = min(_ROUGHER * tolerance, thresholds.LOOSEST)
            loose = replace(setup, case=replace(setup.case, tolerance=tolerance))
            # The planned tasks choose the tones of a band; two choices would only double them.
            rough = TonePlanner(loose, engine.fits).first()
            self._rough = tasks = [replace(task, fills_bands=False) for task in rough]
        return tasks

    def cost(self, step: Task) -> costs.Cost:
        return replace(step.largest, seconds=step.seconds)

    def run(self, step: Task) -> float:
        answers, outcome = self._answers, attempt(step, self.engine)
        answers.offer(outcome.band, outcome.by_shot, outcome.shot_errors)
        answers.resonant[answers.rows(outcome.band.sampling.frequencies)] |= outcome.resonant
        answers.solves += len(outcome.band.primary.unknowns) + len(outcome.band.check.unknowns)
        late = self.engine.seconds_left < step.seconds  # a sweep then takes no further samples
        answers.unfilled |= step.fills_bands and late and not outcome.peaks
        self._diagnosis = outcome.diagnosis(step.setup.tolerance)
        seconds = replace(step, sampling=outcome.band.sampling).seconds
        self._modelled += seconds
        return seconds

    def after(self, step: Task, limit: float | None) -> list[Task]:
        if step in self._rough:
            return self._planned if step is self._rough[-1] else []
        following = self._planner.after(step, self._diagnosis)
        for frequencies, then in following:
            if isinstance(then, Stop):
                self._answers.stop(frequencies, then)
        return [then for _, then in following if isinstance(then, Task)]

    def drop(self, step: Task) -> None:
        self._answers.stop(step.frequencies, Stop.TIME_LIMIT)
        self._answers.unfilled |= step.fills_bands

    def output_seconds(self, steps: list[Task]) -> float:
        drawn = (task for task in self._planned if task.setup.outputs.frames)
        return sum(costs.tone_frames(t.setup, sum(t.counts[0]), len(t.frequencies)) for t in drawn)

    def announcement(self, step: Task, pace: float, limit: float | None) -> str:
        if (seconds := step.seconds * pace) <= _WORTH_A_WORD:
            return ""
        error = self._answers.errors[:, self._answers.rows(step.frequencies)].max()
        known = f"the estimated error is {error:.1e}" if error < 1 else "no digit is known"
        return (
            f"refining {step.remedy}: {known} so far, for a tolerance of "
            f"{self.setup.tolerance:g}; next is {step.describe()}, for about {duration(seconds)}"
        )

    def solver_of(self, step: Task) -> str:
        return step.solver

    def finest(self, steps: list[Task]) -> Discretisation:
        task = max(steps, key=lambda each: each.frequencies[-1])
        return task.meshings[0].discretise(task.counts[0])

    def resolution(self, steps: list[Task]) -> dict[str, Any]:
        solves = sum(len(task.sampling.points(each)) for task in steps for each in (False, True))
        return records.describe(self._answers.frequencies, [t.counts[0] for t in steps], solves)

    def foresee(self, waiting: list[Task]) -> Prospect[Task]:
        """Bands that were not tried are taken to need as much more than their plan as the others.

        How many samples a sweep needs is known only by trying, so the range is wide for them.
        """
        answers, untried = self._answers, [task for task in waiting if task in self._planned]
        further = _seconds(waiting) - _seconds(untried)
        more, error = _UNTRIED, None
        if len(untried) < len(self._planned):
            tried = _seconds(self._planned) - _seconds(untried)
            more = max((self._modelled + further) / tried, 1.0)
            unsettled = [each for task in waiting for each in task.sampling.frequencies]
            settled = ~np.isin(answers.frequencies, unsettled)
            error = float(answers.errors[:, settled].max(initial=0.0))
        least = _seconds(untried)
        most = (_REFINED if error is None else more) * sum(map(_at_worst, untried))
        return Prospect(waiting, (further + least, further + more * least, further + most), error)

    def restore(self, result: Result) -> None:
        self.setup = with_stored_tones(self.setup, result)
        self._answers = answers_of(result, self.setup)

    def reporter(self) -> ShotReport:
        setup, answers = self.setup, self._answers
        if len(added := np.setdiff1d(answers.frequencies, tones.every_frequency(setup))):
            times = np.union1d(setup.outputs.times, added)
            setup = replace(setup, outputs=replace(setup.outputs, times=times))
        text, by_band = records.filled_case(setup), [band.shots for band in answers.bands]
        return lambda shot, engine: report(
            setup.shots[shot], answers, shot, [shots[shot] for shots in by_band], engine, text
        )


def _seconds(tasks: list[Task]) -> float:
    return sum(task.seconds for task in tasks)


def _at_worst(task: Task) -> float:
    """The seconds of a first attempt, if a sweep finds so many resonances that it saves nothing."""
    if not isinstance(sweep := task.sampling, Sweep):
        return task.seconds
    planned = len(sweep.points(False))
    samples = math.inf if task.fills_bands else len(sweep.frequencies)
    return task.seconds * min(max(samples / planned, 1.0), _MOST_SAMPLES[task.may_ring])
