"""The guesses from which steady tones are planned, each with its reason.

As in `heuristics`, none is trusted: a bad guess shows in the measured error, and costs only time.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from wavebie.arrays import Index, Real, evenly, to_complex
from wavebie.case.model import Case
from wavebie.errors import CaseError, ResourceError
from wavebie.fields.band import echoing_points
from wavebie.fields.ground import ground_span, has_endless_layer
from wavebie.fields.ground_window import GroundWindow, Windowed
from wavebie.fields.layouts import lay_out
from wavebie.geometry.graph.network import OUTER
from wavebie.linear.rational import Rational
from wavebie.physics.problem import Problem
from wavebie.physics.spectrum import Spectrum
from wavebie.planning import heuristics
from wavebie.planning.materials import check_tones
from wavebie.planning.meshing import Meshing
from wavebie.planning.outputs import Frames, Outputs, default_axes
from wavebie.planning.points import check_sources, place_receivers
from wavebie.planning.setup import Setup
from wavebie.synthesis.sampling import Contour, Sampling, Sweep

STENCIL_RADII = (16, 12)
"""Radii, in nodes, of the quadrature for the logarithm in a solve and its check. Its error (1e-13
and 1e-12) hardly changes with the nodes and a resonance amplifies it, so the two must differ."""
TABLE_MARGINS = (2.0, 2.13)
"""Range of the kernel tables over the top frequency, in a solve and its check. A table is good to
1e-14 over half of its range. The two differ so that the check shows the tables' error."""
FIRST_LEVEL = 0.6
"""Refinement level of the first attempt. At level 0, half of them just missed the tolerance."""
MOST_SAMPLES = 200
"""Maximum number of frequencies solved for in one sweep. More are slow to fit, so two sweeps are
better."""
FINEST_MISFIT = 1e-13
"""Smallest relative error asked of a sweep's fit; rounding in the samples allows no less."""

# A scene more than this many wavelengths across is refused: no machine has the memory, and planning
# would overflow.
_MOST_WAVELENGTHS = 1e6
_LOSS_PROBES = 9  # Number of tones at which walls are tested for absorption.
_ALL_DRAWN = 9  # By default every tone gets a snapshot if there are at most this many.
_FEW_DRAWN = 6  # Number of tones that get a snapshot otherwise.
# Nodes are planned for this many times a tone's frequency. The rules for nodes assume the weak top
# of a pulse's band, but a tone is at full strength.
_OVERSAMPLING = 1.35
# Below this many radians across a scene, its shape sets the nodes, so a few tones over three
# octaves can share them.
_SMALL = 6.0
# Above this many radians the wavelength sets the nodes, so tones share them over less than an
# octave.
_LARGE = 40.0
# Maximum number of tones solved one by one in a task; their unknowns are in memory together.
_MOST_DIRECT = 512
_FEWEST_SWEPT, _MOST_SWEPT = 7, 8000  # Bounds on the number of tones in a sweep.
# A sweep may extend down to this fraction of its lowest tone, to take in a few leftover tones.
_JOINS = 0.7
# Maximum number of tone spacings by which a sweep's range extends past its tones. A tone that is
# solved separately for a snapshot leaves a gap of two.
_END_STEPS = 1.5
# A range that is predicted to need more samples than this is split into several sweeps.
_USUAL_SAMPLES = 90
# Samples of a sweep per radian of phase that its latest echo turns through.
_SAMPLES_A_RADIAN = 1.6
_SAMPLES_A_DIGIT = 1.6  # Samples of a sweep per decimal digit of its fit.
_SPARE_SAMPLES = 3  # Samples added to every sweep.
_SAMPLES_A_MODE = 1.0  # Samples of a sweep per resonance expected in its range.
_HOPELESS = 1.5  # No sweep is tried if it is predicted to need more samples per tone than this.
_MISFIT = 0.03  # Target error of a sweep's fit, as a fraction of the tolerance.
_LOOSEST_MISFIT = 3e-4  # Largest target for the relative error of a sweep's fit.
_FINEST_SWEEP = 1e-11  # Below this tolerance, rounding in the samples makes every fit fail.
# Radius of a contour round a tone, times the spread of the echoes' delays. Rounding grows like its
# inverse, and the quadrature error like its eighth power.
_CONTOUR_RADIANS = 0.05
_CONTOUR_POINTS = 8  # Number of complex frequencies on a contour.
# Maximum nepers by which a wave at a contour's complex frequency may grow on its way to an output.
_CONTOUR_GROWTH = 2.0
# Nepers by which the echo from the ground's taper falls with each refinement level.
_TAPER_STEP = 2.0


def setup_of(case: Case) -> Setup:
    """The case, checked. The `times` of its outputs are frequencies."""
    problem, frames = case.problem, None
    assert case.harmonic is not None
    problem.scene.validate()
    check_sources(problem)
    if case.far_field is not None:
        _check_far_field(problem)
    _check_size(problem, case)
    if request := case.snapshots:
        drawn = request.frequencies
        if drawn is None:
            drawn = case.harmonic
            drawn = drawn if len(drawn) <= _ALL_DRAWN else evenly(drawn, _FEW_DRAWN)
        x, y = default_axes(problem, 2 * math.pi * drawn.max() / problem.speeds[0])
        frames = Frames(drawn, np.linspace(*(request.x or x)), np.linspace(*(request.y or y)))
    outputs = Outputs(
        place_receivers(problem, to_complex(case.receivers)), _first_tones(case), frames
    )
    no_signal = Spectrum((), 0.0, 0.0)
    setup = Setup(case, outputs, 0.0, 0.0, 0.0, no_signal, no_signal)
    check_tones(problem, every_frequency(setup), outputs.extremes)
    if setup.metal_corner:
        setup.metal_corner.check_tones()
    return setup


def _first_tones(case: Case) -> Real:
    """Bands need a sweep between each two rows of a table, and so a tone there."""
    assert case.harmonic is not None
    tones, kinks = case.harmonic, case.problem.kinks
    if not case.fills_bands:
        return tones
    kinks = kinks[(tones[0] < kinks) & (kinks < tones[-1])]
    is_empty = np.diff(np.searchsorted(tones, kinks)) == 0
    return np.union1d(tones, ((kinks[1:] + kinks[:-1]) / 2)[is_empty])


def has_nodes(problem: Problem) -> bool:
    return bool(len(echoing_points(problem))) or has_endless_layer(problem)


def _check_size(problem: Problem, case: Case) -> None:
    if not has_nodes(problem):
        return
    lists = case.harmonic, case.snapshots.frequencies if case.snapshots else None
    top = max(float(each.max()) for each in lists if each is not None)
    if (across := top * problem.scene.size / problem.speeds[0]) > _MOST_WAVELENGTHS:
        raise ResourceError(
            f"at the frequency {top:g} the scene is {across:.2g} wavelengths across, far more than "
            "can be solved; give lengths, frequencies and c in the same units"
        )


def _check_far_field(problem: Problem) -> None:
    if not problem.media[0].is_lossless:
        raise CaseError("a wave in a lossy medium has no far field; remove 'far_field' or 'loss'")
    if has_endless_layer(problem):
        raise CaseError(
            "'far_field' needs a ground that is hard or soft but for its patches, and a soft one "
            "may have no source on it and no data on a soft patch; make the soft or absorbing part "
            "a patch, or use distant receivers"
        )


def every_frequency(setup: Setup) -> Real:
    """Those of all outputs, rising and each once."""
    outputs = setup.outputs
    return np.union1d(outputs.times, outputs.frames.times if outputs.frames else [])


def is_lossless_room(case: Case) -> bool:
    """Whether no energy can leave, so that there are resonances at real frequencies."""
    assert case.harmonic is not None
    problem, s = case.problem, -2j * math.pi * evenly(case.harmonic, _LOSS_PROBES)
    walls = (each.admittance for each in problem.conditions_in_force)
    absorbs = any(beta(s, problem.c).real.any() if callable(beta) else beta for beta in walls)
    return not (problem.scene.exterior or absorbs) and all(m.is_lossless for m in problem.media)


def crossing(setup: Setup) -> float:
    """The spread of the times in which echoes arrive, which is how fast a response varies."""
    problem = setup.problem
    if not problem.ground:
        return has_nodes(problem) * problem.scene.size / problem.speeds[0]
    points = echoing_points(problem)
    if has_endless_layer(problem):  # the ground may echo a source before any body does
        points = np.append(points, problem.singular_points)
    if not len(points):
        return 0.0
    extent = math.hypot(np.ptp(points.real), 2 * (points.imag.max() - problem.ground.y))
    return extent / problem.speeds[0]


def bands(setup: Setup, frequencies: Real) -> list[Index]:
    """Runs of rising frequencies that are worth the same nodes, the highest first."""
    pieces = reversed(_between_kinks(setup, frequencies))
    return [piece[run] for piece in pieces for run in _octaves(setup, frequencies[piece])]


def _between_kinks(setup: Setup, frequencies: Real) -> list[Index]:
    """The tones between two rows of a table go together if they are enough for a sweep."""
    piece = np.searchsorted(setup.problem.kinks, frequencies, side="right")
    swept = np.bincount(piece)[piece] >= (1 if setup.case.fills_bands else _FEWEST_SWEPT)
    cuts = (np.diff(piece) > 0) & (swept[1:] | swept[:-1])
    return np.split(np.arange(len(frequencies)), np.flatnonzero(cuts) + 1)


def _octaves(setup: Setup, frequencies: Real) -> list[Index]:
    runs: list[Index] = []
    long = has_endless_layer(setup.problem)
    stop = len(frequencies)
    while stop:
        top = frequencies[stop - 1]
        radians = 2 * math.pi * top * crossing(setup)
        start = int(
            np.searchsorted(frequencies, top / (2.0 if radians < _LARGE and not long else 1.5))
        )
        wider = int(np.searchsorted(frequencies, top / 8))
        if radians < _SMALL and stop - wider < _FEW_DRAWN and not long:
            start = wider
        if start < _FEWEST_SWEPT <= stop - start and frequencies[0] > _JOINS * frequencies[start]:
            start = 0
        runs.append(np.arange(start, stop))
        stop = start
    return runs


def ends_of(setup: Setup, frequencies: Real, run: Index) -> tuple[float, float]:
    """The range that a run answers for. Neighbours meet halfway, or at a kink between them, so no
    resonance is left out."""
    tones, every = frequencies[run], setup.outputs.times
    is_first, is_last = not run[0], tones[-1] == frequencies[-1]
    before = every.min() if is_first else frequencies[run[0] - 1]
    after = every.max() if is_last else frequencies[run[-1] + 1]
    low = before if is_first else (before + tones[0]) / 2
    high = after if is_last else (after + tones[-1]) / 2
    kinks = setup.problem.kinks
    low = max(kinks[(before < kinks) & (kinks <= tones[0])], default=low)
    high = min(kinks[(tones[-1] <= kinks) & (kinks <= after)], default=high)
    reach = _END_STEPS * np.diff(tones).max(initial=0.0)
    if setup.case.fills_bands and len(kinks):  # a run may have a single tone
        reach = math.inf
    return float(max(low, tones[0] - reach, _JOINS * tones[0])), float(min(high, tones[-1] + reach))


def misfit(setup: Setup) -> float:
    """The relative error that a sweep's fit of the unknowns aims at."""
    return min(max(_MISFIT * setup.tolerance, FINEST_MISFIT), _LOOSEST_MISFIT)


def solved_each(frequencies: Real) -> list[Sampling]:
    parts = np.array_split(frequencies, -(-len(frequencies) // _MOST_DIRECT))
    return [Sampling(tuple(part.tolist())) for part in parts]


def samplings(
    setup: Setup, frequencies: Real, ends: tuple[float, float] | None = None, fewest: int = 1
) -> list[Sampling]:
    """At least `fewest` sweeps, which meet and reach to these `ends`; or else a solve of each tone.

    A sweep is tried even where it may solve every tone, since it also finds the resonances.
    """
    low, high = ends or (float(frequencies[0]), float(frequencies[-1]))
    needed = bool(ends) and setup.case.fills_bands
    worth = len(frequencies) >= _FEWEST_SWEPT * fewest
    # A material's table has a kink at each row, which the fits of both solves could miss alike.
    if ((low < setup.problem.kinks) & (setup.problem.kinks < high)).any():
        return solved_each(frequencies)
    if not (needed or (worth and _samples(setup, low, high) <= _HOPELESS * len(frequencies))):
        return solved_each(frequencies)
    # Where rounding would fail any fit, every tone is a sample, and the fit only finds resonances.
    each_tone = setup.tolerance < _FINEST_SWEEP and not needed
    samples = len(frequencies) if each_tone else _samples(setup, low, high)
    count = max(samples / _USUAL_SAMPLES, len(frequencies) / _MOST_SWEPT, fewest)
    parts = np.array_split(frequencies, min(math.ceil(count), len(frequencies)))
    cuts = [low, *(float(a[-1] + b[0]) / 2 for a, b in pairwise(parts)), high]
    ranges = zip(parts, pairwise(cuts), strict=True)
    return [_sweep(setup, part, *each, len(part) * each_tone) for part, each in ranges]


def again(setup: Setup, sweep: Sweep) -> Sampling:
    """For the tones that are left of a solved sweep. If they span most of its range it keeps all of
    that, so that it finds the resonances there anew."""
    frequencies, taken = np.array(sweep.frequencies), sweep.fits[True].nodes
    low, high = sweep.low, sweep.high
    if np.ptp(frequencies) < (high - low) / 2:
        low, high = float(frequencies[0]), float(frequencies[-1])
    taken = taken[(taken >= low) & (taken <= high)]
    if (count := max(len(taken), _samples(setup, low, high))) >= len(frequencies) and not (
        setup.case.fills_bands and low == sweep.low and high == sweep.high
    ):
        return Sampling(sweep.frequencies)
    return _sweep(setup, frequencies, low, high, count)


def _samples(setup: Setup, low: float, high: float) -> int:
    """For the radians that the latest echo turns in half the range, or else for the resonances."""
    spread = crossing(setup) + has_nodes(setup.problem) * setup.problem.delay_spread
    radians, digits = math.pi * (high - low) * spread, -math.log10(misfit(setup))
    problem, scene = setup.problem, setup.problem.scene
    insides = dict(enumerate(problem.insides)) | {scene.enclosure: problem.media[OUTER]}
    areas = (
        abs(scene.outlines[curve].area) / medium.c**2
        for curve, medium in insides.items()
        if curve is not None and medium and medium.is_lossless
    )
    modes = math.pi * (high**2 - low**2) * sum(areas)  # by Weyl's law
    echoes = max(_SAMPLES_A_RADIAN * radians, _SAMPLES_A_MODE * modes)
    return math.ceil(echoes + _SAMPLES_A_DIGIT * digits + _SPARE_SAMPLES)


def _sweep(setup: Setup, frequencies: Real, low: float, high: float, count: int = 0) -> Sweep:
    """Its first samples gather at the ends of the range, as Chebyshev's points do."""
    count = min(count or _samples(setup, low, high), 3 * MOST_SAMPLES // 4)
    first = Rational.chebyshev(low, high, count)
    if not setup.case.fills_bands:
        nodes = frequencies if count >= len(frequencies) else _nearest(first.nodes, frequencies)
        first = Rational(nodes, np.ones(len(nodes), complex))
    return Sweep(tuple(frequencies.tolist()), low, high, (first, first))


def interleaved(samples: Real, tones: Real | None) -> Real:
    """About as many frequencies, between these and as far out; of the `tones`, if any are given."""
    between = np.concatenate([samples[:1], (samples[1:] + samples[:-1]) / 2, samples[-1:]])
    if tones is None:
        return between
    return tones if len(samples) >= len(tones) else _nearest(between, tones)


def _nearest(ideal: Real, tones: Real) -> Real:
    """A different tone for each of these rising frequencies, as near to it as the others allow."""
    rows, order = np.interp(ideal, tones, np.arange(len(tones))).round(), np.arange(len(ideal))
    rows = np.minimum(np.maximum.accumulate(rows - order), len(tones) - len(ideal)) + order
    return tones[rows.astype(int)]


def contour(setup: Setup, frequencies: Real) -> Contour:
    """Circles within which a response with no sharp resonance is nearly a constant."""
    problem = setup.problem
    spread = crossing(setup) + problem.delay_spread
    radians = 1 / max(spread, 1 / (2 * math.pi * float(frequencies[0])))
    points = np.array([*problem.singular_points, *setup.outputs.extremes], complex)
    way = abs(points - problem.scene.reference).max(initial=problem.scene.size)
    way += problem.c * max(map(abs, problem.tone_delays))
    radians = min(radians, _CONTOUR_GROWTH / _CONTOUR_RADIANS * problem.c / way)
    return Contour(tuple(frequencies.tolist()), _CONTOUR_RADIANS * radians, _CONTOUR_POINTS)


def contours(setup: Setup, frequencies: Real) -> list[Sampling]:
    """One for all these tones; or one for each, if it must hold the values of tables."""
    parts = np.split(frequencies, len(frequencies) if setup.problem.tables else 1)
    return [contour(setup, part) for part in parts]


def problem_for(problem: Problem, sampling: Sampling) -> Problem:
    """What is solved at the points of that sampling."""
    return problem.held_at(sampling.frequencies[0]) if isinstance(sampling, Contour) else problem


def plateau(setup: Setup) -> tuple[float, float]:
    """The range of `x` over which the ground must be as it is, for the outputs to be right.

    It reaches as far beyond each point as that is high, so that all rays to the taper are slanted.
    """
    problem = setup.problem
    assert problem.ground is not None
    corners = np.array(problem.scene.box)
    corners = corners.real + 1j * corners.imag.max()
    points = np.array([*corners, *problem.singular_points, *setup.outputs.extremes])
    heights = abs(points.imag - problem.ground.y)
    return float((points.real - heights).min()), float((points.real + heights).max())


def meshing(setup: Setup, sampling: Sampling, level: float) -> Meshing:
    """For the highest of the tones, with a window on the ground for the lowest at that level."""
    problem = problem_for(setup.problem, sampling).cut(heuristics.cuts(setup))
    lowest, highest = np.array(sampling.span) / problem.c
    demand = heuristics.demand(setup, _OVERSAMPLING * highest)
    if not has_endless_layer(problem) or not (held := ground_span(problem, 0.0)):
        return Meshing(setup, demand, lay_out(problem, demand, ground_span(problem, 0.0)))
    # The taper's echo is the spectrum of its erfc at 2k, exp(-(k taper / 2 steepness)²), and the
    # jump at its end is exp(-steepness²). The window makes these equal. The echo also decays on its
    # way back, which gains two more digits.
    digits = max(demand.digits - 4, 3.0) + _TAPER_STEP * level
    low, high = plateau(setup)
    window = GroundWindow(min(low, held[0]), max(high, held[1]), 2 * digits / lowest, digits**0.5)
    layouts = lay_out(problem, demand, window.span)
    return Meshing(setup, demand, replace(layouts, kind=partial(Windowed, window=window)))
