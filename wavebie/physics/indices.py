"""Media that are given by a complex index `n + ik`. They are not causal, so only for tones."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.physics.dispersive import Optical
from wavebie.physics.media import Medium
from wavebie.physics.tabulated import FrequencyTable


@dataclass(frozen=True, kw_only=True)
class _Indexed(Optical):
    def wall_factor(self, s: Complex) -> Real:
        """As for the real index `|n|`. With a complex factor a wall could feed energy in."""
        size: Real = abs(self.wavenumber(s) * self.outer.c / s)
        return 1 / size if self.h_polarized else size


@dataclass(frozen=True, kw_only=True)
class ComplexIndex(_Indexed):
    """One `value` for `exp(-iωt)`. The field is real, so at `s = iω` it is the conjugate."""

    value: complex

    @classmethod
    def of(cls, outer: Medium, value: complex, h_polarized: bool) -> Self:
        nominal = cls.nominal(outer, abs(value), h_polarized)
        return cls(*nominal, outer=outer, h_polarized=h_polarized, value=value)

    def wavenumber(self, s: Complex) -> Complex:
        return s / self.outer.c * np.where(s.imag > 0, self.value.conjugate(), self.value)

    def __str__(self) -> str:
        return f"index {self.value:.4g}"


class WavelengthTable(FrequencyTable):
    """Its straight lines are over the wavelength, as in tables of optical constants."""

    def between_rows(self, frequency: Real) -> Complex:
        rows, values = self.columns
        return np.interp(-1 / np.maximum(frequency, rows[0]), -1 / rows, values)


@dataclass(frozen=True, kw_only=True)
class TabulatedIndex(_Indexed):
    """Its nominal speed and density are the outer ones, since a table may span many decades."""

    table: WavelengthTable

    @classmethod
    def of(cls, outer: Medium, wavelengths: Real, values: Complex, h_polarized: bool) -> Self:
        """From rising wavelengths in the outer medium."""
        frequencies = outer.c / wavelengths[::-1]
        table = WavelengthTable(tuple(frequencies.tolist()), tuple(values[::-1].tolist()))
        return cls(
            outer.c, outer.nominal_density, outer=outer, h_polarized=h_polarized, table=table
        )

    def wavenumber(self, s: Complex) -> Complex:
        return s / self.outer.c * self.table(s)

    def band_samples(self, omega: float) -> Real:
        rows = 2 * math.pi * self.table.columns[0]
        return np.append(super().band_samples(omega), rows[rows < omega])

    def __str__(self) -> str:
        shortest, longest = (self.outer.c / self.table.frequencies[end] for end in (-1, 0))
        return f"index from a table, wavelengths {shortest:.4g} to {longest:.4g}"
