"""Walls whose admittance `β` depends on the frequency. A new one is one more class."""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.physics.tabulated import FrequencyTable

# Miki's model was fitted for f/σ from 0.01 to 1, and is in common use for ground well below that.
_MIKI_RANGE = (1e-5, 10.0)
_NEARLY_SOFT = 1e3  # an admittance above which Paris's closed form cancels
_SAMPLES_PER_BAND = 48  # four for each resonance of a fit


class Material:
    """An `Admittance` that can tell whether it suits a signal."""

    def doubt(self, frequency: float) -> str | None:
        """What the user should know if the signal is mostly at this frequency."""
        return None


@dataclass(frozen=True)
class Porous(Material):
    """A porous half-space, or a layer on a hard backing, in SI units.

    With `z = s/(2πσ)`, `Z = 1 + 0.070 z^-0.632 / cos(0.316π)` and
    `q = (s/c)(1 + 0.109 z^-0.618 / cos(0.309π))`, `β` is `1/Z` or `tanh(qd)/Z`
    (Miki, J. Acoust. Soc. Jpn. (E) 11, 1990).
    """

    flow_resistivity: float
    thickness: float | None = None

    def __call__(self, s: Complex, c: float) -> Complex:
        if self.thickness is None:
            return np.reciprocal(self.impedance(s))
        return np.tanh(s / c * self.index(s) * self.thickness) / self.impedance(s)

    def impedance(self, s: Complex) -> Complex:
        """`Z`."""
        return self._power_law(s, 0.070, 0.632)

    def index(self, s: Complex) -> Complex:
        """`q c/s`."""
        return self._power_law(s, 0.109, 0.618)

    def _power_law(self, s: Complex, factor: float, power: float) -> Complex:
        z: Complex = s / (2 * math.pi * self.flow_resistivity)
        return np.add(1, factor / math.cos(power / 2 * math.pi) * np.power(z, -power))

    def doubt(self, frequency: float) -> str | None:
        ratio = frequency / self.flow_resistivity
        if _MIKI_RANGE[0] <= ratio <= _MIKI_RANGE[1]:
            return None
        return (
            f"the signal's frequency over the flow resistivity is {ratio:.1g}, far outside the "
            "0.01 to 1 for which Miki's model was made; it needs metres, seconds and Pa·s/m²"
        )

    def __str__(self) -> str:
        layer = "" if self.thickness is None else f", thickness {self.thickness:g}"
        return f"flow resistivity {self.flow_resistivity:g}{layer}"


@dataclass(frozen=True)
class Oscillator(Material):
    """`β = 1 / (resistance + mass s + stiffness / s)`."""

    resistance: float
    mass: float = 0.0
    stiffness: float = 0.0

    def __call__(self, s: Complex, c: float) -> Complex:
        return _oscillator(self.resistance, self.mass, self.stiffness, s)

    def __str__(self) -> str:
        return ", ".join(f"{name} {value:g}" for name, value in vars(self).items() if value)


@dataclass(frozen=True)
class Fitted(Material):
    """Oscillators side by side, whose admittances add, for a `table` of (frequency, absorption)."""

    branches: tuple[Oscillator, ...]
    table: tuple[tuple[float, float], ...]

    def __call__(self, s: Complex, c: float) -> Complex:
        resistance, mass, stiffness = self._columns
        return _oscillator(resistance, mass, stiffness, s[..., None]).sum(axis=-1)

    @cached_property
    def _columns(self) -> Real:
        return np.array([astuple(branch) for branch in self.branches]).reshape(-1, 3).T

    @property
    def reached(self) -> Real:
        """The coefficients at the table's frequencies."""
        return random_incidence(self(2j * math.pi * np.array(self.table)[:, 0], 1.0))

    def largest_stray(self, most: float) -> tuple[float, float, float]:
        """The frequency at which the coefficient is furthest from straight lines over `log f`
        through the table, cut at `most`; the coefficient there; and that of the line."""
        bands, listed = np.array(self.table).T
        steps = np.linspace(0, len(bands) - 1, _SAMPLES_PER_BAND * len(bands))
        logs, lines = (
            np.interp(steps, np.arange(len(bands)), each)
            for each in (np.log(bands), np.minimum(listed, most))
        )
        found = random_incidence(self(2j * math.pi * np.exp(logs), 1.0))
        worst = abs(found - lines).argmax()
        return math.exp(logs[worst]), float(found[worst]), float(lines[worst])

    def doubt(self, frequency: float) -> str | None:
        low, high = self.table[0][0], self.table[-1][0]
        if low / 4 <= frequency <= 4 * high:
            return None
        return (
            f"the signal, at about {frequency:.3g}, is more than two octaves outside the table, so "
            "the absorption there is a guess; extend the table, in cycles per unit of time"
        )

    def __str__(self) -> str:
        (low, first), (high, last) = self.table[0], self.table[-1]
        return f"absorption {first:g} at {low:g} to {last:g} at {high:g}"


@dataclass(frozen=True)
class ComplexConstant(Material):
    """`β = value` for the field `Re U exp(-iωt)`, where `s = -iω`. It is not causal.

    The field is real, so at `s = iω` it is the conjugate.
    """

    value: complex

    def __call__(self, s: Complex, c: float) -> Complex:
        return np.where(np.imag(s) > 0, self.value.conjugate(), self.value)

    def __str__(self) -> str:
        return f"admittance {self.value:g}"


@dataclass(frozen=True)
class Measured(Material):
    """`β` from a table of admittances, or the inverse of one of impedances. It is not causal."""

    table: FrequencyTable
    is_impedance: bool = False

    def __call__(self, s: Complex, c: float) -> Complex:
        values = self.table(s)
        if not self.is_impedance:
            return values
        # Between two lossless rows the impedance may pass through 0, as in `_oscillator`.
        rounding = np.spacing(abs(self.table.columns[1]).min())
        return np.reciprocal(np.where(abs(values) < rounding, 1j * rounding, values))

    def __str__(self) -> str:
        rows, quantity = self.table.frequencies, "impedance" if self.is_impedance else "admittance"
        return f"{quantity} measured from {rows[0]:g} to {rows[-1]:g}"


def _oscillator(
    resistance: Real | float, mass: Real | float, stiffness: Real | float, s: Complex
) -> Complex:
    """At a lossless resonance the impedance may cancel exactly. A rounding error stands in for it,
    so the admittance is finite, and the wall is soft to rounding."""
    impedance = resistance + mass * s + stiffness / s
    rounding = np.spacing(abs(mass * s)) / 2
    return np.reciprocal(np.where(abs(impedance) < rounding, 1j * rounding, impedance))


def normal_incidence(beta: Complex) -> Real:
    """The share of a head-on wave's energy that a wall absorbs."""
    return 4 * beta.real / abs(1 + beta) ** 2


def random_incidence(beta: Complex) -> Real:
    """The same for a diffuse field in three dimensions, as tables list it (Paris's formula).

    It is `∫ 8 Re β μ² / |μ + β|² dμ` over `0 < μ < 1`, with `μ` the cosine of the angle.
    """
    g, b, square = beta.real, abs(beta.imag) + 1e-100, abs(beta) ** 2 + 1e-200
    angle = np.arctan2(b, g + square)
    closed = 1 - g * np.log(abs(1 + beta) ** 2 / square) + (g**2 - b**2) / b * angle
    return 8 * g * np.where(square < _NEARLY_SOFT**2, closed, 1 / (3 * abs(beta + 0.75) ** 2))
