"""Kernels as piecewise polynomials in the distance."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Index, Real, Values
from wavebie.green.plane.kernels.families import TWO_PI, KernelFamily
from wavebie.green.plane.kernels.pieces import CHEBYSHEV_POINTS, HALF, ORDER, TO_COEFFICIENTS


class Term(NamedTuple):
    """`k^power` times `G` (function 0) or `H` (function 1)."""

    function: int
    power: int = 0


G, H = Term(0), Term(1)


class Table:
    """Coefficients of a family's kernels, or of their factors of `ln r`, made as they are needed.

    `transform` is a linear map that is then applied along the axis of the modes.
    """

    def __init__(
        self,
        modes: KernelFamily,
        log_factors: bool = False,
        transform: Callable[[Values], Values] | None = None,
    ) -> None:
        self.modes = modes
        self.pieces = modes.pieces
        self.compiled = False
        """Whether the sums that will use it repay loading the compiled loops."""
        self._log_factors = log_factors
        self._transform = transform
        self._known: dict[int, Values] = {}
        self._combined: dict[tuple[tuple[Term, ...], int], dict[int, Values]] = {}

    @property
    def cells(self) -> int:
        """Modes times pieces, of those that have been made."""
        return len(self._known) * len(self.one)

    @cached_property
    def one(self) -> Values:
        """The constant function 1, which multiplies Laplace kernels."""
        return self._transform(self.modes.one) if self._transform else self.modes.one

    def trim(self, most: int) -> None:
        """Forget the pieces that have been made, if they are more than so many."""
        if len(self._known) > most:
            self._known, self._combined = {}, {}

    def coefficients(
        self, used: Index, terms: tuple[Term, ...], constant: bool = False
    ) -> list[Values]:
        """For each of these pieces, a matrix with a column for each mode.

        It has `ORDER` rows for each term, and then one for the function 1 if `constant`.
        """
        combined, pieces = self._combined.setdefault((terms, constant), {}), used.tolist()
        if missing := [piece for piece in pieces if piece not in combined]:
            self._fill([piece for piece in missing if piece not in self._known])
            combined.update(zip(missing, self._combine(missing, terms, constant), strict=True))
        return [combined[piece] for piece in pieces]

    def _combine(self, pieces: list[int], terms: tuple[Term, ...], constant: bool) -> list[Values]:
        known = [self._known[piece] for piece in pieces]
        if self._transform is None and not constant:
            # These need no arithmetic, so they are views of what is known.
            if terms == (G, H):
                return [both.reshape(2 * ORDER, -1) for both in known]
            if terms in ((G,), (H,)):
                return [both[terms[0].function] for both in known]
        both = np.stack(known).transpose(3, 0, 1, 2)
        one = np.broadcast_to(self.modes.one[:, None, None], (*both.shape[:2], 1))
        columns = [self._times_power(both[:, :, term.function], term.power) for term in terms]
        columns += [one] * constant
        if self._transform is not None:
            columns = [self._transform(column) for column in columns]
        joined = np.concatenate([column.transpose(1, 2, 0) for column in columns], axis=1)
        return list(np.ascontiguousarray(joined))

    def _times_power(self, values: Values, power: int) -> Values:
        for _ in range(power):
            values = self.modes.times_wavenumber(values)
        return values

    def _fill(self, pieces: list[int]) -> None:
        """Make `(2, ORDER, modes)` for each of these pieces."""
        if 0 in pieces:
            self._known[0] = np.ascontiguousarray(self._series().transpose(1, 2, 0))
        if later := [piece for piece in pieces if piece]:
            low, high = self.pieces.start(np.add.outer((0, 1), later))
            r = (low + high)[:, None] / 2 + np.outer(high - low, CHEBYSHEV_POINTS) / 2
            function = self.modes.log_factors if self._log_factors else self.modes.kernels
            values = np.ascontiguousarray(function(r.ravel()).swapaxes(1, 2))
            by_piece = values.view(float).reshape(2, len(later), ORDER, -1).swapaxes(0, 1)
            fitted = np.matmul(TO_COEFFICIENTS.T, by_piece, out=np.empty(by_piece.shape))
            self._known.update(zip(later, fitted.view(values.dtype), strict=True))

    def _series(self) -> Values:
        """`G = Σ (a_m ln ρ + b_m) ρ^2m` with `ρ = r / first`, and `H` term by term from it."""
        m, first = np.arange(HALF + 1), self.pieces.first
        power, power_log = self.modes.powers(first / 2, 2 * m)
        scale = -1 / (TWO_PI * np.cumprod(np.maximum(m, 1.0)) ** 2)
        harmonic = np.cumsum([0, *(1 / m[1:])])
        a, b = scale * power, scale * (power_log + (np.euler_gamma - harmonic) * power)
        logs = np.stack([a[:, :-1], -(2 * m * a)[:, 1:] / first**2], axis=1)
        plain = np.stack([b[:, :-1], -(a + 2 * m * b)[:, 1:] / first**2], axis=1)
        parts = (logs, np.zeros_like(logs)) if self._log_factors else (plain, logs)
        return np.concatenate(parts, axis=-1)


def laplace_h(r: Real) -> Real:
    """What `H` lacks of `-G'/r`; zero at `r = 0`."""
    square = r * r
    return np.divide(1 / (2 * math.pi), square, out=np.zeros_like(square), where=square > 0)
