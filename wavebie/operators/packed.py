"""Boundary equations in the form that is quickest to multiply by: half a matrix, and stencils."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Complex, Index, Real, aligned
from wavebie.compiler.vectors import LANES, padded
from wavebie.kernels.families import Wavenumbers
from wavebie.kernels.lookup import Lookup
from wavebie.kernels.pieces import Pieces
from wavebie.kernels.table import Table
from wavebie.operators.couplings import Functionals
from wavebie.operators.factored import Factored, Part
from wavebie.operators.filling import HEIGHT, Group, Tables, put
from wavebie.operators.media import DensityRatio, Factor, kernels_in, pieces_in
from wavebie.operators.stencils import Pair, Stencils, pairs_of
from wavebie.physics.media import Medium

_NEAREST = 1e-5  # of the least spacing of nodes; any two that are closer count as that far apart


class InMedium(NamedTuple):
    """The regions of one medium, and how they look kernels up."""

    medium: Medium
    group: Group
    kernels: Lookup
    log_factors: Lookup

    def tables(self, modes: Wavenumbers, c: float) -> Tables:
        family = kernels_in(self.medium, modes, c)
        assert isinstance(family, Wavenumbers)
        logs = self.log_factors.coarse(Table(family, log_factors=True))
        return Tables(family.k**2, self.kernels.coarse(Table(family)), logs)


class PackedEquations:
    """All of `Factored` equations that no frequency changes, in flat arrays.

    Its rows are those of all regions, each padded. `unknowns`, `trial` and `test` are `P` and `Q`.
    """

    def __init__(self, equations: Factored, pieces: Pieces, reach: int) -> None:
        self.size, self.c, self.diagonal = equations.size, equations.c, equations.diagonal
        by_medium: dict[Medium, list[Part]] = defaultdict(list)
        for part in equations.parts:
            by_medium[part.medium].append(part)
        rows = sum(padded(_starts(part)[-1]) for part in equations.parts)
        self.points, self.weights = aligned((2, 7, rows)), np.ones(rows)
        self.unknowns, self.live = np.zeros(rows, np.intp), np.zeros(rows, bool)
        self.trial, self.test, self.self_coupling = (
            np.zeros(rows),
            np.zeros(rows),
            np.zeros((rows, 2)),
        )
        self.symmetric = True
        """Whether the matrix is, but for the correction."""
        self.test_factors: list[tuple[Factor, slice]] = []
        """What multiplies some rows of `test` at each frequency."""
        self.trial_factors: list[tuple[Factor, slice]] = []
        self.strips = np.zeros((rows // HEIGHT, 5), np.intp)
        pairs: list[Pair] = []
        ends, tops, top = [(0, 0)], [], 0
        for parts in by_medium.values():
            for part in parts:
                tops.append((part, top))
                pairs += pairs_of(part.layers, (top + _starts(part)).tolist(), top)
                top = self._add(part, top)
            ends.append((top, len(pairs)))
        self.stencils = Stencils(pairs, reach)
        sizes = HEIGHT * self.strips[:, 2]
        self.strips[:, 3] = np.cumsum(sizes) - sizes
        self.laplace = aligned((sizes.sum(),))
        for part, top in tops:
            for row, column, values in part.laplace():
                patch = np.ascontiguousarray(values)
                put(self.strips, top + row, top + column, patch, self.laplace)
        runs = [slot // LANES for slot in self.stencils.starts]
        self.media = [
            self._in_medium(medium, slice(a[0], b[0]), slice(runs[a[1]], runs[b[1]]), pieces)
            for medium, (a, b) in zip(by_medium, pairwise(ends), strict=True)
        ]

    @property
    def positions(self) -> Complex:
        """Where each unknown is."""
        x, out = self.points[0][:, self.live], np.zeros(self.size, complex)
        out[self.unknowns[self.live]] = (x[0] + x[2]) + 1j * (x[1] + x[3])
        return out

    def _add(self, part: Part, top: int) -> int:
        """Lay a region out from this row on. Returns the row after it."""
        starts = top + _starts(part)
        stop, vertices = top + padded(starts[-1] - top), slice(top, starts[0])
        self.live[top : starts[-1]] = True
        self.unknowns[vertices], self.trial[vertices] = part.vertices, 1.0
        over_density = DensityRatio.of(part.medium, -1)
        self.test[vertices] = 1 / part.medium.nominal_density
        if over_density:
            self.test_factors.append((over_density, vertices))
        self.points[:, :, top:stop] = _planes(Functionals.at(part.layers[0].wall.grid.anchors[:1]))
        self.points[:, 4, top:stop], columns = 0.0, top
        for layer, first, last in zip(part.layers, starts, starts[1:], strict=False):
            rows, nodes = slice(first, last), layer.wall.functionals
            self.unknowns[rows], self.test[rows] = layer.unknowns, layer.test
            self.points[:, :, rows], self.weights[rows] = (
                _planes(nodes),
                layer.wall.grid.nodes.weight,
            )
            own = np.stack([nodes.value, abs(nodes.slope)], axis=1)
            self.self_coupling[rows] = (1 + layer.grounded) * own**2
            if part.mirror and not layer.grounded:
                self.points[1, :, rows] = _planes(nodes.mirrored(part.mirror[0]))
                self.points[1, 4:, rows] *= part.mirror[1]
            if layer.trial is not None:
                self.trial[rows], columns = layer.trial, last
            self.symmetric &= not (over_density or layer.test_factor) and np.allclose(
                self.test[rows], self.trial[rows] / part.medium.nominal_density, 1e-12, 0
            )
            if layer.test_factor:
                self.test_factors.append((layer.test_factor, rows))
            if layer.trial_factor:
                self.trial_factors.append((layer.trial_factor, rows))
            for end, vertex in zip(*np.nonzero(layer.ends), strict=True):
                corner = layer.wall.grid.anchors[end]
                self.points[:, :2, top + vertex] = corner.real, corner.imag
        tops = np.arange(top, stop, HEIGHT)
        widths = [padded(min(row + HEIGHT, columns) - top) for row in tops.tolist()]
        strips = np.broadcast_arrays(tops, top, widths, 0, bool(part.mirror))
        self.strips[tops // HEIGHT] = np.stack(strips, axis=1)
        return int(stop)

    def _in_medium(self, medium: Medium, rows: slice, stencils: slice, pieces: Pieces) -> InMedium:
        x, own = self.points[:, :, rows], pieces_in(medium, pieces, self.c)
        across = np.hypot(np.ptp(x[:, 0] + x[:, 2]), np.ptp(x[:, 1] + x[:, 3]))
        # The two faces of a wedge may be far closer than the nodes on either.
        weights, r = self.weights[rows][self.live[rows]], self.stencils.terms[stencils, :, 0]
        nearest = max(_NEAREST * weights.min(), 1e-60 * across)
        kernels, logs = Lookup(own, nearest, across), Lookup(own, r[r > 0].min(), r.max())
        at_zero = kernels.at_zero(self.weights[rows])[:, :, None] * self.self_coupling[rows, None]
        group = Group(
            self.strips[rows.start // HEIGHT : rows.stop // HEIGHT],
            self.points,
            self.laplace,
            at_zero.reshape(-1, 4),
            self.stencils.terms[stencils],
            stencils.start,
            kernels.scale,
            logs.scale,
        )
        return InMedium(medium, group, kernels, logs)


def _starts(part: Part) -> Index:
    return np.cumsum([len(part.vertices), *(len(layer.unknowns) for layer in part.layers)])


def _planes(nodes: Functionals) -> Real:
    anchor, offset, slope = nodes.anchor, nodes.offset, nodes.slope
    return np.stack(
        [anchor.real, anchor.imag, offset.real, offset.imag, nodes.value, slope.real, slope.imag]
    )
