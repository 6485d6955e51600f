"""Incident waves."""

import cmath
import math
from dataclasses import dataclass

from wavebie.arrays import Complex, Real
from wavebie.physics.signals import Signal


@dataclass(frozen=True)
class PlaneWave:
    """`amplitude · g(t - d·x/c)`, with `d` at `direction` degrees."""

    direction: float
    signal: Signal
    amplitude: float = 1.0

    @property
    def heading(self) -> complex:
        """The unit vector `d`."""
        return cmath.exp(1j * math.radians(self.direction))

    def path(self, points: Complex) -> Real:
        """How far the wave travels from where it is `g(t)` to the points; negative upstream."""
        return (points * self.heading.conjugate()).real


@dataclass(frozen=True)
class PointSource:
    """The solution of `u_tt/c² - Δu = amplitude · g(t) δ(x - position)` in free space."""

    position: complex
    signal: Signal
    amplitude: float = 1.0

    def path(self, points: Complex) -> Real:
        """How far the wave travels to the points."""
        return abs(points - self.position)


Source = PlaneWave | PointSource
