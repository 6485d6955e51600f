"""Corners of a metal, at which the field with `H` along the axis may have no finite energy.

At a corner of angle `θ` that happens if the ratio of the permittivities is real and lies between
`-(2π - θ)/θ` and its inverse, the critical interval. The field then goes like `r^α` with an
imaginary `α`: a surface wave that runs into the corner and grows ever shorter. Loss gives `α` a
real part, but a small one is no help to the nodes.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Complex
from wavebie.errors import CaseError
from wavebie.geometry.curves.outline import place
from wavebie.physics.exponents import is_critical, lowest_exponent
from wavebie.physics.problem import Problem

# Tones are refused below this exponent `α`, at which the error on a square exceeded the field.
_HOPELESS = 0.02
# Smallest exponent that walls alone can give; a metal corner above it is no worse.
_HARMLESS = 0.25
CURE = "give the shape a 'round' with the real radius of its corners, or use a smooth shape"


class MetalCorner(NamedTuple):
    """The worst vertex, its exponent, and the frequencies at which some vertex is critical."""

    exponent: float
    vertex: complex
    low: float
    high: float
    size: float

    def __str__(self) -> str:
        span = f"frequencies from {self.low:.4g} to" if self.low < self.high else "the frequency"
        return (
            f"at {span} {self.high:.4g} the ratio of the permittivities is in the critical "
            f"interval of the metal's corner at {place(self.vertex, self.size)}"
        )

    def check_tones(self) -> None:
        if self.exponent < _HOPELESS:
            raise CaseError(f"{self}, and with so little loss the problem is ill-posed; {CURE}")

    @property
    def note(self) -> str:
        return (
            f"{self}. The steady problem would be ill-posed without loss, and the nodes converge "
            f"slowly; {CURE}"
        )


def metal_corner(problem: Problem, s: Complex) -> MetalCorner | None:
    """None if no vertex is critical at these `s`, or if the loss makes all of them harmless."""
    critical = s[is_critical(problem, s)]
    if not len(critical):
        return None
    exponent, vertex = lowest_exponent(problem, critical)
    frequencies = np.abs(critical.imag) / (2 * math.pi)
    corner = MetalCorner(exponent, vertex, frequencies.min(), frequencies.max(), problem.scene.size)
    return corner if exponent < _HARMLESS else None
