"""Plan, solve, estimate and decide, until the tolerance is met or is seen not to be."""

from __future__ import annotations

import time
from dataclasses import replace

from wavebie.estimate.errors import Errors
from wavebie.resolution import costs
from wavebie.resolution.setup import Setup
from wavebie.runtime.clock import duration
from wavebie.solver.advice import advice
from wavebie.solver.attempts import Attempts
from wavebie.solver.engine import PRIOR_SECONDS, Engine, OutOfTime
from wavebie.solver.forecast import course, seconds_of
from wavebie.solver.outlook import outlook
from wavebie.solver.planner import Attempt, Planner, Stop
from wavebie.solver.solution import Solution

_WORTH_STOPPING = 3.0  # seconds of the cost model; before a longer solve, notes are told at once


def refine(planner: Planner, engine: Engine) -> Solution:
    """The best solution that is found, with advice on what limits it."""
    setup, pace = planner.setup, 1 / engine.cores
    first = attempt = planner.first(None if engine.deadline is None else engine.seconds_left / pace)
    if planner.cost(first).seconds > _WORTH_STOPPING:
        for note in setup.notes:
            engine.options.notify(note)
    engine.require(planner.cost(first), planner.describe(first), planner.cure())
    if (needed := seconds_of(planner, first) * pace) > max(engine.seconds_left, PRIOR_SECONDS):
        engine.options.notify(
            f"even a first rough answer may take {duration(needed)}, beyond the time limit"
        )
    if foreseen := outlook(planner, first):
        engine.options.notify(foreseen.warning)
    attempts, began, modelled = Attempts(setup, engine), time.monotonic(), 0.0
    best = latest = attempts(attempt, None)
    while True:
        modelled += seconds_of(planner, attempt)
        pace = engine.pace(began, modelled)
        errors, outputs = latest.measurement.errors, _outputs(setup, attempt)
        limit = None if engine.deadline is None else engine.seconds_left / pace - outputs
        following = planner.decide(attempt, errors, limit)
        if isinstance(following, Stop):
            stop = following
            break
        expected = planner.expect(attempt, errors, following)
        to_come = sum(
            seconds_of(planner, a) for a, _ in course(planner, following, expected, limit)
        )
        _announce(planner, engine, following, best.measurement.errors, (to_come + outputs) * pace)
        try:
            with engine.interruptible(outputs * pace):
                attempt, latest = following, attempts(following, latest)
        except OutOfTime:
            stop = Stop.TIME_LIMIT
            break
        if not best.measurement.total < latest.measurement.total:
            best = latest
    fixed = (n for n, M in zip(first.meshing.wanted, setup.case.M, strict=True) if M)
    wanted = max(fixed, default=0.0) * first.meshing.step
    cure = foreseen.cure if foreseen else None
    return replace(best, advice=advice(setup, best, wanted, stop, cure))


def _outputs(setup: Setup, attempt: Attempt) -> float:
    return costs.outputs(setup, sum(attempt.counts), attempt.transform)


def _announce(
    planner: Planner, engine: Engine, following: Attempt, best: Errors, seconds: float
) -> None:
    tolerance = planner.setup.tolerance
    verdict = "above" if best.total > tolerance else "too near"
    engine.options.notify(
        f"refining: the estimated error is {best.total:.1e} so far, {verdict} the tolerance "
        f"{tolerance:g}; next is {planner.describe(following)}, with about "
        f"{duration(seconds)} to come"
    )
