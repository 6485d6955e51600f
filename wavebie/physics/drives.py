"""Everything that sets a problem in motion, seen only as functions of time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from wavebie.arrays import Real
from wavebie.enclosure import Partition
from wavebie.geometry.scene import Scene
from wavebie.physics.boundary import FormulaData, SignalData, SourceTrace
from wavebie.physics.bump import Bump
from wavebie.physics.filters import LowPassed
from wavebie.physics.media import Medium
from wavebie.physics.problem import Problem
from wavebie.physics.profiles import formula_profile
from wavebie.physics.signals import Expression, Signal, SwitchedOn, Tone
from wavebie.physics.sources import PlaneWave, PointSource

_GAINS = (-30.0, 20.0)  # nepers; beyond them the rounding in a spectrum would decide its band


@dataclass(frozen=True, eq=False)
class WallFormula(Signal):
    """Boundary data at some points of a wall. Its values have a last axis for the points."""

    expression: Expression
    variables: dict[str, Real]

    def __call__(self, t: Real) -> Real:
        t = t[..., None]
        return np.where(t >= 0, self.expression(t=np.maximum(t, 0), **self.variables), 0.0)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, np.inf

    def partition(self, start: float, stop: float, needed: float) -> Partition:
        return self.expression.partition("t", start, stop, needed, **self.variables)


@dataclass(frozen=True, eq=False)
class Emission(Signal):
    """The wave of a bump of initial data as it passes a point. Only its spectrum is known."""

    bump: Bump

    def __call__(self, t: Real) -> Real:
        raise TypeError("the wave of a bump has values in time only at a given point")

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, 2 * self.bump.radius / self.bump.c

    def spectrum(self) -> tuple[Real, Real]:
        """Even `ω`, and the modulus in the loudest direction, for a peak of about 1."""
        k, height, _ = self.bump.rings
        # Far away a displacement is differentiated by half an order, and a velocity integrated.
        size = np.pad(height if self.bump.is_velocity else height * np.sqrt(k), (0, 2 * len(k)))
        omega = self.bump.c * k[1] * np.arange(len(size))
        return omega, size * np.pi / (size.sum() * omega[1])


def switched_on(signal: Signal) -> Signal:
    """The signal as boundary data, which is zero before `t = 0`."""
    if isinstance(signal, Tone):  # It has no start.
        return signal
    if isinstance(signal, LowPassed):  # Cutting its ringing would bring back what it removes.
        cut = switched_on(signal.signal)
        return signal if cut is signal.signal else LowPassed(cut, signal.frequency)
    return SwitchedOn(signal) if signal.support[0] < 0 else signal


@dataclass(frozen=True, eq=False)
class Drive:
    """A signal that enters the computation `lag` later, and first meets a wall `travel` later."""

    signal: Signal
    lag: float = 0.0
    travel: float = 0.0
    complete: bool = True
    """False if its formula could only be sampled along its wall."""
    gain: Callable[[Real], Real] | None = None
    """A factor on its spectrum, by angular frequency."""

    @property
    def start(self) -> float:
        return self.signal.support[0] + self.lag

    @property
    def arrival(self) -> float:
        return self.start + self.travel


def plane_lead(scene: Scene, wave: PlaneWave) -> float:
    """A path from the scene's reference point that ends just before the wave meets a wall.

    Of a ground only the patches count, since the wave is always meeting the rest somewhere.
    """
    leads = [
        float(wave.path(each.points + (each.curve.origin - scene.reference)).min() - each.sag.max())
        for each in scene.outlines
    ]
    leads += wave.path(np.array(scene.landmarks, complex) - scene.reference).tolist()
    return min(leads, default=0.0)


def plane_path(problem: Problem, wave: PlaneWave) -> float:
    """From where the wave is `g(t)` to the end of that path."""
    return float(wave.path(np.array(problem.scene.reference)) + plane_lead(problem.scene, wave))


def plane_drive(medium: Medium, wave: PlaneWave, path: float) -> Drive:
    """The wave after that path. Upstream, it still has all that a lossy medium will take."""
    start, stop = wave.signal.support
    return Drive(wave.signal, medium.earliest(path, stop - start), gain=_gain([medium], path))


def _gain(media: Sequence[Medium], path: float) -> Callable[[Real], Real] | None:
    """What the clearest of the media leaves after a path, relative to the lowest frequency."""
    if any(medium.is_lossless for medium in media):
        return None
    return partial(_transmitted, media, path)


def _transmitted(media: Sequence[Medium], path: float, omega: Real) -> Real:
    s = 1j * np.maximum(omega, omega[1])
    nepers = path * np.min([medium.wavenumber(s).real for medium in media], axis=0)
    return np.exp(np.clip(nepers[0] - nepers, *_GAINS))


def find_drives(problem: Problem, end: float | None = None) -> list[Drive]:
    """One drive for each signal. Formulas along walls count only if the run's `end` is given."""
    scene, drives = problem.scene, []
    emitters: list[PointSource | SourceTrace] = list(dict.fromkeys(problem.traces))
    for source in problem.sources:
        if isinstance(source, PlaneWave):
            drives.append(plane_drive(problem.media[0], source, plane_path(problem, source)))
        else:
            emitters.append(source)
    for emitter in emitters:
        if emitter.signal is not None:
            way = _way_to_wall(scene, emitter.position)
            travel = max(min(medium.earliest(way) for medium in problem.media), 0.0)
            drives.append(Drive(emitter.signal, travel=travel, gain=_gain(problem.media, way)))
    for bump in problem.bumps:
        way = max(_way_to_wall(scene, bump.centre) - bump.radius, 0.0)
        drives.append(Drive(Emission(bump), travel=way / bump.c))
    for data in dict.fromkeys(condition.data for condition in problem.conditions_in_force):
        if isinstance(data, SignalData):
            drives.append(Drive(switched_on(data.signal)))
    for _, outline, side, condition in problem.stretches if end is not None else ():
        if isinstance(data := condition.data, FormulaData) and end is not None:
            profile = formula_profile(data.expression, outline, side, end)
            watched = WallFormula(data.expression, profile.wall.at(profile.watched))
            drives.append(Drive(watched, complete=profile.complete))
    return drives


def _way_to_wall(scene: Scene, point: complex) -> float:
    """No more than the distance to the nearest curve or the ground; 0 if there is neither."""
    ways = [
        float(abs(each.points + each.curve.origin - point).min() - abs(np.diff(each.points)).max())
        for each in scene.outlines
    ]
    if scene.ground is not None:
        ways.append(abs(point.imag - scene.ground))
    return max(min(ways, default=0.0), 0.0)
