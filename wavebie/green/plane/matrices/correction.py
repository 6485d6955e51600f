"""The correction that lets the trapezoid rule integrate a kernel's logarithm along one grid."""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Index, Real, Values
from wavebie.green.plane.couplings import couple
from wavebie.green.plane.kernels.pieces import Pieces
from wavebie.green.plane.kernels.radial import RadialSum
from wavebie.green.plane.kernels.table import Term
from wavebie.green.plane.matrices.logrule import LogRule, kress_rule, local_rule
from wavebie.operators.functionals import Functionals
from wavebie.operators.layers import Layer

_SLAB_ENTRIES = 10_000  # with a run of modes, these stay in the processor's cache


def slab_rows(columns: int) -> int:
    """How many rows of a matrix to put together at once."""
    return max(4, _SLAB_ENTRIES // columns)


def stencil_terms(
    target: Layer, source: Layer, rule: LogRule
) -> tuple[Index, Real, dict[Term, Real]]:
    """The half steps that each row samples, and the distances and weighted factors there.

    All are `(offsets, nodes)`.
    """
    grid = source.grid
    steps = np.rint(2 * rule.offsets).astype(int)
    half_steps = (2 * np.arange(grid.count) + steps[:, None]) % (2 * grid.period)
    r, factors = couple(
        Functionals.on(grid.half_steps, target.is_single)[: 2 * grid.count : 2],
        Functionals.on(grid.half_steps, source.is_single)[half_steps],
    )
    return half_steps, r, {term: factor * rule.weights[:, None] for term, factor in factors.items()}


class LogCorrection:
    """The rule for the logarithm between two layers on one grid, which may be the same.

    Row `i` samples the factor of the logarithm at `ξ_i + offsets`. Interpolating the density there
    is the same for every row, up to a shift, so all rows are one product and one gather.
    """

    def __init__(
        self, target: Layer, source: Layer, pieces: Pieces, stencil_radius: int | None, slab: int
    ) -> None:
        grid = source.grid
        count, period = grid.count, grid.period
        rule = local_rule(stencil_radius) if stencil_radius else kress_rule(period)
        self.half_steps, r, weighted = stencil_terms(target, source, rule)
        self.stencils = RadialSum(pieces, r, weighted, keep=True)
        # A whole step samples the density at a node, so only the half steps need interpolating.
        self._whole, self._halves = slice(0), slice(None)
        if stencil_radius and period > 2 * stencil_radius:
            self._whole, self._halves = slice(0, None, 2), slice(1, None, 2)
        self._lags = np.rint(rule.offsets[self._whole]).astype(int) % period
        self._interpolation = grid.cardinal(np.arange(period)[:, None] - rule.offsets[self._halves])
        i, j = np.ogrid[:count, :count]
        rows = np.minimum(slab, count - i // slab * slab)
        self._direct = (j - i) % period * rows + i % slab
        self._mirrored = None if grid.curve.closed else (-1 - j - i) % period * rows + i % slab
        self._add_mirrored = np.add if source.is_single else np.subtract

    def add(self, block: Values, stencils: Values, rows: slice) -> None:
        """Correct one slab `(rows, nodes, modes)` of the grid's own block, in place."""
        samples = stencils[:, rows].view(float).reshape(len(stencils), -1)
        by_lag = self._interpolation @ samples[self._halves]
        by_lag[self._lags] += samples[self._whole]
        by_lag = by_lag.view(stencils.dtype).reshape(-1, stencils.shape[-1])
        block += by_lag.take(self._direct[rows], axis=0)
        if self._mirrored is not None:
            self._add_mirrored(block, by_lag.take(self._mirrored[rows], axis=0), out=block)
