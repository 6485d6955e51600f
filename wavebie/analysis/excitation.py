"""The spectra of what drives a problem, and the free field that levels are relative to.

As for steady tones, a spectrum is `G = ∫ g exp(iωt) dt`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import kv

from wavebie.analysis.records import transform
from wavebie.arrays import Complex, Real
from wavebie.errors import InputError
from wavebie.geometry.graph.network import OUTER
from wavebie.physics.boundary import CoefficientData, FormulaData, SignalData
from wavebie.physics.drives import WallFormula, switched_on
from wavebie.physics.panels import finite_values
from wavebie.physics.problem import Problem
from wavebie.physics.profiles import Profile, formula_profile
from wavebie.physics.signals import Pulse, Signal, Tone
from wavebie.physics.sources import PlaneWave, PointSource, Source

_SAMPLES = (1 << 13, 1 << 21)  # the fewest and the most of a signal
_PER_PERIOD = 8
_PLACES = 1025  # along a wall, and in time, at which a formula is searched for its peak


@dataclass(frozen=True, eq=False)
class Emitter:
    """A source, or else boundary data at the place where it is strongest."""

    signal: Signal
    amplitude: float
    source: Source | None = None

    def phasor(self, frequency: Real) -> Complex:
        """Of a steady tone."""
        assert isinstance(self.signal, Tone)
        return self.amplitude * self.signal.phasor(-2j * math.pi * frequency)

    def spectrum(self, frequency: Real, end: float) -> tuple[Complex, Real]:
        """Of the signal up to the time `end`, and the error of that."""
        if isinstance(self.signal, Pulse):
            exact = self.signal.laplace(-2j * math.pi * frequency, 0.0)
            return self.amplitude * exact, np.zeros(len(frequency))
        time, values = self.sampled(end, frequency.max(initial=0.0))
        fine, coarse = (transform(values[::n, None], time[::n], frequency)[:, 0] for n in (1, 2))
        return fine, 2 * abs(fine - coarse)

    def sampled(self, end: float, top: float) -> tuple[Real, Real]:
        """Even times that resolve the frequency `top`, and the signal at them."""
        start, stop = self.signal.support[0], min(self.signal.support[1], end)
        if not start < stop:
            return np.linspace(start, start + 1 / (top or 1), 17), np.zeros(17)
        knots = 0 if self.signal.knots is None else 2 * len(self.signal.knots)
        count = int(np.clip(max(_PER_PERIOD * top * (stop - start), knots), *_SAMPLES))
        time = np.linspace(start, stop, 2 * (count // 2) + 1)
        return time, self.amplitude * finite_values(self.signal, time, end)[:, 0]


def emitters_of(problem: Problem, end: float) -> list[Emitter]:
    """The sources, those beyond the walls included, and then the boundary data."""
    conditions = problem.conditions_in_force
    if problem.is_fundamental or any(isinstance(c.data, CoefficientData) for c in conditions):
        raise InputError("data given by Laguerre order has no signal to refer to; give one in time")
    if problem.initial:
        raise InputError(
            "initial data has no signal to refer to; solve the case with a point source in its "
            "place, whose signal is {type: impulse, bandwidth: ...}"
        )
    sources = [*problem.sources]
    for trace in dict.fromkeys(problem.traces):
        assert trace.signal is not None
        sources.append(PointSource(trace.position, trace.signal, trace.amplitude))
    found = [Emitter(source.signal, source.amplitude, source) for source in sources]
    for data in dict.fromkeys(condition.data for condition in conditions):
        if isinstance(data, SignalData):
            found.append(Emitter(switched_on(data.signal), data.amplitude))
    for _, outline, side, condition in problem.stretches:
        if isinstance(data := condition.data, FormulaData):
            found.append(
                _strongest(data, formula_profile(data.expression, outline, side, end), end)
            )
    return found


def _strongest(data: FormulaData, profile: Profile, end: float) -> Emitter:
    places = np.append(profile.watched, np.linspace(profile.edges[0], profile.edges[-1], _PLACES))
    times = np.linspace(0, end, 1 if data.tone else _PLACES)
    values = finite_values(WallFormula(data.expression, profile.wall.at(places)), times, end)
    best = (values**2).sum(axis=0).argmax(keepdims=True)
    if data.tone:
        return Emitter(data.tone, float(values[0, best[0]]))
    return Emitter(WallFormula(data.expression, profile.wall.at(places[best])), 1.0)


def free_field(problem: Problem, source: Source, points: Complex, frequency: Real) -> Complex:
    """Of a unit tone, `(frequencies, points)`, were the source's own medium to fill the plane."""
    region = OUTER
    if isinstance(source, PointSource) and problem.media[1:]:
        region = max(OUTER, int(problem.region_of(np.array([source.position]))[0]))
    k = problem.media[region].wavenumber(2j * math.pi * frequency).conj()
    phase = np.outer(k, source.path(points))
    return np.exp(-phase) if isinstance(source, PlaneWave) else kv(0, phase) / (2 * math.pi)
