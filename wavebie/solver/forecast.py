"""What a solve is likely to take, with the attempts that will follow its first.

Attempts that are quick enough are made, and the planner decides after them as it would in a solve.
The rest are priced by the cost model.
"""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

from wavebie.planning import compiling, costs
from wavebie.runtime.speed import slowdown
from wavebie.solver.engine import OutOfTime
from wavebie.solver.loop import Step
from wavebie.solver.simulation import Simulation

_TRIAL_SECONDS = 1.2  # of the cost model, for attempts that are made in full
_LONGEST_TRIAL = 20.0  # seconds on the clock, for one that takes far longer than it was priced at
_MODEL_ERROR = 1.6  # the factor, either way, within which the model gives most attempts' time


@dataclass(frozen=True, eq=False)
class Forecast:
    """`seconds` are on one core of this machine, and `memory` is that of the largest attempt."""

    first: dict[str, Any]
    final: dict[str, Any]
    """Both as `Result.resolution`."""
    refines: bool
    error: float | None
    """The estimate that the solve is likely to end with; None if nothing could be tried."""
    seconds: float
    seconds_range: tuple[float, float]
    """The least and the most that are likely. It is wide where the refinement is a guess."""
    memory: float
    warnings: tuple[str, ...]


def forecast(work: Simulation[Step], began: float) -> Forecast:
    """`began` is `time.process_time()` before the set-up."""
    engine, first = work.engine, work.first(None)
    made, waiting = _trial(work, first)
    spent = time.process_time() - began
    prospect = work.foresee(waiting)
    every = made + prospect.steps
    sure = spent / slowdown() + costs.START + work.output_seconds(every) + _compiling(work, every)
    least, likely, most = (slowdown() * (sure + each) for each in prospect.seconds)
    memory = max(cost.memory(engine.threads(cost)) for cost in map(work.cost, every))
    return Forecast(
        work.resolution(first),
        work.resolution(every),
        len(every) > len(first),
        prospect.error,
        likely,
        (least / _MODEL_ERROR, most * _MODEL_ERROR),
        memory + engine.reserved,
        prospect.warnings,
    )


def _trial(work: Simulation[Step], first: list[Step]) -> tuple[list[Step], list[Step]]:
    """The attempts that were made, the cheapest first, and those that were left waiting."""
    made, waiting = list[Step](), sorted(first, key=lambda step: work.cost(step).seconds)
    left = _TRIAL_SECONDS
    work.engine.deadline = time.monotonic() + _LONGEST_TRIAL
    while waiting:
        seconds = work.cost(waiting[0]).seconds
        if seconds + _compiling(work, waiting[:1]) >= left:
            break
        try:
            with work.engine.interruptible(0.0):
                work.run(waiting[0])
        except OutOfTime:
            break
        left -= seconds
        made.append(waiting.pop(0))
        waiting[:0] = work.after(made[-1], None)
    return made, waiting


def _compiling(work: Simulation[Step], steps: list[Step]) -> float:
    return max(map(compiling.solver_seconds, {work.solver_of(step) for step in steps}))
