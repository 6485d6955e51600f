"""Media: what a wave travels in."""

from __future__ import annotations

from dataclasses import dataclass

from wavebie.arrays import Complex


@dataclass(frozen=True)
class Medium:
    """A lossless fluid. A field that goes like `exp(st)` obeys `(Δ - k²) U = 0`."""

    c: float = 1.0
    density: float = 1.0

    @property
    def is_lossless(self) -> bool:
        """Whether `k = s/c`, so that a plane wave keeps its shape."""
        return True

    def wavenumber(self, s: Complex) -> Complex:
        """`k(s)`, analytic and with `Re k > 0` where `Re s > 0`."""
        return s / self.c
