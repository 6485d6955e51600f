"""What both solves lose alike, so that their difference does not show it."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from wavebie.arrays import Complex, Real, evenly
from wavebie.fields.band import Band
from wavebie.fields.expansion import Expansion
from wavebie.linear.amplification import FAST_ROUNDING, amplification, of_lightened_bodies
from wavebie.operators.constants import HARMLESS, find_constants
from wavebie.physics.sources import PlaneWave
from wavebie.planning import heuristics
from wavebie.planning.setup import Setup
from wavebie.synthesis.frequency import Frequencies

# Rounding of the coordinates is ignored if it shifts the phase by less than this, in radians.
_NOTICEABLE = 1e-15
# Maximum number of points of one kind whose coordinates are tested for rounding.
_MOST_POINTS = 200
# A phase k·r is rounded in k, in r and in their product. Against forty-digit arithmetic it was off
# by up to 1.4 machine epsilons of itself.
_ROUNDINGS = 3.0
# Rounding error of the deflated dense solve, to be multiplied by the amplification and by the
# variation of the field. Sources that cancel were seen to lose a sixth of it.
_DEFLATED = 1e-14
# Rounding error of the Laguerre method, to be multiplied by the amplification. Up to a fifth of it
# was seen.
_LAGUERRE = 1e-13
# Error of the iterative solver, to be multiplied by its residual and the amplification. A fifth of
# it was seen.
_RESIDUAL = 0.5
# Rounding error in a body whose permittivity is nearly zero, to be multiplied by the amplification.
# Up to 0.4 of it was seen on disks.
_UNDEFLATED = 5e-14
_SLOWEST = 20.0  # The lowest frequency that matters turns through this many radians during the run.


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
    travel = float(sources + outputs) / problem.c + max(map(abs, problem.tone_delays))
    return travel if setup.case.harmonic is not None else min(travel, setup.end - setup.origin)


def _shift(points: Complex) -> float:
    """How far the points are from the decimals that they were typed as."""

    def error(x: float) -> float:
        return float(Fraction(repr(x)) - Fraction(x))

    chosen = evenly(points.astype(complex), _MOST_POINTS).tolist()
    return max((abs(complex(error(z.real), error(z.imag))) for z in chosen), default=0.0)


def amplified_in_tones(setup: Setup, band: Band) -> Real:
    """The error of the constant field in a small room or a light body, at each of its tones.

    It is in the units of the field.
    """
    expansion, wanted = band.primary, abs(band.sampling.wanted)
    solved = abs(expansion.transform.labels)
    if (gain := amplification(setup.problem, solved)).max() <= HARMLESS:
        error: Real = np.zeros(len(solved))
    elif heuristics.solvers(setup) == ["dense"]:
        error = _after_deflation(expansion)
    else:
        lost = FAST_ROUNDING + _RESIDUAL * expansion.accuracy
        error = lost * gain * (gain > HARMLESS) * _largest_value(expansion)
    if (gain := of_lightened_bodies(setup.problem, expansion.transform.labels)).any():
        error = error + _UNDEFLATED * gain * _largest_value(expansion)
    rising = np.argsort(solved)
    return np.interp(wanted, solved[rising], error[rising])


def amplified_in_pulse(setup: Setup, expansion: Expansion) -> float:
    """The same for a run in time, relative to the field on the walls."""
    slowest = _SLOWEST / (setup.end - setup.origin)
    if not isinstance(expansion.transform, Frequencies):
        return _LAGUERRE * float(amplification(setup.problem, slowest))
    if (gain := float(amplification(setup.problem, setup.spectrum.bulk() or slowest))) <= HARMLESS:
        return 0.0
    if heuristics.solvers(setup) != ["dense"]:
        return FAST_ROUNDING * gain
    whole = expansion.at_every_mode
    return float(_after_deflation(whole).sum() / (_largest_value(whole).sum() or 1.0))


def _after_deflation(expansion: Expansion) -> Real:
    """The Laplace part still meets the rest of the field, and the data still has its rounding.

    That matters where sources cancel, so that the constant is no larger than the rest.
    """
    system, unknowns = expansion.discretisation.equations, expansion.unknowns
    constants = find_constants(system)
    variation = np.zeros((len(unknowns), len(system.regions)))
    for index, region in enumerate(system.regions):
        for strip in (strip for strip in region.strips if not strip.kind.charges):
            values = strip.coupling.trial * unknowns[:, strip.unknowns]
            # Rounding in a constant field is not amplified by the Laplace part, so subtract it.
            change = abs(values - values[:, :1]).max(axis=1) - _DEFLATED * abs(values[:, 0])
            variation[:, index] = np.maximum(variation[:, index], change)
    gain = constants.amplification(expansion.transform.labels)
    return _DEFLATED * (gain * (variation @ constants.shares)).max(axis=1, initial=0.0)


def _largest_value(expansion: Expansion) -> Real:
    """Of any double layer, for each mode."""
    largest = np.zeros(len(expansion.unknowns))
    for density, run in expansion.discretisation.equations.densities.items():
        if density.is_dipole:
            values = abs(density.shown * expansion.unknowns[:, run])
            largest = np.maximum(largest, values.max(axis=1))
    return largest
