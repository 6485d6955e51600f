"""Boundary equations in the form that is quickest to multiply by: half a matrix, and stencils.

They are `Σ_regions Qᵀ (K + L + C) P` plus a diagonal. `P` and `Q` have one entry in each row: they
take the unknowns to the nodes of the layers, and the traces there to the equations. `K` is the
trapezoid rule and `L` the Laplace part, both symmetric. `C` is the correction for the logarithm,
which is local once densities are known at half steps.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Index, Real, aligned
from wavebie.compiler.vectors import LANES, padded
from wavebie.green.plane.kernels.families import Wavenumbers
from wavebie.green.plane.kernels.lookup import Lookup
from wavebie.green.plane.kernels.table import Table
from wavebie.green.plane.matrices import region_laplace
from wavebie.green.plane.packed.filling import CoarseTables, MediumGroup, put
from wavebie.green.plane.packed.product import PackedMatrix
from wavebie.green.plane.packed.selection import pieces_at, stencils_at
from wavebie.green.plane.packed.stencils import LayerPair, Stencils, pairs_of
from wavebie.green.plane.tables import kernels_of
from wavebie.green.protocol import Green
from wavebie.linear.blocks import DiagonalBlock
from wavebie.linear.multiplying import HEIGHT
from wavebie.operators.functionals import Functionals
from wavebie.operators.media import DensityRatio, Factor
from wavebie.operators.modes import FrequencyModes
from wavebie.operators.system import EdgeSystem, Region
from wavebie.physics.media import Medium

_NEAREST = 1e-5  # of the least spacing of nodes; any two that are closer count as that far apart


class InMedium(NamedTuple):
    """The regions of one medium, and how they look kernels up."""

    green: Green
    group: MediumGroup
    kernels: Lookup
    log_factors: Lookup

    def tables(self, modes: FrequencyModes) -> CoarseTables:
        family = kernels_of(self.green, modes)
        assert isinstance(family, Wavenumbers)
        logs = self.log_factors.coarse(Table(family, log_factors=True))
        return CoarseTables(family.k**2, self.kernels.coarse(Table(family)), logs)


class PackedEquations:
    """All of the equations that no frequency changes, in flat arrays.

    Its rows are those of all regions, each padded. `unknowns`, `trial` and `test` are `P` and `Q`.
    """

    def __init__(self, system: EdgeSystem, band: FrequencyModes, stencil_radius: int) -> None:
        self.size, self.diagonal = system.size, system.diagonal
        regions = [region for region in system.regions if region.strips]
        by_medium: dict[Medium, list[Region]] = defaultdict(list)
        for region in regions:
            by_medium[region.medium].append(region)
        rows = sum(padded(_starts(region)[-1]) for region in regions)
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
        pairs: list[LayerPair] = []
        ends, tops, top = [(0, 0)], [], 0
        for alike in by_medium.values():
            for region in alike:
                tops.append((region, top))
                pairs += pairs_of(region.strips, (top + _starts(region)).tolist(), top)
                top = self._add(region, top)
            ends.append((top, len(pairs)))
        self.stencils = Stencils(pairs, stencil_radius)
        sizes = HEIGHT * self.strips[:, 2]
        self.strips[:, 3] = np.cumsum(sizes) - sizes
        self.entries = int(sizes.sum())
        self.laplace = aligned((self.entries,))
        for region, top in tops:
            for row, column, values in region_laplace.blocks(region):
                patch = np.ascontiguousarray(values)
                put(self.strips, top + row, top + column, patch, self.laplace)
        runs = [slot // LANES for slot in self.stencils.starts]
        self.media = [
            self._in_medium(alike[0].green, slice(a[0], b[0]), slice(runs[a[1]], runs[b[1]]), band)
            for alike, (a, b) in zip(by_medium.values(), pairwise(ends), strict=True)
        ]
        x, self.positions = self.points[0][:, self.live], np.zeros(self.size, complex)
        self.positions[self.unknowns[self.live]] = (x[0] + x[2]) + 1j * (x[1] + x[3])

    def operator(self, omits_low: bool) -> PackedMatrix:
        return PackedMatrix(self, omits_low)

    def block(self, unknowns: Index) -> DiagonalBlock:
        place, size = np.full(self.size, -1), len(unknowns)
        place[unknowns] = np.arange(size)
        places = np.where(self.live, place[self.unknowns], -1)
        rows, pieces, masks = pieces_at(self.strips, places)
        stencils = stencils_at(self.stencils, self.trial, places, size)
        return DiagonalBlock(unknowns, padded(size) // LANES, rows, pieces, masks, *stencils)

    def _add(self, region: Region, top: int) -> int:
        """Lay a region out from this row on. Returns the row after it."""
        starts = top + _starts(region)
        stop, vertices = top + padded(starts[-1] - top), slice(top, starts[0])
        self.live[top : starts[-1]] = True
        self.unknowns[vertices], self.trial[vertices] = np.r_[region.vertices], 1.0
        over_density = DensityRatio.of(region.medium, -1)
        self.test[vertices] = 1 / region.medium.nominal_density
        if over_density:
            self.test_factors.append((over_density, vertices))
        anywhere = region.strips[0].density.on.grid.anchors[:1]
        self.points[:, :, top:stop] = _planes(Functionals.at(anywhere))
        self.points[:, 4, top:stop], columns = 0.0, top
        for strip, first, last in zip(region.strips, starts, starts[1:], strict=False):
            rows, coupling, grounded = slice(first, last), strip.coupling, strip.kind.grounded
            nodes, grid = coupling.layer.functionals, coupling.layer.grid
            self.unknowns[rows], self.test[rows] = np.r_[strip.unknowns], coupling.test
            self.points[:, :, rows], self.weights[rows] = _planes(nodes), grid.nodes.weight
            own = np.stack([nodes.value, abs(nodes.slope)], axis=1)
            self.self_coupling[rows] = (1 + grounded) * own**2
            images = [] if grounded else region.green.images(nodes)
            for plane, (sign, image) in enumerate(images, start=1):
                self.points[plane, :, rows] = _planes(image)
                self.points[plane, 4:, rows] *= sign
            if coupling.trial is not None:
                self.trial[rows], columns = coupling.trial, last
            self.symmetric &= not (over_density or coupling.test_factor) and np.allclose(
                self.test[rows], self.trial[rows] / region.medium.nominal_density, 1e-12, 0
            )
            if coupling.test_factor:
                self.test_factors.append((coupling.test_factor, rows))
            if coupling.trial_factor:
                self.trial_factors.append((coupling.trial_factor, rows))
            for end, vertex in zip(*np.nonzero(strip.ends), strict=True):
                self.points[:, :2, top + vertex] = grid.anchors[end].real, grid.anchors[end].imag
        tops = np.arange(top, stop, HEIGHT)
        widths = [padded(min(row + HEIGHT, columns) - top) for row in tops.tolist()]
        strips = np.broadcast_arrays(tops, top, widths, 0, region.green.image_count)
        self.strips[tops // HEIGHT] = np.stack(strips, axis=1)
        return int(stop)

    def _in_medium(
        self, green: Green, rows: slice, stencils: slice, band: FrequencyModes
    ) -> InMedium:
        x, own = self.points[:, :, rows], kernels_of(green, band).pieces
        across = np.hypot(np.ptp(x[:, 0] + x[:, 2]), np.ptp(x[:, 1] + x[:, 3]))
        # The two faces of a wedge may be far closer than the nodes on either.
        weights, r = self.weights[rows][self.live[rows]], self.stencils.terms[stencils, :, 0]
        nearest = max(_NEAREST * weights.min(), 1e-60 * across)
        kernels, logs = Lookup(own, nearest, across), Lookup(own, r[r > 0].min(), r.max())
        at_zero = kernels.at_zero(self.weights[rows])[:, :, None] * self.self_coupling[rows, None]
        group = MediumGroup(
            self.strips[rows.start // HEIGHT : rows.stop // HEIGHT],
            self.points,
            self.laplace,
            at_zero.reshape(-1, 4),
            self.stencils.terms[stencils],
            stencils.start,
            kernels.scale,
            logs.scale,
        )
        return InMedium(green, group, kernels, logs)


def _starts(region: Region) -> Index:
    vertices = region.vertices.stop - region.vertices.start
    return np.cumsum([vertices, *(strip.count for strip in region.strips)])


def _planes(nodes: Functionals) -> Real:
    anchor, offset, slope = nodes.anchor, nodes.offset, nodes.slope
    return np.stack(
        [anchor.real, anchor.imag, offset.real, offset.imag, nodes.value, slope.real, slope.imag]
    )
