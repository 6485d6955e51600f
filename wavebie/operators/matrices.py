"""The boundary matrices of a set of walls, for any family of kernels.

A matrix is the plain trapezoid rule on the tabulated kernels, plus Laplace operators that are made
once, plus a correction for the logarithm on each wall.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations, pairwise

import numpy as np

from wavebie.arrays import Real, Values
from wavebie.geometry.outline import box_gap
from wavebie.kernels.families import KernelFamily
from wavebie.kernels.pieces import Pieces
from wavebie.kernels.radial import RadialSum
from wavebie.kernels.table import Table
from wavebie.operators import laplace
from wavebie.operators.correction import LogCorrection, slab_rows
from wavebie.operators.couplings import Functionals, couple_pairs, laplace_parts
from wavebie.operators.walls import Wall, shared_admittance

HELD_ENTRIES = 1 << 20  # a held basis takes 256 bytes an entry or more
_FACING = 0.1  # of the larger curve's size


class BoundaryMatrices:
    """The Nyström matrices of some walls. `reach` is that of the local rule for the logarithm.

    With `reach` None the rule is the paper's, for periodic curves with no warp.
    """

    def __init__(self, walls: Sequence[Wall], pieces: Pieces, reach: int | None) -> None:
        ends = np.cumsum([0, *(wall.grid.count for wall in walls)]).tolist()
        self.size = size = ends[-1]
        self._walls = walls
        self._blocks = [slice(start, stop) for start, stop in pairwise(ends)]
        functionals = Functionals.join([wall.functionals for wall in walls])
        weight = np.concatenate([wall.grid.nodes.weight for wall in walls])

        scene = walls[0].grid.scene
        encloses = [wall.grid.index == scene.enclosure and not wall.soft for wall in walls]
        self.room = scene.size if any(encloses) else math.inf
        self.constant: Real = np.repeat(encloses, np.diff(ends)).astype(float)

        symmetric = not functionals.rate.any()
        i, j = np.triu_indices(size) if symmetric else np.indices((size, size)).reshape(2, -1)
        entry = np.empty((size, size), np.intp)
        entry[j, i] = np.arange(len(i))
        entry[i, j] = np.arange(len(i))
        r, factors = couple_pairs(functionals, functionals, i, j)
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
        self._slab = slab_rows(size)
        self._corrections = [LogCorrection(wall, wall, pieces, reach, self._slab) for wall in walls]

    def for_modes(self, modes: KernelFamily) -> Callable[[slice], Values]:
        """A function from a run of these modes to their matrices."""
        return partial(self.assemble, *wall_tables(self._walls, modes))

    def of_constant(self, modes: KernelFamily, run: slice, matrices: Values) -> Values:
        rest = self.assemble(*wall_tables(self._walls, modes), run, whole=False)
        return np.where(self.constant, rest @ self.constant, matrices @ self.constant)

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


def wall_tables(walls: Sequence[Wall], modes: KernelFamily) -> tuple[Table, Table]:
    """The tables of the kernels and of their factors of `ln r`, with the walls' material."""
    beta = shared_admittance(walls, modes)
    return Table(modes, admittance=beta), Table(modes, log_factors=True, admittance=beta)


def facing_pairs(walls: Sequence[Wall]) -> list[tuple[int, int]]:
    """The pairs of double layers that are close enough for Maue's form to matter between them."""
    outlines = [wall.grid.scene.outlines[wall.grid.index] for wall in walls]
    return [
        (i, j)
        for i, j in combinations([i for i, wall in enumerate(walls) if not wall.soft], 2)
        if box_gap(outlines[i].box, outlines[j].box)
        < _FACING * max(outlines[i].size, outlines[j].size)
    ]
