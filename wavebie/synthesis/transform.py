"""What the two methods in time have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from wavebie.arrays import Complex, Real, Values
from wavebie.operators.modes import ModeBatch
from wavebie.physics.signals import Signal


@dataclass(frozen=True)
class Transform(ABC):
    """Turns functions of time that vanish before `origin` into modes, and back up to `end`.

    Convolutions in time are products of modes in the *diagonal* basis. Modes always run along
    the first axis.
    """

    origin: float
    end: float

    @abstractmethod
    def modes(self) -> ModeBatch:
        """All of them, as one batch."""

    @property
    @abstractmethod
    def labels(self) -> Values:
        """The complex frequencies, or the orders."""

    @abstractmethod
    def of_signal(self, signal: Signal, lag: float = 0.0) -> Values:
        """The modes of `signal(t - lag)`, `(modes, columns)`."""

    @abstractmethod
    def delays(self, lags: Real) -> Values:
        """The kernels that delay a function by each of these times, `(modes, len(lags))`."""

    @abstractmethod
    def to_diagonal(self, values: Values) -> Complex: ...

    @abstractmethod
    def from_diagonal(self, values: Complex) -> Values: ...

    @abstractmethod
    def inverse(self, times: Real) -> Complex:
        """`(diagonal modes, times)`: the real part of a product with it is the sum in time."""

    @abstractmethod
    def horizon(self, c: float) -> float:
        """The distance beyond which a source adds nothing up to `end`."""

    @cached_property
    def kept(self) -> dict[Hashable, Any]:
        """Where Green functions keep what will serve the next field or shot, such as tables."""
        return {}

    def convolve(self, kernel: Values, data: Values) -> Values:
        """The modes of a convolution in time."""
        return self.from_diagonal(self.to_diagonal(kernel) * self.to_diagonal(data))
