"""The tones over which the energy in an octave or a third can be integrated to 0.1 dB."""

from __future__ import annotations

import math

import numpy as np

from wavebie.arrays import Complex, Real, evenly
from wavebie.case.model import Case
from wavebie.fields.band import echoing_points
from wavebie.physics.problem import Problem
from wavebie.synthesis.sampling import Sweep

FEWEST_PER_FRINGE = 2
"""Fewest tones per interference fringe at which leaving some out still shows a band's error."""
_PER_FRINGE = 6  # Tones planned per interference fringe; the error is measured with half of them.
# Least tones per sample of the sweep, whose sample count reflects the later echoes too.
_PER_SAMPLE = 3
_PEAK_STEP = 0.12  # Largest spacing of tones, as a fraction of their distance to the nearest pole.
# Maximum number of wall points, and at most as many receivers, between which path lengths are
# measured.
_MOST_POINTS = 400
_MOST_TONES = 20_000  # Maximum number of tones in one sweep after filling in.


def echo_spread(problem: Problem, receivers: Complex, far_field: bool) -> float:
    """The longest time from the first sound at an output to the last single echo.

    The square of a field swings once in the inverse of that, along the axis of frequency.
    """
    scene, ground = problem.scene, problem.ground
    walls = evenly(echoing_points(problem), _MOST_POINTS)
    receivers = evenly(receivers, _MOST_POINTS)

    def with_images(points: Complex) -> Complex:
        return np.append(points, points.conj() + 2j * ground.y) if ground else points

    walls, longest = with_images(walls), 0.0
    onward = abs(receivers[:, None] - walls)
    for shot in problem.shots:
        first, last = np.full(len(receivers), np.inf), np.full(len(receivers), -np.inf)
        for source in shot.sources:
            ways = source.path(with_images(receivers)).reshape(1 + bool(ground), -1)
            echoes = (source.path(walls) + onward).max(axis=1, initial=-np.inf)
            first = np.minimum(first, ways.min(axis=0))
            last = np.maximum(last, np.maximum(ways.max(axis=0), echoes))
        longest = max(longest, (last - first).max(initial=0.0))
        if far_field:
            emitters = np.append(walls, with_images(shot.source_positions) if ground else [])
            longest = max(longest, 2 * abs(emitters - emitters[:1]).max(initial=0.0))
    crossing = bool(scene.curves) * scene.size / problem.speeds[0]
    return max(longest / problem.c, crossing) + problem.delay_spread


def steps_needed(spread: float, edges: Real) -> int:
    """In the band with these edges, for echoes with that spread."""
    return math.ceil(_PER_FRINGE * spread * edges[1] * math.log(edges[1] / edges[0]))


def sparse_tone_notes(case: Case, receivers: Complex) -> tuple[str, ...]:
    """Said before the solve, if a fixed `per_band` cannot follow the echoes in the highest band."""
    harmonic = case.document["harmonic"]
    if case.harmonic is None or not (isinstance(harmonic, dict) and "per_band" in harmonic):
        return ()
    spread = echo_spread(case.problem, receivers, case.far_field is not None)
    steps = steps_needed(spread, case.harmonic[[-1 - harmonic["per_band"], -1]])
    if harmonic["per_band"] * _PER_FRINGE >= steps * FEWEST_PER_FRINGE:
        return ()
    return (
        f"with harmonic.per_band: {harmonic['per_band']} the tones are further apart than the "
        "fringes of the echoes, so band levels will be rough; for 0.1 dB leave it out, or raise "
        f"it to {steps}",
    )


def filled(
    case: Case, receivers: Complex, tones: Real, sweep: Sweep, poles: Complex, samples: int
) -> Real:
    """These rising tones, with each step halved until it follows the echoes and the poles."""
    spread = echo_spread(case.problem, receivers, case.far_field is not None)
    density = max(_PER_FRINGE * spread, _PER_SAMPLE * samples / (sweep.high - sweep.low))
    # The ends of the range belong to no sweep, and may be tones that are drawn.
    ends = np.setdiff1d([sweep.low, sweep.high], tones)
    tones = np.union1d(tones, ends)
    while True:
        middles, steps = (tones[1:] + tones[:-1]) / 2, np.diff(tones)
        distance = abs(middles[:, None] - poles).min(axis=1, initial=np.inf)
        new = middles[(steps * density > 1) | (steps > _PEAK_STEP * distance)]
        if not len(new) or len(tones) + len(new) > _MOST_TONES:
            return np.setdiff1d(tones, ends)
        tones = np.sort(np.append(tones, new))
