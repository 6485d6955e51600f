"""The factors of the equations that vary from mode to mode."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from wavebie.arrays import Values
from wavebie.errors import CaseError
from wavebie.operators.modes import FrequencyModes, ModeBatch
from wavebie.physics.boundary import Admittance
from wavebie.physics.media import Medium


class Factor(Protocol):
    """A function of `s` that multiplies some rows or columns of the equations."""

    def at(self, s: Values) -> Values:
        """Its values at some frequencies."""

    def times(self, values: Values, modes: ModeBatch) -> Values:
        """Multiply by it; modes run along the first axis."""


@dataclass(frozen=True)
class DensityRatio:
    """The factor `(ρ(s) / nominal density)^power`."""

    medium: Medium
    power: int

    @classmethod
    def of(cls, medium: Medium, power: int) -> DensityRatio | None:
        """None stands for 1."""
        return None if medium.has_constant_density else cls(medium, power)

    def at(self, s: Values) -> Values:
        return (self.medium.density(s) / self.medium.nominal_density) ** self.power

    def times(self, values: Values, modes: ModeBatch) -> Values:
        assert isinstance(modes, FrequencyModes), "only lossless media have Laguerre kernels"
        return (values.T * self.at(modes.s)).T


@dataclass(frozen=True)
class Absorption:
    """The factor `κ = (s/speed) β(s)` in the condition `∂U/∂ν + κ U = F`."""

    admittance: float | Admittance
    speed: float

    def at(self, s: Values) -> Values:
        beta = self.admittance(s, self.speed) if callable(self.admittance) else self.admittance
        return s / self.speed * beta

    def times(self, values: Values, modes: ModeBatch) -> Values:
        if isinstance(modes, FrequencyModes):
            return (values.T * self.at(modes.s)).T
        if callable(self.admittance):
            raise CaseError("an admittance that depends on the frequency needs method: frequency")
        return self.admittance / self.speed * modes.times_s(values)
