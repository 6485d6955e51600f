"""Batches of modes. Arrays that go with one have its modes along their first axis."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Index, Real, Values


@dataclass(frozen=True, eq=False)
class FrequencyModes:
    """Fields that vary like `exp(st)`, from a band that ends at `|s| = top`."""

    s: Complex
    top: float
    index: Complex | None = None
    """For each, an azimuthal order or a Bloch or axial wavenumber. The plane has none."""

    def __getitem__(self, run: slice | Index) -> FrequencyModes:
        return FrequencyModes(
            self.s[run], self.top, None if self.index is None else self.index[run]
        )

    @property
    def one(self) -> Complex:
        """The constant function 1."""
        return np.ones(len(self.s), complex)


@dataclass(frozen=True)
class LaguerreModes:
    """The Taylor coefficients 0 to `N` in `z` of functions of `s = κ/(1 - z)`."""

    kappa: float
    N: int

    @property
    def one(self) -> Real:
        return np.eye(1, self.N + 1)[0]

    def times_s(self, values: Values) -> Real:
        return self.kappa * np.cumsum(values, axis=0)


ModeBatch = FrequencyModes | LaguerreModes
