"""Boundary conditions and their data."""

from dataclasses import dataclass
from typing import Literal

from wavebie.physics.signals import Expression, Signal


@dataclass(frozen=True)
class SignalData:
    """The same signal all along the curve, zero before `t = 0`."""

    signal: Signal
    amplitude: float = 1.0


@dataclass(frozen=True)
class FormulaData:
    """A formula in `t, x, y, s, nx, ny`, zero before `t = 0`."""

    expression: Expression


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


@dataclass(frozen=True)
class Condition:
    """`u = f` (dirichlet), or `∂u/∂ν + (admittance/c) u_t = f` (neumann, impedance)."""

    kind: Literal["neumann", "dirichlet", "impedance"] = "neumann"
    admittance: float = 0.0
    data: BoundaryData | None = None
