"""Whether a run is so long that a response to an impulse is the quicker way, and for how long."""

from __future__ import annotations

import math

import numpy as np

from wavebie.methods.frequency import Frequencies
from wavebie.methods.subbands import Subband
from wavebie.resolution import heuristics
from wavebie.resolution.setup import Setup

_FADING = 3.0  # e-folds of damping over the short period, which keep a body's inside from ringing
_MOST_FADING = 200.0  # on the way from a distant source
# Of the signal, in the short period. A slower one would feel the tail that every wave has in the
# plane, at frequencies below those of the series.
_FEWEST_RADIANS = 25.0
_SHORTER = 0.6  # of the run's period, for the short one to be worth trying
_FEW_CURVES, _MUCH_SHORTER = 3, 0.15
_FEWEST = 8  # frequencies in the band, at which to see whether a small body has rung out
_SLIGHT = 1e-6  # a share of a length or of a turn that may be rounding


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
    if any(case.M) and not (case.frequencies and case.fixes_nodes):
        return None
    paths = np.array([source.path(scene.outline_points) for source in sources]) / problem.c
    # Creeping waves lose an e-fold in a fifth of a crossing, or less.
    digits = -math.log(heuristics.planned_accuracy(setup, plan))
    ringing = scene.size / problem.speeds[0] * (1 + 0.2 * digits)
    ringing = max(ringing, 2 * math.pi * _FEWEST / plan.top)
    period = stretch * (np.ptp(paths) + ringing) + longest_flight(setup)
    if period > plan.period * (_SHORTER if len(scene.curves) <= _FEW_CURVES else _MUCH_SHORTER):
        return None
    if period * setup.spectrum.bulk() < _FEWEST_RADIANS:
        return None
    # The outline may stay a little inside the curve.
    origin = float(paths.min()) - 0.01 * scene.size / problem.c
    damping = min(_FADING / period, _MOST_FADING / max(abs(origin), period))
    count = math.ceil(plan.top * period / (2 * math.pi)) + 8
    return Subband(
        origin,
        origin + 0.7 * period,
        period,
        damping,
        count,
        plan.offset,
        whole=count,
        impulse=True,
    )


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
