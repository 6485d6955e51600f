"""A short series for the early outputs of a long run."""

from __future__ import annotations

import math
from dataclasses import replace

from wavebie.physics.problem import Problem
from wavebie.synthesis.continuation import Continuation
from wavebie.synthesis.frequency import Frequencies

_SHORTER = 0.5  # of the run's period
_SAMPLES = 2.0  # in a `ContinuedField` for each frequency of its first part, roughly
_FEWEST, _FEWEST_FILTERED = 12, 150  # frequencies; on fewer, a filter starts lower in the band


def early_series(
    plan: Frequencies, continuation: Continuation, problem: Problem, time: float
) -> Frequencies | None:
    """With the band and the wrap-around of `plan`, up to `time`; None if that saves no work.

    It starts before the gate opens, since the damping would amplify what comes earlier. It lasts
    until the signal has ended, which would otherwise have to be faded out, and need a wider band.
    """
    if not continuation.is_brief:
        return None
    origin = continuation.onset(plan.damping * plan.period)
    paths = (source.path(problem.scene.outline_points).max() for source in problem.sources)
    end = max(time, problem.sources[0].signal.support[1] + max(paths) / problem.c)
    if not origin < end < plan.end:
        return None
    fewest = _FEWEST_FILTERED if plan.filtered else _FEWEST
    count = max(math.ceil(plan.count * (end - origin) / (plan.end - plan.origin)), fewest)
    period = plan.period * count / plan.count
    if period > min(_SHORTER * plan.period, _SAMPLES * continuation.parts[0].series.period):
        return None
    damping = plan.damping * plan.period / period
    return replace(plan, origin=origin, end=end, period=period, damping=damping, count=count)
