"""Solve every band once, and then those tones again that have missed the tolerance."""

from __future__ import annotations

import time
from collections import deque
from dataclasses import replace

from wavebie.case.model import Case
from wavebie.resolution import costs, thresholds, tones
from wavebie.resolution.setup import Setup
from wavebie.results.model import Result
from wavebie.runtime.clock import duration
from wavebie.solver.engine import PRIOR_SECONDS, Engine, OutOfTime
from wavebie.solver.planner import Stop
from wavebie.solver.tones.answers import Answers
from wavebie.solver.tones.attempts import attempt
from wavebie.solver.tones.planner import TonePlanner
from wavebie.solver.tones.report import report, reserve_outputs
from wavebie.solver.tones.task import Task

_WORTH_A_WORD = 2.0  # seconds of a refinement


def solve(case: Case, engine: Engine) -> Result:
    planner, tasks = plan(case, engine)
    return report(planner.setup, _Refinement(planner, engine).run(tasks), engine)


def plan(case: Case, engine: Engine) -> tuple[TonePlanner, list[Task]]:
    """Check a case, and make the first task for each band."""
    setup = tones.setup_of(case)
    reserve_outputs(setup, engine)
    planner = TonePlanner(setup, engine.fits, patient=engine.deadline is not None)
    tasks = planner.first()
    # The unknowns of every band are kept for the result.
    engine.reserved += sum(task.kept for task in tasks)
    for task in tasks:
        engine.require(task.largest, task.describe(), planner.too_large)
    return planner, tasks


def drawing_seconds(setup: Setup, tasks: list[Task]) -> float:
    """What the snapshots take on one core."""
    drawn = (task for task in tasks if task.setup.outputs.frames)
    return sum(costs.tone_frames(setup, sum(t.counts[0]), len(t.frequencies)) for t in drawn)


class _Refinement:
    def __init__(self, planner: TonePlanner, engine: Engine) -> None:
        self._planner, self._engine, self._answers = planner, engine, Answers(planner.setup)
        self._began, self._modelled = time.monotonic(), 0.0

    def run(self, first: list[Task]) -> Answers:
        engine, answers, waiting = self._engine, self._answers, deque[Task]()
        drawing = drawing_seconds(self._planner.setup, first)
        if rough := self._rough(first, drawing):
            waiting.extend(first)
        for task in rough or first:
            following = self._run(task)
            waiting.extend([] if rough else following)
        while waiting:
            task = waiting.popleft()
            seconds, margin = task.seconds * self._pace, drawing * self._pace
            try:
                if seconds + margin > engine.seconds_left:
                    raise OutOfTime
                if seconds > _WORTH_A_WORD:
                    self._announce(task, seconds)
                with engine.interruptible(margin):
                    waiting.extend(self._run(task))
            except OutOfTime:
                answers.stop(task.frequencies, Stop.TIME_LIMIT)
        return answers

    @property
    def _pace(self) -> float:
        return self._engine.pace(self._began, self._modelled)

    def _rough(self, first: list[Task], drawing: float) -> list[Task]:
        """Tasks that give every tone some answer, if the time limit is too short for the first."""
        setup, left = self._planner.setup, max(self._engine.seconds_left, 0.0)
        tasks, tolerance = first, setup.tolerance
        while (needed := (sum(task.seconds for task in tasks) + drawing) * self._pace) > left:
            if tolerance >= thresholds.LOOSEST:
                if needed > PRIOR_SECONDS:
                    self._engine.options.notify(
                        f"even a first rough answer may take {duration(needed)}, beyond the time "
                        "limit"
                    )
                break
            tolerance = min(100 * tolerance, thresholds.LOOSEST)
            loose = replace(setup, case=replace(setup.case, tolerance=tolerance))
            # The first tasks choose the tones of a band; two choices would only double them.
            rough = TonePlanner(loose, self._engine.fits).first()
            tasks = [replace(task, fills_bands=False) for task in rough]
        return [] if tasks is first else tasks

    def _run(self, task: Task) -> list[Task]:
        """The tasks that follow from it."""
        answers, outcome = self._answers, attempt(task, self._engine)
        self._modelled += replace(task, sampling=outcome.band.sampling).seconds
        answers.offer(outcome.band, outcome.by_shot, outcome.shot_errors)
        answers.resonant[answers.rows(outcome.band.sampling.frequencies)] |= outcome.resonant
        answers.solves += len(outcome.band.primary.unknowns) + len(outcome.band.check.unknowns)
        following = self._planner.after(task, outcome)
        for frequencies, then in following:
            if isinstance(then, Stop):
                answers.stop(frequencies, then)
        return [then for _, then in following if isinstance(then, Task)]

    def _announce(self, task: Task, seconds: float) -> None:
        error = self._answers.errors[:, self._answers.rows(task.frequencies)].max()
        known = f"the estimated error is {error:.1e}" if error < 1 else "no digit is known"
        self._engine.options.notify(
            f"refining {task.remedy}: {known} so far, for a tolerance of "
            f"{self._planner.setup.tolerance:g}; next is {task.describe()}, for about "
            f"{duration(seconds)}"
        )
