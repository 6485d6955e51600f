"""Whether a run is so long that a response to an impulse is the quicker way, and for how long."""

from __future__ import annotations

import math
from dataclasses import asdict, replace

import numpy as np

from wavebie.planning import heuristics
from wavebie.planning.setup import Setup
from wavebie.synthesis.continuation import CROSSING, Crossover
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.ringing import spare_blur, spreading
from wavebie.synthesis.subbands import Subband

# E-folds of damping over the short period, which suppress resonances of a body's inside.
_FADING = 3.0
_MOST_FADING = 200.0  # Maximum e-folds of damping on the way from a distant source.
# An impulse response is tried only if its period is below this fraction of the run's period.
_SHORTER = 0.6
# With more than `_FEW_CURVES` curves, the fraction is `_MUCH_SHORTER` instead.
_FEW_CURVES, _MUCH_SHORTER = 3, 0.15
# Fewest frequencies below `Spectrum.bulk`, so that the decay of a small body's response can be
# seen.
_FEWEST = 8
# If the low frequencies need more than this fraction of the run's period, they use the run's
# period.
_LOW_SHORTER = 0.4
# Low frequencies are split off only if their band is below this fraction of the band above.
_NARROWER = 0.7
# Least width of a crossover, in angular frequency, times the longer of its two periods.
_CROSSOVER = 70.0
# A crossover lies this many widths above the frequencies that still ring, and so passes a twentieth
# of them.
_CLEAR = 1.2
# Frequencies added beyond the band, one count for a solve and the other for its check. The time
# gate spreads the series' end into the band, and these counts give that error opposite signs.
_MORE, _FEWER = 13, 8
_SLIGHT = 1e-6  # Relative differences of length or angle below this are put down to rounding.


def short_series(setup: Setup, plan: Frequencies, stretch: float = 1.0) -> Subband | None:
    """A series for the response to an impulse, `stretch` times as long as a convex body rings.

    None unless sources with one signal are all that drives an open, unbounded scene.
    """
    problem, case = setup.problem, setup.case
    scene, sources = problem.scene, problem.sources
    if not (sources and scene.curves and scene.exterior) or problem.ground or problem.initial:
        return None
    if any(each.data for each in problem.all_conditions) or not problem.media[0].is_lossless:
        return None
    if any(source.signal != sources[0].signal for source in sources):
        return None
    if case.has_own_nodes or not (bulk := setup.spectrum.bulk()):
        return None
    paths = np.array([source.path(scene.outline_points) for source in sources]) / problem.c
    # Creeping waves lose an e-fold in a fifth of a crossing, or less.
    digits = -math.log(heuristics.planned_accuracy(setup, plan))
    ringing = scene.size / problem.speeds[0] * (1 + 0.2 * digits)
    ringing = max(ringing, 2 * math.pi * _FEWEST / bulk)
    period = stretch * (np.ptp(paths) + ringing) + longest_flight(setup)
    if period > plan.period * (_SHORTER if len(scene.curves) <= _FEW_CURVES else _MUCH_SHORTER):
        return None
    if not spare_blur(plan, period):
        return None
    # The outline may stay a little inside the curve.
    origin = float(paths.min()) - 0.01 * scene.size / problem.c
    top = plan.top if plan.filtered else max(plan.top, impulse_top(setup, plan, period))
    return _series(origin, period, top, plan.offset)


def _series(origin: float, period: float, top: float, offset: float) -> Subband:
    damping = min(_FADING / period, _MOST_FADING / max(abs(origin), period))
    count = math.ceil(top * period / (2 * math.pi)) + (_MORE if offset else _FEWER)
    end = origin + 0.7 * period
    return Subband(origin, end, period, damping, count, offset, whole=count, impulse=True)


def impulse_top(setup: Setup, plan: Frequencies, period: float) -> float:
    """Where a response may end, if the gate is not to spread that end into a narrow band."""
    least = heuristics.planned_accuracy(setup, plan) / 15
    levels = np.geomspace(1.0, least, 12).tolist()
    return max(
        min(setup.spectrum.band(a), plan.top) + spreading(period, 4 * a / least) for a in levels
    )


def low_series(
    setup: Setup, plan: Frequencies, above: Frequencies, ringing: float, period: float
) -> tuple[Subband, Crossover] | None:
    """A series with a longer `period`, for the frequencies below `ringing` that `above` leaves.

    It is the start of the plan itself, and no impulse, if that is little longer. None if it would
    have to take most of the band of `above`.
    """
    direct = period > _LOW_SHORTER * plan.period
    if not (spare := spare_blur(plan, above.period if direct else period)):
        return None
    width = max(_CROSSOVER / (plan.period if direct else period), 1 / spare)
    crossover = Crossover(ringing + _CLEAR * width, width)
    if direct:
        top = crossover.frequency + CROSSING * width
        count = min(math.ceil(top * plan.period / (2 * math.pi)) + 1, plan.count)
        series = replace(Subband(**asdict(plan)), count=count, whole=plan.count)
    else:
        # The gate spreads the end of the band downwards, and the crossover lets some of it through.
        accuracy = heuristics.planned_accuracy(setup, plan)
        margin = math.hypot(spreading(period, 15 / accuracy), width * math.log(1 / accuracy) ** 0.5)
        series = _series(above.origin, period, crossover.frequency + margin, plan.offset)
    return (series, crossover) if series.top < _NARROWER * min(above.top, plan.top) else None


def ringing_accuracy(setup: Setup, plan: Frequencies) -> float:
    """What the end of a response is held to.

    A plan is tightened for faint outputs. If they are faint only because the wave has spread, so is
    its end, and the errors of the nodes would pass for ringing at that accuracy.
    """
    accuracy, radii = heuristics.planned_accuracy(setup, plan), 2 * heuristics.remoteness(setup)
    return min(accuracy * math.sqrt(max(radii, 1.0)), setup.tolerance)


def longest_flight(setup: Setup) -> float:
    """A bound on the time from one echo to the next, for which all walls may be silent."""
    scene = setup.problem.scene
    if is_likely_brief(setup):
        points = scene.outlines[0].points
        chords = np.roll(points, -1) - points
        chords = chords[abs(chords) > _SLIGHT * scene.size]
        turning = abs(np.angle(np.roll(chords, -1) / chords)).sum()
        if turning < 2 * math.pi * (1 + _SLIGHT):  # no wave comes back to a convex body
            return 0.0
    return scene.size / setup.problem.speeds[0]


def is_likely_brief(setup: Setup) -> bool:
    """Whether the scene is one closed, impenetrable body: a forecast counts on no other."""
    curves = setup.problem.scene.curves
    return len(curves) == 1 and curves[0].closed and not setup.problem.media[1:]
