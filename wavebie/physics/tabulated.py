"""Materials that are known only as a table by frequency, and so only for steady tones.

Interpolated values have a kink at each row, and no meaning off the axis of real frequencies. So a
sweep's fit stays between two rows, and a contour round a tone holds the values at that tone.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from wavebie.arrays import Complex, Real

Material = TypeVar("Material")


@dataclass(frozen=True)
class FrequencyTable:
    """Complex values for `exp(-iωt)` at rising frequencies, joined by straight lines."""

    frequencies: tuple[float, ...]
    values: tuple[complex, ...]
    held: float | None = None
    """A frequency whose value stands for all."""

    def __call__(self, s: Complex) -> Complex:
        """At the frequency `|Im s|/2π`. The field is real, so `Im s > 0` has the conjugate."""
        frequency = abs(np.imag(s)) / (2 * math.pi)
        if self.held is not None:
            frequency = np.full(frequency.shape, self.held)
        values = self.between_rows(frequency)
        return np.where(np.imag(s) > 0, np.conj(values), values)

    def between_rows(self, frequency: Real) -> Complex:
        return np.interp(frequency, *self.columns)

    @cached_property
    def columns(self) -> tuple[Real, Complex]:
        return np.array(self.frequencies), np.array(self.values, complex)


def table_of(material: object) -> FrequencyTable | None:
    """A wall or a medium is tabulated if it is a dataclass whose `table` is a `FrequencyTable`."""
    table = getattr(material, "table", None)
    return table if isinstance(table, FrequencyTable) else None


def held_at(material: Material, frequency: float) -> Material:
    """The same, but with any table's value at this frequency for all frequencies."""
    if (table := table_of(material)) is None:
        return material
    return replace(material, table=replace(table, held=frequency))  # type: ignore[type-var]
