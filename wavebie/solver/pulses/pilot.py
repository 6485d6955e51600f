"""The errors that an attempt is likely to have, from two of its hundreds of frequencies."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from wavebie.arrays import evenly
from wavebie.estimate.probes import pixel_probes, wall_probes
from wavebie.planning import compiling, heuristics, thresholds
from wavebie.planning.errors import Errors
from wavebie.planning.pulses.planner import Attempt, Planner
from wavebie.solver.pulses.attempts import Attempts
from wavebie.synthesis.frequency import Frequencies

_SECONDS = 4.0  # Skip the pilot solve if the cost model prices it above this many seconds.
_DAMPING = 3.0  # E-folds of damping over the run. They are few, so that late echoes count.
# Maximum number of receivers, and at most as many pixels, at which the pilot's two solves are
# compared.
_POINTS = 40


def pilot_errors(planner: Planner, attempts: Attempts, attempt: Attempt) -> Errors | None:
    """None if that would take too long, or for the Laguerre method."""
    setup, plan = planner.setup, attempt.transform
    if not isinstance(plan, Frequencies) or not (bulk := setup.spectrum.bulk()):
        return None
    # The two frequencies are a third of `Spectrum.bulk` and the whole of it.
    pair = Frequencies(
        plan.origin, plan.end, 3 * math.pi / bulk, _DAMPING / (plan.end - plan.origin), 2
    )
    if compiling.solver_seconds(attempt.solver):  # two frequencies do not repay compiling
        attempt = replace(attempt, solver="dense")
    cost = planner.cost(replace(attempt, transform=pair))
    if not any(attempt.counts) or cost.seconds > _SECONDS or not planner.fits(cost):
        return None
    primary, check = (
        attempts.by_frequency(attempt, pair, checking).shots[0] for checking in (False, True)
    )
    points = [evenly(setup.outputs.receivers, _POINTS)]
    if frames := setup.outputs.frames:
        points.append(evenly(pixel_probes(primary, frames, setup.end).points, _POINTS))
    walls = wall_probes(primary, 8, spacings=1.5).points
    outputs = np.concatenate(points) if any(map(len, points)) else walls
    with np.errstate(all="ignore"):
        fine, coarse, near = primary.field(outputs), check.field(outputs), primary.field(walls)
        size, change, on_walls = (
            np.linalg.norm(u, axis=1).max() for u in (fine, fine - coarse, near)
        )
    if not (size > 0 and math.isfinite(change)):
        return None
    time, half = (plan.filtered * heuristics.filter_error(setup, plan.cut_off / n) for n in (1, 2))
    halving = half / time if time else 1.0
    return Errors(
        thresholds.SAFETY * change / size, time, loudness=size / on_walls, halving=halving
    )
