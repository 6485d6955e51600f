"""The boundary matrices of a set of walls, for any family of kernels.

A matrix is the plain trapezoid rule on the tabulated kernels, plus Laplace operators that are made
once, plus a correction for the logarithm on each wall.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from wavebie.arrays import Index, Real, Values
from wavebie.geometry.grid import cardinal
from wavebie.geometry.outline import box_gap
from wavebie.kernels.pieces import Pieces
from wavebie.kernels.radial import RadialSum
from wavebie.kernels.table import Table, Term
from wavebie.operators import laplace
from wavebie.operators.couplings import Functionals, couple, laplace_parts
from wavebie.operators.logrule import kress_rule, local_rule
from wavebie.operators.walls import Wall

HELD_ENTRIES = 1 << 20  # a held basis takes 256 bytes an entry or more
_SLAB_ENTRIES = 10_000
_FACING = 0.1  # of the larger curve's size


class BoundaryMatrices:
    """The Nyström matrices of some walls. `reach` is that of the local rule for the logarithm.

    With `reach` None the rule is the paper's, for periodic curves with no warp.
    """

    def __init__(self, walls: Sequence[Wall], pieces: Pieces, reach: int | None) -> None:
        ends = np.cumsum([0, *(wall.grid.count for wall in walls)]).tolist()
        self.size = size = ends[-1]
        self._blocks = [slice(start, stop) for start, stop in pairwise(ends)]
        functionals = Functionals.join([wall.functionals for wall in walls])
        weight = np.concatenate([wall.grid.nodes.weight for wall in walls])

        symmetric = not functionals.rate.any()
        i, j = np.triu_indices(size) if symmetric else np.indices((size, size)).reshape(2, -1)
        entry = np.empty((size, size), np.intp)
        entry[j, i] = np.arange(len(i))
        entry[i, j] = np.arange(len(i))
        r, factors = _couple_pairs(functionals, i, j)
        parts = laplace_parts(r, factors)
        for a, b in facing_pairs(walls):
            rows, columns = self._blocks[a], self._blocks[b]
            between = laplace.hypersingular_between(walls[a].grid, walls[b].grid)
            parts[0][entry[rows, columns]], parts[0][entry[columns, rows]] = between, between.T
        for wall, block in zip(walls, self._blocks, strict=True):
            if not wall.soft:
                maue = laplace.hypersingular if reach else laplace.hypersingular_of_the_paper
                parts[0][entry[block, block]] = maue(wall.grid)
            if wall.condition.admittance:
                trace = laplace.double_layer_trace(wall.grid)
                parts[1][entry[block, block]] = wall.functionals.rate[:, None] * trace
        constants = [parts[power] for power in range(len(parts))]
        self._plain = RadialSum(pieces, r, factors, weight[i], constants, len(r) <= HELD_ENTRIES)
        self._position = self._plain.position[entry]
        # Rows are put together in slabs, which stay in the processor's cache.
        self._slab = max(4, _SLAB_ENTRIES // size)
        self._corrections = [_Correction(wall, pieces, reach, self._slab) for wall in walls]

    def assemble(
        self, kernels: Table, log_factors: Table, run: slice = slice(None), whole: bool = True
    ) -> Values:
        """The matrices of a run of the tables' modes, `(modes, nodes, nodes)`.

        Unless `whole`, they lack the Laplace part, which does not depend on the mode.
        """
        entries = self._plain.grouped(kernels, run, whole)
        matrices = np.empty((entries.shape[1], self.size, self.size), entries.dtype)
        for correction, block in zip(self._corrections, self._blocks, strict=True):
            stencils = correction.stencils.values(log_factors, run)
            for start in range(0, block.stop - block.start, self._slab):
                rows = slice(start, start + self._slab)
                slab = entries.take(self._position[block][rows], axis=0)
                correction.add(slab[:, block], stencils, rows)
                matrices[:, block][:, rows] = slab.transpose(2, 0, 1)
        return matrices


def facing_pairs(walls: Sequence[Wall]) -> list[tuple[int, int]]:
    """The pairs of double layers that are close enough for Maue's form to matter between them."""
    outlines = [wall.grid.scene.outlines[wall.grid.index] for wall in walls]
    return [
        (i, j)
        for i, j in combinations([i for i, wall in enumerate(walls) if not wall.soft], 2)
        if box_gap(outlines[i].box, outlines[j].box)
        < _FACING * max(outlines[i].size, outlines[j].size)
    ]


def _couple_pairs(functionals: Functionals, i: Index, j: Index) -> tuple[Real, dict[Term, Real]]:
    """`couple` on a long list of pairs, in chunks that bound its temporary arrays."""
    r = np.empty(len(i))
    factors: dict[Term, Real] = {}
    for start in range(0, len(i), 1 << 15):
        chunk = slice(start, start + (1 << 15))
        r[chunk], parts = couple(functionals[i[chunk]], functionals[j[chunk]])
        for term, part in parts.items():
            if term not in factors:
                factors[term] = np.zeros(len(i))
            factors[term][chunk] = part
    return r, factors


class _Correction:
    """The rule for the logarithm on one wall.

    Row `i` samples the factor of the logarithm at `ξ_i + offsets`. Interpolating the density there
    is the same for every row, up to a shift, so all rows are one product and one gather.
    """

    def __init__(self, wall: Wall, pieces: Pieces, reach: int | None, slab: int) -> None:
        grid = wall.grid
        count, period = grid.count, grid.period
        rule = local_rule(reach) if reach else kress_rule(period)
        halves = wall.sample(grid.positions[0] + np.arange(2 * period) / 2)
        at = (2 * np.arange(count) + np.rint(2 * rule.offsets).astype(int)[:, None]) % (2 * period)
        r, factors = couple(halves[: 2 * count : 2], halves[at])
        weighted = {term: factor * rule.weights[:, None] for term, factor in factors.items()}
        self.stencils = RadialSum(pieces, r, weighted, keep=True)
        self._interpolation = cardinal(np.arange(period)[:, None] - rule.offsets, period)
        i, j = np.ogrid[:count, :count]
        rows = np.minimum(slab, count - i // slab * slab)
        self._direct = (j - i) % period * rows + i % slab
        self._mirrored = None if grid.curve.closed else (-1 - j - i) % period * rows + i % slab
        self._add_mirrored = np.add if wall.soft else np.subtract

    def add(self, block: Values, stencils: Values, rows: slice) -> None:
        """Correct one slab `(rows, nodes, modes)` of the wall's own block, in place."""
        by_lag = self._interpolation @ stencils[:, rows].view(float).reshape(len(stencils), -1)
        by_lag = by_lag.view(stencils.dtype).reshape(-1, stencils.shape[-1])
        block += by_lag.take(self._direct[rows], axis=0)
        if self._mirrored is not None:
            self._add_mirrored(block, by_lag.take(self._mirrored[rows], axis=0), out=block)
