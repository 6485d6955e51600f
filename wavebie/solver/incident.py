"""The sources' own field, in free space."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.estimate.probes import Probes
from wavebie.estimate.readings import largest
from wavebie.methods.frequency import Frequencies
from wavebie.methods.right_hand_side import emitted
from wavebie.operators.couplings import Functionals
from wavebie.operators.sums import direct_sum
from wavebie.physics.drives import Drive
from wavebie.physics.sources import PlaneWave, PointSource
from wavebie.physics.spectrum import Spectrum
from wavebie.resolution import heuristics, thresholds
from wavebie.resolution.setup import Setup, window

_MOST_FREQUENCIES = 3000
_ON_SOURCE = 1e-12  # of the scene's size: a grid point that only rounding keeps off a source


class Incident:
    """Plane waves are exact. Each point source is a Fourier series of its own, with no solve in it.

    The series are widened until their `error` at the probes is below `allowed`, if they can be.
    """

    def __init__(self, setup: Setup, probes: Sequence[Probes], allowed: float) -> None:
        self._problem = setup.problem
        self._series: list[tuple[PointSource, Frequencies, Complex]] = []
        self.error = 0.0
        emitters = setup.problem.point_sources
        for source in emitters:
            self._add(setup, source, probes, allowed / len(emitters))

    def __call__(self, points: Complex, times: Real) -> Real:
        """`(points, times)`; NaN on a point source."""
        out, c = np.zeros((len(points), len(times))), self._problem.c
        for source in self._problem.sources:
            if isinstance(source, PlaneWave):
                out += source.amplitude * source.signal(times - source.path(points)[:, None] / c)
        for source, plan, strength in self._series:
            clear = self._clear_of(source, points)
            out[~clear] = np.nan
            radiate = partial(self._radiate, source, plan, strength, points[clear])
            few = len(points) < 4 * len(times)
            out[clear] += plan.in_time(radiate(), times) if few else radiate(plan.inverse(times))
        return out

    def _add(
        self, setup: Setup, source: PointSource, probes: Sequence[Probes], allowed: float
    ) -> None:
        drives = [Drive(source.signal)]
        origin, end = window(drives, setup.end, setup.end - setup.origin)
        spectrum = Spectrum(drives, end, end - origin)
        # The second is for a direct wave that is far louder than its echo.
        for accuracy in (max(setup.tolerance / 100, thresholds.FINEST), thresholds.FINEST):
            plan = heuristics.frequencies(spectrum, origin, end, accuracy, stretch=1.3)
            while True:
                errors = [(0.0, 0.0), *(self._errors(source, plan, each) for each in probes)]
                cut, difference = np.max(errors, axis=0)
                cut *= heuristics.band_tail_ratio(spectrum, plan, accuracy)
                if cut <= max(allowed, difference) or plan.count > _MOST_FREQUENCIES:
                    break
                plan = heuristics.wider(plan, 2 if plan.filtered else 1.2)
            if difference <= max(allowed, cut):
                break
        self.error += cut + difference
        self._series.append((source, plan, emitted(source, plan, plan.of_signal)))

    def _errors(
        self, source: PointSource, plan: Frequencies, probes: Probes
    ) -> tuple[float, float]:
        """From the band's end, and from wrap-around and rounding."""
        points = probes.points[self._clear_of(source, probes.points)]
        points = points[np.argsort(abs(points - source.position))][:: 1 + len(points) // 200]
        twin = plan.interleaved
        first, second = (
            self._radiate(source, each, emitted(source, each, each.of_signal), points)
            for each in (plan, twin)
        )
        change = plan.in_time(first, probes.times) - twin.in_time(second, probes.times)
        return largest(plan.truncation(first, probes.times)), largest(change)

    def _radiate(
        self,
        source: PointSource,
        plan: Frequencies,
        strength: Complex,
        points: Complex,
        inverse: Complex | None = None,
    ) -> np.ndarray:
        columns = plan.count if inverse is None else inverse.shape[1]
        out = np.zeros((len(points), columns), complex if inverse is None else float)
        within = np.flatnonzero(abs(points - source.position) < plan.horizon(self._problem.c))
        if len(within):
            charge, targets = Functionals.at(np.zeros(1, complex)), points[within] - source.position
            for run, table in plan.tables(self._problem.c, abs(targets).max()):
                part = None if inverse is None else inverse[run]
                values = direct_sum(charge, strength[run], targets, table, part)
                out[within, run if part is None else slice(None)] += values
        return out

    def _clear_of(self, source: PointSource, points: Complex) -> np.ndarray:
        rounding = _ON_SOURCE * self._problem.scene.size + 1e-15 * abs(source.position)
        return abs(points - source.position) > rounding
