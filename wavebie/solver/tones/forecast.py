"""What a solve of steady tones is likely to take.

The cheapest tasks are run with all that follows from them, and the others are taken to need as
much more than their first attempt as those did.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from wavebie.case.model import Case
from wavebie.resolution import compiling, costs, tones
from wavebie.resolution.setup import Setup
from wavebie.resolution.thresholds import PATIENCE_FACTOR
from wavebie.solver.engine import Engine
from wavebie.solver.forecast import MODEL_ERROR
from wavebie.solver.tones import records
from wavebie.solver.tones.attempts import attempt
from wavebie.solver.tones.loop import drawing_seconds, plan
from wavebie.solver.tones.task import Task

_TRIAL_SECONDS = 1.2  # of the cost model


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
    setup, left, errors = planner.setup, _TRIAL_SECONDS, []
    tried: list[Task] = []
    further: list[Task] = []
    for task in sorted(first, key=lambda task: task.seconds):
        if task.seconds + compiling.solver_seconds(task.solver) > left:
            break
        tried.append(task)
        waiting = [task]
        while waiting and (left := left - waiting[-1].seconds) >= 0:
            outcome = attempt(latest := waiting.pop(), engine)
            following = planner.after(latest, outcome)
            again = [then for _, then in following if isinstance(then, Task)]
            redone = {each for then in again for each in then.sampling.frequencies}
            pairs = zip(latest.sampling.frequencies, outcome.errors.tolist(), strict=True)
            errors += [error for frequency, error in pairs if frequency not in redone]
            waiting += again
            further += again
    more = 1 + _seconds(further) / _seconds(tried) if tried else 1.0
    seconds = costs.START + more * _seconds(first) + drawing_seconds(setup, first)
    seconds += max(map(compiling.solver_seconds, {task.solver for task in first}), default=0.0)
    memory = max(task.largest.memory(engine.threads(task.largest)) for task in first + further)
    planned, final = (_describe(setup, tasks) for tasks in (first, first + further))
    error = max(errors, default=0.0) if tried else None
    span = seconds / MODEL_ERROR, seconds * MODEL_ERROR * (1 if tried else PATIENCE_FACTOR)
    return setup, ToneForecast(planned, final, error, seconds, span, memory + engine.reserved)


def _seconds(tasks: list[Task]) -> float:
    return sum(task.seconds for task in tasks)


def _describe(setup: Setup, tasks: list[Task]) -> dict[str, Any]:
    solves = sum(len(task.sampling.points(each)) for task in tasks for each in (False, True))
    return records.describe(tones.every_frequency(setup), [t.counts[0] for t in tasks], solves)
