"""The free fields of sources and initial data, and their images: all that needs no solve."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from wavebie.arrays import Complex, Mask, Real, evenly
from wavebie.estimate.probes import Probes
from wavebie.estimate.readings import largest
from wavebie.fields.field import Field, PlaneField, PointField
from wavebie.fields.free_evolution import FreeEvolution
from wavebie.geometry.graph.network import OUTER
from wavebie.green.choice import greens_of
from wavebie.green.mirror import parity, reflection_coefficient
from wavebie.physics.bump import Bump
from wavebie.physics.drives import Drive, plane_drive
from wavebie.physics.sources import PlaneWave, PointSource, Source
from wavebie.physics.spectrum import Spectrum
from wavebie.planning import heuristics, thresholds
from wavebie.planning.setup import Setup, window
from wavebie.synthesis.frequency import Frequencies

Made = TypeVar("Made")

# The direct wave's band is not widened once it has more than this many frequencies.
_MOST_FREQUENCIES = 3000
# Stop widening the band if the error grows to this many times its least value. Upstream in a lossy
# medium, high frequencies can grow faster than the signal's spectrum decays.
_DIVERGING = 10
_MOST_POINTS = 200  # Maximum number of points at which the direct wave's series is checked.
# A point within this fraction of the scene's size from a source counts as on it.
_ON_SOURCE = 1e-12


@dataclass(frozen=True, eq=False)
class _Wave:
    """A source's field in one region, as `history(points, times) -> (points, times)`."""

    source: Source | None
    """None for initial data."""
    region: int
    history: Callable[[Complex, Real], Real]


class FreeWaves:
    """The incident field or, if `reflected`, what the ground makes of plane waves and bumps.

    A plane wave that keeps its shape is exact. Any other wave is a Fourier series of its own,
    which is widened until the `error` at the probes is below `allowed`, if it can be.
    """

    def __init__(
        self, setup: Setup, probes: Sequence[Probes], allowed: float, reflected: bool = False
    ) -> None:
        problem = setup.problem
        self._setup, self._probes, self._reflected = setup, probes, reflected
        greens, sources = greens_of(problem), problem.sources
        if reflected:
            sources = tuple(s for s in sources if problem.ground and isinstance(s, PlaneWave))
        bumps = [b for b in problem.bumps if not reflected or greens[b.data.region].reflects]
        share = allowed / max(len(sources) + len(bumps), 1)
        made = [self._wave(source, share) for source in sources]
        evolved = [self._evolved(bump, share) for bump in bumps]
        self.initial_error = sum(error for _, error in evolved)
        """The part of `error` that is the initial data's."""
        made += evolved
        self._waves, self.error = [wave for wave, _ in made], sum(error for _, error in made)

    def __call__(self, points: Complex, times: Real) -> Real:
        """`(points, times)`; NaN on a point source."""
        out = np.zeros((len(points), len(times)))
        regions = self._setup.problem.medium_of(points) if self._waves else None
        for wave in self._waves:
            clear = self._clear_of(wave.source, points)
            here = clear & (regions == wave.region)
            out[~clear] = np.nan
            if here.all():
                out += wave.history(points, times)
            elif here.any():
                out[here] += wave.history(points[here], times)
        return out

    def _wave(self, source: Source, allowed: float) -> tuple[_Wave, float]:
        problem = self._setup.problem
        if isinstance(source, PointSource):
            region = int(problem.medium_of(np.array([source.position]))[0])
            field = partial(PointField, problem, source, False)
            return self._series(source, region, Drive(source.signal), field, allowed)
        ground = problem.ground.condition if self._reflected and problem.ground else None
        if problem.media[OUTER].is_lossless and not (ground and callable(ground.admittance)):
            return _Wave(source, OUTER, partial(self._delayed, source)), 0.0
        path = float(source.path(self._setup.outputs.extremes).min(initial=0.0))
        plane = partial(PlaneField, problem, source, self._reflected)
        return self._series(
            source, OUTER, plane_drive(problem.media[OUTER], source, path), plane, allowed
        )

    def _evolved(self, bump: Bump, allowed: float) -> tuple[_Wave, float]:
        setup, ground = self._setup, self._setup.problem.ground
        allowed = min(allowed, thresholds.DIRECT_SHARE * setup.tolerance * bump.peak * bump.unit)
        free = self._once((bump, allowed), partial(FreeEvolution, bump, allowed))

        def history(points: Complex, times: Real) -> Real:
            if self._reflected and ground:
                return parity(setup.problem) * free(points.conj() + 2j * ground.y, times)
            return free(points, times)

        return _Wave(None, bump.data.region, history), free.error

    def _delayed(self, wave: PlaneWave, points: Complex, times: Real) -> Real:
        problem, factor = self._setup.problem, wave.amplitude
        if self._reflected and problem.ground:
            points = points.conj() + 2j * problem.ground.y
            condition, medium = problem.ground.condition, problem.media[OUTER]
            factor *= reflection_coefficient(condition, medium, wave, np.ones(1))[0]
        return factor * wave.signal(times - wave.path(points)[:, None] / problem.c)

    def _series(
        self,
        source: Source,
        region: int,
        drive: Drive,
        field: Callable[[Frequencies], Field],
        allowed: float,
    ) -> tuple[_Wave, float]:
        setup = self._setup
        origin, end = window([drive], setup.end, setup.end - setup.origin, setup.problem.precursor)
        spectrum = self._once(
            (id(drive.signal), drive.lag, drive.gain), partial(Spectrum, [drive], end, end - origin)
        )
        samples = [(self._sample(source, region, each.points), each.times) for each in self._probes]
        # The finer accuracy is for a direct wave that is far louder than its echo.
        for accuracy in (max(setup.tolerance / 100, thresholds.FINEST), thresholds.FINEST):
            plan = heuristics.frequencies(spectrum, origin, end, accuracy, stretch=1.3)
            best: tuple[float, float, Frequencies] | None = None
            while True:
                plan, twin = (
                    self._once(each, partial(copy, each)) for each in (plan, plan.interleaved)
                )
                errors = [(0.0, 0.0), *(_errors(field, plan, twin, *each) for each in samples)]
                cut, difference = np.max(errors, axis=0)
                cut *= heuristics.band_tail_ratio(spectrum, plan, accuracy)
                if best and drive.gain and cut > _DIVERGING * best[0]:
                    cut, difference, plan = best
                    break
                best = best if best and best[0] < cut else (cut, difference, plan)
                if cut <= max(allowed, difference) or plan.count > _MOST_FREQUENCIES:
                    break
                plan = heuristics.wider(plan, 2 if plan.filtered else 1.2)
            if difference <= max(allowed, cut):
                break
        return _Wave(source, region, partial(_history, field(plan), plan)), cut + difference

    def _once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """Sources with one signal share their spectrum, and their series with its tables."""
        if key not in self._setup.shared:
            self._setup.shared[key] = make()
        made: Made = self._setup.shared[key]
        return made

    def _sample(self, source: Source, region: int, points: Complex) -> Complex:
        points = points[
            self._clear_of(source, points) & (self._setup.problem.medium_of(points) == region)
        ]
        return evenly(points[np.argsort(source.path(points))], _MOST_POINTS)

    def _clear_of(self, source: Source | None, points: Complex) -> Mask:
        if not isinstance(source, PointSource):
            return np.ones(len(points), bool)
        rounding = _ON_SOURCE * self._setup.problem.scene.size + 1e-15 * abs(source.position)
        return source.path(points) > rounding


def _history(field: Field, plan: Frequencies, points: Complex, times: Real) -> Real:
    if len(points) < 4 * len(times):
        return plan.in_time(field(points), times)
    return field(points, plan.inverse(times))


def _errors(
    field: Callable[[Frequencies], Field],
    plan: Frequencies,
    twin: Frequencies,
    points: Complex,
    times: Real,
) -> tuple[float, float]:
    """From the band's end, and from wrap-around and rounding."""
    first, second = field(plan)(points), field(twin)(points)
    change = plan.in_time(first, times) - twin.in_time(second, times)
    return largest(plan.truncation(first, times)), largest(change)
