"""The errors that an attempt is likely to have, from two of its hundreds of frequencies."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from wavebie.arrays import evenly
from wavebie.estimate.errors import Errors
from wavebie.estimate.probes import pixel_probes, wall_probes
from wavebie.methods.frequency import LOWER_CUT, Frequencies
from wavebie.physics.boundary import FormulaData, SignalData
from wavebie.physics.sources import PlaneWave
from wavebie.resolution import thresholds
from wavebie.solver.attempts import Attempts
from wavebie.solver.planner import Attempt, Planner

_SECONDS = 4.0  # of the cost model, beyond which a forecast goes without
_DAMPING = 3.0  # e-folds over the run: few, so that late echoes count
_POINTS = 40


def pilot_errors(planner: Planner, attempts: Attempts, attempt: Attempt) -> Errors | None:
    """None if that would take too long, or for the Laguerre method."""
    setup, plan = planner.setup, attempt.transform
    if not isinstance(plan, Frequencies) or not (bulk := setup.spectrum.bulk()):
        return None
    # At a third of the bulk of the spectrum, and at its end.
    pair = Frequencies(
        plan.origin, plan.end, 3 * math.pi / bulk, _DAMPING / (plan.end - plan.origin), 2
    )
    if planner.cost(replace(attempt, transform=pair)).seconds > _SECONDS:
        return None
    primary, check = (attempts.by_frequency(attempt, pair, checking) for checking in (False, True))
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
    time, halving = _band_error(planner, plan, bulk)
    return Errors(
        thresholds.SAFETY * change / size, time, loudness=size / on_walls, halving=halving
    )


def _band_error(planner: Planner, plan: Frequencies, bulk: float) -> tuple[float, float]:
    """What a filter leaves of the drives at their wavefronts, and its ratio at half the band."""
    if not plan.filtered:
        return 0.0, 1.0
    problem = planner.setup.problem
    # A point source weakens its high frequencies like their root, and a flux in proportion.
    powers = [0.0 if isinstance(source, PlaneWave) else 0.5 for source in problem.sources]
    powers += [0.5 for _ in problem.traces]
    powers += [
        float(condition.kind != "dirichlet")
        for condition in problem.conditions
        if isinstance(condition.data, FormulaData | SignalData)
    ]
    whole, half = (
        planner.setup.spectrum.content(LOWER_CUT * cut, cut) * (bulk / cut) ** min(powers) / 2
        for cut in (plan.cut_off, plan.cut_off / 2)
    )
    return whole, half / whole if whole else 1.0
