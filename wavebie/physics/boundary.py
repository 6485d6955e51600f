"""Boundary conditions and their data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from wavebie.arrays import Complex
from wavebie.physics.signals import Expression, Signal, Tone

# A value of s typed to five digits misses by this share of its range.
_TYPED = 1e-5
_OF_PATCH = 0.01  # however short a patch is, it must not vanish


@dataclass(frozen=True)
class SignalData:
    """The same signal all along the curve, zero before `t = 0`."""

    signal: Signal
    amplitude: float = 1.0


@dataclass(frozen=True)
class FormulaData:
    """A formula in `t, x, y, s, nx, ny`, zero before `t = 0`."""

    expression: Expression
    tone: Tone | None = None
    """For steady tones, whose amplitude the formula is."""
    start: float = 0.0
    """The formula is known to be zero before this time."""


@dataclass(frozen=True)
class CoefficientData:
    """The Laguerre coefficients `f_n`, as a formula in `n, kappa, x, y, s, nx, ny`."""

    expression: Expression


@dataclass(frozen=True)
class SourceTrace:
    """What a point source beyond the wall leaves on it; with no signal, the sequence `Φ_n`."""

    position: complex
    signal: Signal | None = None
    amplitude: float = 1.0


BoundaryData = SignalData | FormulaData | CoefficientData | SourceTrace


class Admittance(Protocol):
    """A wall whose admittance depends on the frequency."""

    def __call__(self, s: Complex, c: float) -> Complex:
        """`β(s)` beside a medium of speed `c`: analytic and with `Re β >= 0` where `Re s > 0`."""


@dataclass(frozen=True)
class Condition:
    """`u = f` (dirichlet), or `∂U/∂ν + (s/c) admittance U = F` (neumann, impedance).

    An interface is no wall: `u` and `(1/density) ∂u/∂ν` are continuous across it.
    """

    kind: Literal["neumann", "dirichlet", "impedance", "interface"] = "neumann"
    admittance: float | Admittance = 0.0
    data: BoundaryData | None = None


@dataclass(frozen=True)
class Patch:
    """A condition for `start <= s <= stop` on a curve, or for that range of `x` on the ground."""

    start: float
    stop: float
    condition: Condition


@dataclass(frozen=True)
class Ground:
    """An endless floor at height `y`, with the wave above it."""

    y: float = 0.0
    condition: Condition = Condition()
    patches: tuple[Patch, ...] = ()


def patch_slack(patches: Sequence[Patch], extent: float) -> float:
    """Ends of patches that are this close to each other, or to a corner, are meant to agree.

    `extent` is the length of the range that the patches lie in.
    """
    return min([_TYPED * extent, *(_OF_PATCH * (patch.stop - patch.start) for patch in patches)])
