"""The guesses from which steady tones are planned, each with its reason.

As in `heuristics`, none is trusted: a bad guess shows in the measured error, and costs only time.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from wavebie.arrays import Index, Real, evenly, to_complex
from wavebie.case.model import Case
from wavebie.errors import CaseError, ResourceError
from wavebie.methods.ground import ground_span, has_endless_layer
from wavebie.methods.ground_window import GroundWindow, Windowed
from wavebie.methods.layouts import lay_out, lay_out_edges
from wavebie.methods.sampling import Contour, Sampling, Sweep
from wavebie.physics.problem import Problem
from wavebie.physics.spectrum import Spectrum
from wavebie.resolution import heuristics
from wavebie.resolution.materials import check_tones
from wavebie.resolution.meshing import Meshing
from wavebie.resolution.outputs import Frames, Outputs, default_axes
from wavebie.resolution.points import check_sources, place_receivers
from wavebie.resolution.setup import Setup

REACHES = (16, 12)
"""Of the rule for the logarithm, in a solve and its check. Its error, 1e-13 and 1e-12, hardly
changes with the nodes, and a resonance amplifies it; so the two must not share it."""
TABLE_MARGINS = (2.0, 2.13)
"""Tables hold 1e-14 up to half of their band. The check has its own, which shows their error."""
FIRST_LEVEL = 0.6
"""Steps up the meshing to begin with. At 0, half of the first attempts missed narrowly."""
HIDDEN = 300.0
"""A sharp resonance between the samples of a sweep may be this much louder than it is at them."""

_MOST_WAVELENGTHS = 1e6  # no machine has the memory, and planning alone would overflow
_ALL_DRAWN, _FEW_DRAWN = 9, 6
_OVERSAMPLING = 1.35  # a tone is at full strength, where the top of a pulse's band is faint
_SMALL, _LARGE = 6.0, 40.0  # radians across a scene whose nodes follow its shape, or the wave
_MOST_DIRECT = 512  # frequencies in a band, whose unknowns are in memory together
_SHORTEST_SERIES = 16  # with fewer terms, the tail that measures it is a large part of it
_LONGEST_SERIES = 160  # beyond this, two series on half the range converge sooner
# Fitted on a hard kite: its poles' decay times the crossing time, and nepers a term in wide bands.
_POLE_DEPTH, _SLOWEST_RATE = 2.5, 0.45
_HALF_SERIES = 0.6  # of the terms, for half the range
_LENGTHENING = (1.4, 4.0)
_SERIES_SHARE = 0.01  # of the tolerance: what a longer series aims at
_SWEEP_GAIN = 1.5  # frequencies for each sample, below which a failed series is not worth the risk
_FINEST_SWEEP = 1e-11  # the tolerance below which rounding in a series' tail always fails it
# Rounding is amplified by the inverse of the radius, and the rule's error is its eighth power.
_CONTOUR_RADIANS, _CONTOUR_POINTS = 0.05, 8
_TAPER_STEP = 2.0  # nepers by which the window's echo falls with each step up the meshing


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
    outputs = Outputs(place_receivers(problem, to_complex(case.receivers)), case.harmonic, frames)
    no_signal = Spectrum((), 0.0, 0.0)
    setup = Setup(case, outputs, 0.0, 0.0, 0.0, no_signal, no_signal)
    check_tones(problem, 2 * math.pi * every_frequency(setup)[-1], outputs.extremes)
    return setup


def _check_size(problem: Problem, case: Case) -> None:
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


def is_lossless_room(setup: Setup) -> bool:
    """Whether no energy can leave, so that there are resonances at real frequencies."""
    problem, s = setup.problem, -2j * math.pi * setup.outputs.times[:1]
    walls = (each.admittance for each in problem.conditions_in_force)
    absorbs = any(beta(s, problem.c).real.any() if callable(beta) else beta for beta in walls)
    return not (problem.scene.exterior or absorbs) and all(m.is_lossless for m in problem.media)


def crossing(setup: Setup) -> float:
    """The spread of the times in which echoes arrive, which is how fast a response varies."""
    problem, extent = setup.problem, setup.problem.scene.size
    if problem.ground:
        points = np.array([*problem.scene.box, *problem.singular_points, *setup.outputs.extremes])
        extent = math.hypot(np.ptp(points.real), points.imag.max() - problem.ground.y)
    return extent / problem.speeds[0]


def bands(setup: Setup, frequencies: Real) -> list[Index]:
    """Runs of rising frequencies that are worth the same nodes, the highest first."""
    runs: list[Index] = []
    stop = len(frequencies)
    while stop:
        top = frequencies[stop - 1]
        radians = 2 * math.pi * top * crossing(setup)
        start = int(np.searchsorted(frequencies, top / (2.0 if radians < _LARGE else 1.5)))
        wider = int(np.searchsorted(frequencies, top / 8))
        if radians < _SMALL and stop - wider < _FEW_DRAWN and not has_endless_layer(setup.problem):
            start = wider
        runs.append(np.arange(start, stop))
        stop = start
    return runs


def samplings(setup: Setup, frequencies: Real, fewest: float = _SHORTEST_SERIES) -> list[Sampling]:
    """Series of at least `fewest` terms where they save many solves, and else solves."""
    low, high = float(frequencies[0]), float(frequencies[-1])
    sure = setup.tolerance >= _FINEST_SWEEP and not is_lossless_room(setup)
    if fewest < len(frequencies) and sure and low < high:
        # A term for each radian that the latest echo turns in half the range, and then the
        # digits, at the rate that the nearest resonance or the branch point at zero allows.
        radians = math.pi * (high - low) * crossing(setup)
        rate = max(math.asinh(_POLE_DEPTH / radians), _SLOWEST_RATE)
        rate = min(math.acosh((high + low) / (high - low)), rate)
        count = math.ceil(max(radians + math.log(HIDDEN / setup.tolerance) / rate + 4, fewest))
        if _SWEEP_GAIN * count <= len(frequencies):
            if count <= _LONGEST_SERIES:
                return [Sweep(tuple(frequencies.tolist()), low, high, count)]
            return halves(setup, frequencies, count)
    parts = np.array_split(frequencies, -(-len(frequencies) // _MOST_DIRECT))
    return [Sampling(tuple(part.tolist())) for part in parts]


def longer(setup: Setup, count: int, error: float, frequencies: Real) -> list[Sampling]:
    """After a series of `count` terms with that error, as if its terms fell geometrically."""
    reached = math.log(min(error / HIDDEN, 0.5))
    factor = math.log(_SERIES_SHARE * setup.tolerance / HIDDEN) / reached
    return samplings(setup, frequencies, count * float(np.clip(factor, *_LENGTHENING)))


def halves(setup: Setup, frequencies: Real, count: int) -> list[Sampling]:
    """In place of one series of `count` terms."""
    parts = np.array_split(frequencies, min(2, len(frequencies)))
    return [each for part in parts for each in samplings(setup, part, _HALF_SERIES * count)]


def contour(setup: Setup, frequencies: Real) -> Contour:
    """Circles within which a response with no sharp resonance is nearly a constant."""
    radians = min(1 / crossing(setup), 2 * math.pi * float(frequencies[0]))
    return Contour(tuple(frequencies.tolist()), _CONTOUR_RADIANS * radians, _CONTOUR_POINTS)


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
    problem = setup.problem.cut(heuristics.cuts(setup))
    lowest, highest = abs(sampling.points(True))[[0, -1]] / problem.c
    demand = heuristics.demand(setup, _OVERSAMPLING * highest)
    if not has_endless_layer(problem) or not (held := ground_span(problem, 0.0)):
        return Meshing(setup, demand, lay_out(problem, demand, (0.0, 0.0)))
    # The echo is the erfc's spectrum at 2k, exp(-(k taper / 2 steepness)²), and the step at its
    # end is exp(-steepness²). These are equal, and the echo's own decay gains two digits more.
    digits = max(demand.digits - 4, 3.0) + _TAPER_STEP * level
    low, high = plateau(setup)
    window = GroundWindow(min(low, held[0]), max(high, held[1]), 2 * digits / lowest, digits**0.5)
    layouts = lay_out_edges(problem, demand, window.span)
    return Meshing(setup, demand, replace(layouts, kind=partial(Windowed, window=window)))
