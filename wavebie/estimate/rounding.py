"""What both solves lose alike, so that their difference does not show it."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from wavebie.arrays import Complex, evenly
from wavebie.physics.sources import PlaneWave
from wavebie.resolution.setup import Setup

_NOTICEABLE = 1e-15
_MOST_POINTS = 200
# A phase k·r is rounded in k, in r and in their product. Against forty-digit arithmetic it was off
# by up to 1.4 machine epsilons of itself.
_ROUNDINGS = 3.0


def phase_error(setup: Setup, frequency: float | None = None) -> float:
    """The relative error from places, distances and times that are large numbers.

    Rounding them delays the wave a little, and that changes it by its frequency times the delay.
    """
    problem, frequency = setup.problem, frequency or setup.spectrum.bulk()
    reference = problem.scene.reference
    delay = float(np.spacing(abs(setup.origin)))
    for wave in problem.sources:
        if isinstance(wave, PlaneWave):
            far = abs(wave.heading.real * reference.real) + abs(wave.heading.imag * reference.imag)
            delay = max(delay, float(np.spacing(far)) / problem.c)
    if np.spacing(abs(reference)) / problem.c * frequency > _NOTICEABLE:
        origins = np.array([curve.origin for curve in problem.scene.curves])
        sources = np.array(problem.singular_points, complex)
        # An echo's path changes by twice the shift of its wall.
        shifts = 2 * _shift(origins) + _shift(sources) + _shift(setup.outputs.receivers)
        delay += shifts / problem.c
    return (delay + _ROUNDINGS * np.finfo(float).eps * _longest_travel(setup)) * frequency


def _longest_travel(setup: Setup) -> float:
    """About the longest time from a source, by way of the scene, to an output that it reaches."""
    problem = setup.problem
    sources, outputs = (
        abs(np.asarray(points, complex) - problem.scene.reference).max(initial=0.0)
        for points in (problem.singular_points, setup.outputs.extremes)
    )
    travel = float(sources + outputs) / problem.c
    return travel if setup.case.harmonic is not None else min(travel, setup.end - setup.origin)


def _shift(points: Complex) -> float:
    """How far the points are from the decimals that they were typed as."""

    def error(x: float) -> float:
        return float(Fraction(repr(x)) - Fraction(x))

    chosen = evenly(points.astype(complex), _MOST_POINTS).tolist()
    return max((abs(complex(error(z.real), error(z.imag))) for z in chosen), default=0.0)
