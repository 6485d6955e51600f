"""From a solution to a result: the outputs, the final estimate, and what the user must know."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from wavebie.arrays import Real
from wavebie.errors import SolveError
from wavebie.estimate.readings import Reading, largest
from wavebie.fields.expansion import Expansion
from wavebie.fields.field import PlaneField
from wavebie.geometry.graph.network import OUTER
from wavebie.physics.sources import PlaneWave
from wavebie.planning import thresholds
from wavebie.planning.initial import initial_advice
from wavebie.planning.materials import upstream_notes
from wavebie.planning.setup import Setup
from wavebie.results.model import NOTICEABLE, Receivers, Result
from wavebie.results.notes import MISSED, NO_PIXEL, ON_SOURCE, UNREACHED
from wavebie.solver import records
from wavebie.solver.engine import Engine
from wavebie.solver.pulses.incident import FreeWaves
from wavebie.solver.pulses.snapshots import fill_snapshots
from wavebie.solver.pulses.solution import Solution


def report(setup: Setup, solution: Solution, engine: Engine, filled_case: str) -> Result:
    case, outputs = setup.case, setup.outputs
    primary, found = solution.primary, solution.measurement
    if not all(np.isfinite(reading.values).all() for reading in found.readings):
        raise SolveError(f"the solution overflowed: {solution.advice}")
    probes = [reading.probes for reading in found.readings]
    allowed = thresholds.DIRECT_SHARE * max(setup.tolerance, found.total) * found.scale
    incident, reflected = (FreeWaves(setup, probes, allowed, each) for each in (False, True))
    notes, upstream = list(setup.notes), upstream_notes(setup.problem, outputs.extremes)
    if upstream and found.reached and found.readings:
        # The scale may have come from an unchecked series, which upstream can diverge.
        peak = max(_most(reading, incident, reflected) for reading in found.readings)
        found = replace(found, scale=min(found.scale, peak))

    receivers = snapshots = None
    mismatch = 0.0
    if reading := found.receivers:
        scattered = reading.values + reflected(outputs.receivers, outputs.times)
        total = scattered + incident(outputs.receivers, outputs.times)
        receivers = Receivers(
            case.receivers,
            outputs.times,
            total.T,
            scattered.T,
            _coefficients(setup, primary, reading),
        )
        if np.isnan(total).any():
            notes.append(ON_SOURCE)
    if outputs.frames and found.pixels:
        early = primary.until(float(found.pixels.probes.times.max()))
        filled = fill_snapshots(early, incident, reflected, outputs.frames, found.pixels, engine)
        snapshots = filled.snapshots
        if not len(found.pixels.probes.points):
            notes.append(NO_PIXEL)
        if not setup.problem.is_fundamental:
            mismatch = filled.mismatch
            # Count a peak that only the full grid shows, unless the error is large enough to have
            # made it.
            if found.total < thresholds.TRUSTED:
                found = replace(found, scale=max(found.scale, filled.peak))

    direct = found.relative(incident.error + reflected.error)
    estimate = found.total + direct + found.relative(mismatch)
    if estimate >= 1 and found.errors.loudness < thresholds.FAINT:
        # The peak may be an artefact, so assume the faintest field that counts as reached.
        estimate *= max(found.errors.loudness / thresholds.UNREACHED, 1)
    advice = solution.advice
    if found.relative(incident.initial_error + reflected.initial_error) > max(
        found.total, direct / 2
    ):
        advice = initial_advice(setup.problem)
    elif direct > found.total:
        advice = (
            "the direct wave of a source limits it, near the wavefronts of a signal that is "
            "abrupt or far louder than the echo; smooth the signal, or loosen the tolerance"
        )
    if setup.problem.is_fundamental:
        notes.append(
            "the fundamental sequence has no useful sum in time; the estimate is that of the "
            "coefficients u_n"
        )
    elif not found.scale and estimate < math.inf:
        notes.append("the scattered field is zero: nothing drives the walls in this time")
    elif found.scale and not found.reached and found.readings:
        notes.append(UNREACHED)
    if estimate > (case.tolerance or NOTICEABLE):
        missed = f", above the tolerance {case.tolerance:.1e}" if case.tolerance else ""
        notes += upstream
        notes.append(f"{MISSED} {estimate:.1e}{missed}: {advice}")
    stored = replace(solution, primary=primary.at_every_mode, check=solution.check.at_every_mode)
    return Result(
        title=case.title,
        method=case.method,
        case=filled_case,
        error_estimate=estimate,
        tolerance=case.tolerance,
        resolution=records.describe(primary.transform, primary.counts, solution.solver),
        expansion=records.expansion_record(setup, solution),
        modes=primary.transform.labels,
        curves=records.curve_densities(stored),
        receivers=receivers,
        snapshots=snapshots,
        warnings=tuple(notes),
        unknowns=records.network_unknowns(stored),
    )


def _most(reading: Reading, *waves: FreeWaves) -> float:
    """A bound on the peak of any sum of a reading and these waves."""
    points, times = reading.probes.points, reading.probes.times
    return reading.sizes.peak + sum(largest(np.nan_to_num(wave(points, times))) for wave in waves)


def _coefficients(setup: Setup, primary: Expansion, reading: Reading) -> Real | None:
    """The `u_n`; None if a reflected plane wave passes a receiver before their origin."""
    problem, series = setup.problem, primary.transform
    points, total = reading.probes.points, reading.coefficients
    for wave in problem.sources if problem.ground else ():
        if isinstance(wave, PlaneWave) and total is not None:
            if wave.signal.support[0] + wave.path(points).min() / problem.c < series.origin:
                return None
            values = series.from_diagonal(PlaneField(problem, wave, True, series)(points).T)
            total = total + values * (problem.region_of(points) == OUTER)
    return total
