"""What a solve is likely to take, with the attempts that will follow its first.

The planner decides as it would in a solve. It is given measured errors where an attempt is quick
enough to run, and else errors from a few frequencies or from the rates that have been seen.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from wavebie.estimate.errors import Errors
from wavebie.resolution import compiling, costs, thresholds
from wavebie.runtime.speed import slowdown
from wavebie.solver.attempts import Attempts
from wavebie.solver.engine import Engine
from wavebie.solver.outlook import outlook
from wavebie.solver.pilot import pilot_errors
from wavebie.solver.planner import Attempt, Planner, Stop
from wavebie.solver.records import describe

_TRIAL_SECONDS = 1.2  # of the cost model, for attempts that are run in full
_CLEAR_MISS = 10.0  # times the tolerance
MODEL_ERROR = 1.6
"""The factor, either way, within which the cost model gives the time of most attempts."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """`seconds` are on one core, and `memory` is that of the largest attempt."""

    attempts: tuple[Attempt, ...]
    error: float | None
    """The estimate that the solve is likely to end with; None if nothing could be tried."""
    seconds: float
    seconds_range: tuple[float, float]
    """The least and the most that are likely. It is wide where the refinement is a guess."""
    memory: float
    warnings: tuple[str, ...] = ()

    @property
    def refines(self) -> bool:
        return len(self.attempts) > 1

    @property
    def first(self) -> dict[str, Any]:
        """As `Result.resolution`."""
        return _described(self.attempts[0])

    @property
    def final(self) -> dict[str, Any]:
        return _described(self.attempts[-1])


def _described(attempt: Attempt) -> dict[str, Any]:
    return describe(attempt.transform, attempt.counts, attempt.solver)


def seconds_of(planner: Planner, attempt: Attempt) -> float:
    """The two solves and the measurement of their error, on one core."""
    nodes = sum(attempt.counts) + sum(attempt.check_counts)
    return planner.cost(attempt).seconds + costs.measuring(planner.setup, nodes, attempt.transform)


def course(
    planner: Planner, attempt: Attempt, errors: Errors, limit: float | None = None
) -> Iterator[tuple[Attempt, Errors]]:
    """This attempt and those that are likely to follow, each with its likely errors."""
    while True:
        yield attempt, errors
        limit = None if limit is None else limit - seconds_of(planner, attempt)
        following = planner.decide(attempt, errors, limit)
        if isinstance(following, Stop):
            return
        attempt, errors = following, planner.expect(attempt, errors, following)


def _can_refine(planner: Planner, attempt: Attempt) -> bool:
    """Not if the case fixes its resolution, or if nothing finer fits in memory."""
    missed = _CLEAR_MISS * planner.setup.tolerance
    causes = Errors(missed, 0), Errors(0, missed)
    return any(isinstance(planner.decide(attempt, errors, None), Attempt) for errors in causes)


def forecast(planner: Planner, engine: Engine, first: Attempt, began: float) -> Forecast:
    """In seconds of the cost model. `began` is `time.process_time()` before the set-up."""
    attempts, left = Attempts(planner.setup, engine), _TRIAL_SECONDS
    left -= compiling.solver_seconds(first.solver)
    tried: list[tuple[Attempt, Errors]] = []
    following: Attempt | Stop = first
    latest = None
    while isinstance(following, Attempt) and (left := left - planner.cost(following).seconds) > 0:
        latest = attempts(following, latest)
        tried.append((following, latest.measurement.errors))
        following = planner.decide(*tried[-1], None)
    spent, known = (time.process_time() - began) / slowdown(), True

    rest: list[tuple[Attempt, Errors]] = []
    if isinstance(following, Attempt):
        errors = (
            planner.expect(*tried[-1], following)
            if tried
            else pilot_errors(planner, attempts, first)
        )
        known, met = errors is not None, Errors(thresholds.NODE_TARGET * planner.setup.tolerance, 0)
        rest = list(course(planner, following, errors or met))
    every = [attempt for attempt, _ in tried + rest]
    fixed = spent + costs.START + compiling.solver_seconds(every[-1].solver)
    fixed += costs.outputs(planner.setup, sum(every[-1].counts), every[-1].transform)
    to_come = [seconds_of(planner, attempt) for attempt, _ in rest]
    # The next attempt is sure to be made, and those after it are not. With no trial, the solver
    # may go on until its patience ends.
    least, seconds = fixed + sum(to_come[:1]), fixed + sum(to_come)
    most = seconds if known or not _can_refine(planner, first) else seconds + first.allowance
    memory = max(cost.memory(engine.threads(cost)) for cost in map(planner.cost, every))
    error = min(errors.total for _, errors in tried + rest) if known else None
    foreseen = None if error and error <= planner.setup.tolerance else outlook(planner, first)
    warnings = (foreseen.warning,) if foreseen else ()
    span = least / MODEL_ERROR, most * MODEL_ERROR
    return Forecast(tuple(every), error, seconds, span, memory + engine.reserved, warnings)
