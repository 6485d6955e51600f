"""Functions of time that drive a wave."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.enclosure import Ball, Partition


class Expression(Protocol):
    """A parsed formula."""

    @property
    def text(self) -> str:
        """The formula as the user wrote it."""

    @property
    def variables(self) -> frozenset[str]:
        """The names that it uses."""

    def __call__(self, **values: Real | float) -> Real:
        """Its values, broadcast over all arguments, used or not; NaN or inf where undefined."""

    def terms(self) -> Sequence[Expression]:
        """Formulas whose sum it is."""

    def factors(self, variable: str) -> tuple[Expression, Expression]:
        """Two whose product it is, of which the first lacks the variable."""

    def enclose(self, frozen: bool, **balls: Ball) -> Ball:
        """A ball that holds its values on these."""

    def enclose_real(self, **balls: Ball) -> Ball:
        """A ball that holds its values on the real numbers in these."""

    def partition(
        self, variable: str, start: float, stop: float, needed: float = ..., **others: Real
    ) -> Partition:
        """Panels in one variable that show its every feature."""


class Signal(ABC):
    """A real function of time."""

    @abstractmethod
    def __call__(self, t: Real) -> Real:
        """The values at any times."""

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The times outside which the signal is zero or below 1e-12 of its peak."""

    @property
    def knots(self) -> Real | None:
        """Times between which the signal is a polynomial, if it is piecewise one."""
        return None

    def partition(self, start: float, stop: float, needed: float) -> Partition | None:
        """Panels that show its every feature; None if it has no narrow ones, or has `knots`."""
        return None


@dataclass(frozen=True)
class Tone(Signal):
    """`cos(ω(t - delay) - phase)` for all time, at each tone. `phase` is in degrees."""

    phase: float = 0.0
    delay: float = 0.0

    def __call__(self, t: Real) -> Real:
        raise TypeError("a tone has values in time only at a given frequency")

    @property
    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def phasor(self, s: Complex) -> Complex:
        """`U`, where the tone is `Re U exp(st)` with `s` at or near `-iω`."""
        angle = math.radians(self.phase % 360)
        return complex(math.cos(angle), math.sin(angle)) * np.exp(-s * self.delay)


class Pulse(Signal):
    """A signal that is centred on `delay` and whose transform has a closed form."""

    delay: float

    @property
    @abstractmethod
    def half_duration(self) -> float:
        """From the start of the support to its centre."""

    @abstractmethod
    def laplace(self, s: Complex, origin: float) -> Complex:
        """`∫ g(t) exp(-s (t - origin)) dt` over all time."""

    @property
    def cycles(self) -> float:
        """How often it swings within its support, beyond the once or twice of any pulse."""
        return 0.0

    @property
    def support(self) -> tuple[float, float]:
        return self.delay - self.half_duration, self.delay + self.half_duration


@dataclass(frozen=True)
class Ricker(Pulse):
    """`(1 - 2a) exp(-a)` with `a = (π frequency (t - delay))²`."""

    frequency: float
    delay: float = 0.0

    def __call__(self, t: Real) -> Real:
        a = (math.pi * self.frequency * (t - self.delay)) ** 2
        return (1 - 2 * a) * np.exp(-a)

    @property
    def half_duration(self) -> float:
        return 1.8 / self.frequency

    def laplace(self, s: Complex, origin: float) -> Complex:
        a = (s / (2 * math.pi * self.frequency)) ** 2
        return (
            -2 * a / (math.sqrt(math.pi) * self.frequency) * np.exp(a - s * (self.delay - origin))
        )


@dataclass(frozen=True)
class Gaussian(Pulse):
    """`exp(-(t - delay)² / (2 width²)) cos(2π frequency (t - delay))`."""

    width: float
    delay: float = 0.0
    frequency: float = 0.0

    def __call__(self, t: Real) -> Real:
        lag = t - self.delay
        return np.exp(-((lag / self.width) ** 2) / 2) * np.cos(2 * math.pi * self.frequency * lag)

    @property
    def half_duration(self) -> float:
        return 7.5 * self.width

    @property
    def cycles(self) -> float:
        return 2 * self.half_duration * self.frequency

    def laplace(self, s: Complex, origin: float) -> Complex:
        carrier, shift = 2j * math.pi * self.frequency, s * (self.delay - origin)
        below, above = (
            np.exp(((s + w) * self.width) ** 2 / 2 - shift) for w in (-carrier, carrier)
        )
        return math.sqrt(math.pi / 2) * self.width * (below + above)


@dataclass(frozen=True)
class FormulaSignal(Signal):
    """A formula in `t`, zero before `t = 0`."""

    expression: Expression

    def __call__(self, t: Real) -> Real:
        return np.where(t >= 0, self.expression(t=np.maximum(t, 0)), 0.0)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def partition(self, start: float, stop: float, needed: float) -> Partition:
        return self.expression.partition("t", start, stop, needed)


@dataclass(frozen=True, eq=False)
class SampledSignal(Signal):
    """A spline through two or more samples; zero outside them and before `t = 0`."""

    times: Real
    values: Real
    degree: int = 5

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import make_interp_spline  # slow to import, and seldom needed

        # An even degree would put the spline's knots between the samples.
        degree = min(self.degree, len(self.times) - 1 - len(self.times) % 2)
        return make_interp_spline(self.times, self.values, k=degree)

    def __call__(self, t: Real) -> Real:
        start, stop = self.support
        live = (t >= start) & (t <= self.times[-1])
        return np.where(live, self._spline(np.clip(t, start, stop)), 0.0)

    @property
    def support(self) -> tuple[float, float]:
        return max(float(self.times[0]), 0.0), max(float(self.times[-1]), 0.0)

    @property
    def knots(self) -> Real:
        return self.times

    @property
    def overshoot(self) -> float:
        """How far the spline leaves the range of the samples, as a share of their peak."""
        between = self._spline((self.times[1:] + self.times[:-1]) / 2)
        excess = max(between.max() - self.values.max(), self.values.min() - between.min(), 0.0)
        return float(excess / (abs(self.values).max() or 1.0))


@dataclass(frozen=True)
class SwitchedOn(Signal):
    """Another signal, cut to zero before `t = 0`."""

    signal: Signal

    def __call__(self, t: Real) -> Real:
        return np.where(t >= 0, self.signal(t), 0.0)

    @property
    def support(self) -> tuple[float, float]:
        start, stop = self.signal.support
        return max(start, 0.0), max(stop, 0.0)

    @property
    def knots(self) -> Real | None:
        return self.signal.knots

    def partition(self, start: float, stop: float, needed: float) -> Partition | None:
        return self.signal.partition(start, stop, needed)
