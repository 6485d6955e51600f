"""The traces of one region's layers on its own edges: the Calderón matrix `[[∂K/∂n, Kᵀ], [K, S]]`.

It is the trapezoid rule on the tabulated kernels, plus Laplace operators that are made once,
plus a correction for the logarithm on each edge.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, groupby

import numpy as np

from wavebie.arrays import Index, Real, Values
from wavebie.green.plane.couplings import couple_pairs
from wavebie.green.plane.kernels.pieces import Pieces
from wavebie.green.plane.kernels.radial import RadialSum
from wavebie.green.plane.kernels.table import Table
from wavebie.green.plane.matrices import region_laplace
from wavebie.green.plane.matrices.correction import LogCorrection, slab_rows
from wavebie.green.plane.tables import tables_of
from wavebie.operators.functionals import Functionals
from wavebie.operators.modes import ModeBatch
from wavebie.operators.network_matrices import Shared
from wavebie.operators.system import Region, Strip


@dataclass(frozen=True, eq=False)
class _Group:
    """Strips of one kind, each with its first row in the matrix."""

    starts: dict[Strip, int]
    rows: slice
    functionals: Functionals
    tests_only: bool
    charges: bool
    grounded: bool


class RegionMatrix:
    """The plane's `Calderon`.

    `stencil_radius` is that of the local rule for the logarithm, or None for Kress's rule. With
    `keep`, the bases of the kernels are held from one assembly to the next.
    """

    def __init__(
        self, region: Region, pieces: Pieces, stencil_radius: int | None, keep: bool
    ) -> None:
        self._green = region.green
        self._vertices = start = region.vertices.stop - region.vertices.start
        groups = []
        for kind, members in groupby(region.strips, key=lambda strip: strip.kind):
            strips = list(members)
            ends = np.cumsum([start, *(strip.count for strip in strips)]).tolist()
            functionals = Functionals.join([strip.coupling.layer.functionals for strip in strips])
            starts = dict(zip(strips, ends, strict=False))
            groups.append(_Group(starts, slice(start, ends[-1]), functionals, *kind))
            start = ends[-1]
        self.shape = start, max(group.rows.stop for group in groups if not group.tests_only)
        dipoles = [group.rows.stop for group in groups if not group.charges]
        static = np.zeros((start, max(dipoles, default=0)))
        for row, column, values in region_laplace.blocks(region, by_kress=stencil_radius is None):
            static[row : row + len(values), column : column + values.shape[1]] = values
        self._border = static[:, : self._vertices].copy()
        self._are_values = np.arange(start) >= static.shape[1]
        self._blocks = [
            _Block(rows, columns, region, static, pieces, stencil_radius, keep)
            for columns, rows in combinations_with_replacement(groups, 2)
            if not columns.tests_only
        ]

    def assemble(self, modes: ModeBatch, run: slice, shared: Shared, whole: bool) -> Values:
        """A run of matrices, `(modes, *shape)`; unless `whole`, `∂K/∂n` has no Laplace part."""
        kernels, log_factors = tables_of(self._green, modes, shared)
        one = kernels.one[run, None, None]
        border = self._border * (whole | self._are_values)[:, None]
        out = np.empty((len(one), *self.shape), one.dtype)
        out[:, :, : self._vertices] = one * border
        out[:, : self._vertices] = one * border[: self.shape[1]].T
        for block in self._blocks:
            block.fill(out, kernels, log_factors, run, whole)
        return out


class _Block:
    """The entries between two groups. Each kernel value serves an entry and its transpose."""

    def __init__(
        self,
        rows: _Group,
        columns: _Group,
        region: Region,
        static: Real,
        pieces: Pieces,
        stencil_radius: int | None,
        keep: bool,
    ) -> None:
        targets, sources = rows.functionals, columns.functionals
        shape = len(targets), len(sources)
        i, j = np.tril_indices(shape[0]) if rows is columns else np.indices(shape).reshape(2, -1)
        entry = np.empty(shape, np.intp)
        entry[i, j] = np.arange(len(i))
        if rows is columns:
            entry[j, i] = np.arange(len(i))
        # A point on the ground is its own image.
        self._copies = 2 if rows.grounded or columns.grounded else 1
        r, factors = couple_pairs(targets, sources, i, j)
        factors = {term: self._copies * factor for term, factor in factors.items()}
        weight = np.concatenate([strip.coupling.layer.grid.nodes.weight for strip in rows.starts])
        laplace = None if columns.charges else static[rows.rows, columns.rows][i, j]
        self._always_whole = rows.charges
        self._sums = [RadialSum(pieces, r, factors, weight[i], laplace, keep)]
        for sign, images in region.green.images(sources) if self._copies == 1 else ():
            r, factors = couple_pairs(targets, images, i, j)
            factors = {term: sign * factor for term, factor in factors.items()}
            self._sums.append(RadialSum(pieces, r, factors, keep=keep))
        positions = [each.position[entry] for each in self._sums]
        self._halves = [_Half(rows, columns, positions, pieces, stencil_radius)]
        if rows is not columns and not rows.tests_only:
            positions = [np.ascontiguousarray(each.T) for each in positions]
            self._halves.append(_Half(columns, rows, positions, pieces, stencil_radius))

    def fill(
        self, out: Values, kernels: Table, log_factors: Table, run: slice, whole: bool
    ) -> None:
        entries = [each.grouped(kernels, run, whole or self._always_whole) for each in self._sums]
        for half in self._halves:
            half.fill(out, entries, log_factors, run, self._copies)


class _Half:
    """Puts a block's entries, or their transpose, in place, and corrects each edge's own."""

    def __init__(
        self,
        rows: _Group,
        columns: _Group,
        positions: Sequence[Index],
        pieces: Pieces,
        stencil_radius: int | None,
    ) -> None:
        self._rows, self._columns, self._positions = rows, columns, positions
        self._slab = slab_rows(len(columns.functionals))
        sources = {strip.density.on: strip for strip in columns.starts}
        self._corrections: dict[Strip, tuple[Strip, LogCorrection]] = {}
        for strip in rows.starts:
            source = sources.get(on := strip.density.on)
            if source and (rows.charges == columns.charges or not on.grid.is_straight):
                layers = strip.coupling.layer, source.coupling.layer
                self._corrections[strip] = (
                    source,
                    LogCorrection(*layers, pieces, stencil_radius, self._slab),
                )

    def fill(
        self, out: Values, entries: Sequence[Values], log_factors: Table, run: slice, copies: int
    ) -> None:
        for strip, first in self._rows.starts.items():
            target = out[:, first : first + strip.count]
            offset = first - self._rows.rows.start
            positions = [each[offset : offset + strip.count] for each in self._positions]
            source, correction = self._corrections.get(strip, (None, None))
            if source and correction:
                stencils = correction.stencils.values(log_factors, run)
                stencils *= copies
                _correct_ends(target, source, correction, stencils)
                own = self._columns.starts[source] - self._columns.rows.start
            for start in range(0, strip.count, self._slab):
                rows = slice(start, start + self._slab)
                slab = entries[0].take(positions[0][rows], axis=0)
                for image, position in zip(entries[1:], positions[1:], strict=True):
                    slab += image.take(position[rows], axis=0)
                if correction:
                    correction.add(slab[:, own : own + strip.count], stencils, rows)
                target[:, rows, self._columns.rows] = slab.transpose(2, 0, 1)


def _correct_ends(rows: Values, source: Strip, correction: LogCorrection, stencils: Values) -> None:
    """End values vanish at the nodes, but not at the half steps that the correction samples."""
    used = np.flatnonzero(source.ends.any(axis=0))
    if len(used):
        samples = source.density.on.joined.end_functions @ source.ends[:, used]
        weights = samples[correction.half_steps].transpose(1, 2, 0)
        added = (weights @ stencils.view(float).transpose(1, 0, 2)).view(stencils.dtype)
        rows[:, :, used] += added.transpose(2, 0, 1)
