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
from wavebie.resolution import costs, thresholds
from wavebie.solver.attempts import Attempts
from wavebie.solver.engine import Engine
from wavebie.solver.outlook import outlook
from wavebie.solver.pilot import pilot_errors
from wavebie.solver.planner import Attempt, Planner, Stop
from wavebie.solver.records import describe

_TRIAL_SECONDS = 1.2  # of the cost model, for attempts that are run in full


@dataclass(frozen=True, eq=False)
class Forecast:
    """`seconds` are on one core, and `memory` is that of the largest attempt."""

    attempts: tuple[Attempt, ...]
    error: float | None
    """The estimate that the solve is likely to end with; None if nothing could be tried."""
    seconds: float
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


def forecast(planner: Planner, engine: Engine, first: Attempt, began: float) -> Forecast:
    """`began` is the reading of `time.process_time()` before the case was set up."""
    attempts, left = Attempts(planner.setup, engine), _TRIAL_SECONDS
    tried: list[tuple[Attempt, Errors]] = []
    following: Attempt | Stop = first
    latest = None
    while isinstance(following, Attempt) and (left := left - planner.cost(following).seconds) > 0:
        latest = attempts(following, latest)
        tried.append((following, latest.measurement.errors))
        following = planner.decide(*tried[-1], None)
    seconds, known = time.process_time() - began, True

    rest: list[tuple[Attempt, Errors]] = []
    if isinstance(following, Attempt):
        errors = (
            planner.expect(*tried[-1], following)
            if tried
            else pilot_errors(planner, attempts, first)
        )
        known, met = errors is not None, Errors(thresholds.NODE_TARGET * planner.setup.tolerance, 0)
        rest = list(course(planner, following, errors or met))
    seconds += sum(seconds_of(planner, attempt) for attempt, _ in rest)
    every = [attempt for attempt, _ in tried + rest]
    seconds += costs.START + costs.outputs(
        planner.setup, sum(every[-1].counts), every[-1].transform
    )
    memory = max(cost.memory(engine.threads(cost)) for cost in map(planner.cost, every))
    error = min(errors.total for _, errors in tried + rest) if known else None
    foreseen = None if error and error <= planner.setup.tolerance else outlook(planner, first)
    warnings = (foreseen.warning,) if foreseen else ()
    return Forecast(tuple(every), error, seconds, memory + engine.reserved, warnings)
