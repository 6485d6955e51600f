"""What a solve of steady tones is likely to take.

The cheapest tasks are run with all that follows from them, and the others are taken to need as
much more than their plan as those did. How many samples a sweep needs is known only by trying, so
the range is wide for those that were not tried.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from typing import Any

from wavebie.case.model import Case
from wavebie.methods.sampling import Sweep
from wavebie.resolution import compiling, costs, tones
from wavebie.resolution.setup import Setup
from wavebie.runtime.speed import slowdown
from wavebie.solver.engine import Engine, OutOfTime
from wavebie.solver.forecast import MODEL_ERROR
from wavebie.solver.tones import records
from wavebie.solver.tones.attempts import attempt
from wavebie.solver.tones.loop import drawing_seconds, plan
from wavebie.solver.tones.planner import TonePlanner
from wavebie.solver.tones.task import Outcome, Task

_TRIAL_SECONDS = 1.2  # of the cost model
_LONGEST_TRIAL = 20.0  # seconds on the clock, for a sweep that needs far more than was planned
# Times the first attempts: what is likely if none could be tried, and what refining may take.
_UNTRIED, _REFINED = 1.5, 3.0
_MOST_SAMPLES = 6.0  # times those that a sweep was planned with


@dataclass(frozen=True, eq=False)
class ToneForecast:
    """`seconds` are on one core. `first` and `final` are as `Result.resolution`."""

    first: dict[str, Any]
    final: dict[str, Any]
    error: float | None
    """The largest estimate that the trials ended with; None if there was no time for one."""
    seconds: float
    seconds_range: tuple[float, float]
    memory: float
    warnings: tuple[str, ...] = ()

    @property
    def refines(self) -> bool:
        return self.final != self.first


def forecast(case: Case, engine: Engine) -> tuple[Setup, ToneForecast]:
    planner, first = plan(case, engine)
    trial, setup = _Trial(planner, engine), planner.setup
    rest = sorted(first, key=lambda task: task.seconds)
    while rest and trial.run(rest[0]):
        rest.pop(0)
    planned = _seconds(first) - _seconds(rest)
    more = max(trial.modelled / planned, 1.0) if planned else _UNTRIED
    sure = costs.START + trial.seconds + drawing_seconds(setup, first)
    sure += max(map(compiling.solver_seconds, {task.solver for task in first}), default=0.0)
    seconds, least = sure + more * _seconds(rest), sure + _seconds(rest)
    most = sure + max(more, _REFINED) * sum(map(_at_worst, rest))
    every = first + trial.further
    memory = max(task.largest.memory(engine.threads(task.largest)) for task in every)
    return setup, ToneForecast(
        _describe(setup, first),
        _describe(setup, every),
        max(trial.errors, default=0.0) if planned else None,
        seconds,
        (least / MODEL_ERROR, most * MODEL_ERROR),
        memory + engine.reserved,
    )


class _Trial:
    """Runs tasks and what follows from them, for as long as a forecast may take."""

    def __init__(self, planner: TonePlanner, engine: Engine) -> None:
        self._planner, self._engine = planner, engine
        self.seconds = self.modelled = 0.0
        """Of the cost model's machine: what was measured, and what the model says of that work."""
        self.errors: list[float] = []
        self.further: list[Task] = []
        engine.deadline = time.monotonic() + _LONGEST_TRIAL

    def run(self, task: Task) -> bool:
        """Whether its first attempt could be made. What follows may be only priced."""
        waiting = [task]
        while waiting and (outcome := self._attempt(waiting[-1])):
            following = self._planner.after(waiting.pop(), outcome)
            again = [then for _, then in following if isinstance(then, Task)]
            redone = {each for then in again for each in then.sampling.frequencies}
            pairs = zip(outcome.band.sampling.frequencies, outcome.errors.tolist(), strict=True)
            self.errors += [error for frequency, error in pairs if frequency not in redone]
            self.further += again
            waiting += again
        if waiting == [task]:
            return False
        self.seconds += _seconds(waiting)
        self.modelled += _seconds(waiting)
        return True

    def _attempt(self, task: Task) -> Outcome | None:
        if self.modelled + task.seconds + compiling.solver_seconds(task.solver) > _TRIAL_SECONDS:
            return None
        began = time.process_time()
        try:
            with self._engine.interruptible(0.0):
                outcome = attempt(task, self._engine)
        except OutOfTime:
            return None
        self.seconds += (time.process_time() - began) / slowdown()
        self.modelled += replace(task, sampling=outcome.band.sampling).seconds
        return outcome


def _at_worst(task: Task) -> float:
    """The seconds of a first attempt, if a sweep finds so many resonances that it saves nothing."""
    if not isinstance(sweep := task.sampling, Sweep):
        return task.seconds
    planned = len(sweep.points(False))
    samples = _MOST_SAMPLES * planned if task.fills_bands else len(sweep.frequencies)
    return task.seconds * min(max(samples / planned, 1.0), _MOST_SAMPLES)


def _seconds(tasks: list[Task]) -> float:
    return sum(task.seconds for task in tasks)


def _describe(setup: Setup, tasks: list[Task]) -> dict[str, Any]:
    solves = sum(len(task.sampling.points(each)) for task in tasks for each in (False, True))
    return records.describe(tones.every_frequency(setup), [t.counts[0] for t in tasks], solves)
