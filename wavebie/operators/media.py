"""From the kernels for one wave speed to those of any medium, and the factors that vary by mode.

Throughout, `modes` is a family with the wavenumbers `s/c`, which stands for the frequencies `s`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from wavebie.arrays import Values
from wavebie.errors import CaseError
from wavebie.kernels.families import KernelFamily, LaguerreKernels, Wavenumbers
from wavebie.kernels.pieces import Pieces
from wavebie.physics.boundary import Admittance
from wavebie.physics.media import Medium


def pieces_in(medium: Medium, pieces: Pieces, c: float) -> Pieces:
    """The pieces of `kernels_in(medium, modes, c)`, from those of `modes`."""
    ratio = _wavenumber_ratio(medium, pieces, c)
    return Pieces(pieces.first / ratio, pieces.rate * ratio, pieces.chirp * ratio)


def kernels_in(medium: Medium, modes: KernelFamily, c: float) -> KernelFamily:
    """The same modes with the medium's wavenumbers."""
    ratio = _wavenumber_ratio(medium, modes.pieces, c)
    if isinstance(modes, Wavenumbers):
        return Wavenumbers(medium.wavenumber(modes.k * c), modes.top * ratio)
    assert isinstance(modes, LaguerreKernels)
    if not medium.is_lossless:
        raise CaseError("a medium with loss needs method: frequency")
    return LaguerreKernels(modes.gamma * ratio, modes.N)


def _wavenumber_ratio(medium: Medium, pieces: Pieces, c: float) -> float:
    """By how much the medium's `|k|` exceeds the `|s|/c` of the top of the band."""
    return max(medium.wavenumber_bound(pieces.rate * c) / pieces.rate, c / medium.c)


class Factor(Protocol):
    """A function of `s` that multiplies some rows or columns of the equations."""

    def at(self, s: Values) -> Values:
        """Its values at some frequencies."""

    def times(self, values: Values, modes: KernelFamily, c: float) -> Values:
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

    def times(self, values: Values, modes: KernelFamily, c: float) -> Values:
        assert isinstance(modes, Wavenumbers), "only lossless media have Laguerre kernels"
        return (values.T * self.at(modes.k * c)).T


@dataclass(frozen=True)
class Absorption:
    """The factor `κ = (s/speed) β(s)` in the condition `∂U/∂ν + κ U = F`."""

    admittance: float | Admittance
    speed: float

    def at(self, s: Values) -> Values:
        beta = self.admittance(s, self.speed) if callable(self.admittance) else self.admittance
        return s / self.speed * beta

    def times(self, values: Values, modes: KernelFamily, c: float) -> Values:
        if isinstance(modes, Wavenumbers):
            return (values.T * self.at(modes.k * c)).T
        if callable(self.admittance):
            raise CaseError("an admittance that depends on the frequency needs method: frequency")
        return self.admittance * c / self.speed * modes.times_wavenumber(values)
