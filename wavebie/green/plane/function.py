"""`K₀(k|x - y|)/2π` as a `Green` function."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Complex, Index, Values
from wavebie.green.plane.bump_trace import bump_trace
from wavebie.green.plane.far_field import Multipoles
from wavebie.green.plane.kernels.table import Table
from wavebie.green.plane.matrices.region_matrix import RegionMatrix
from wavebie.green.plane.matrices.separate import SeparateEdges
from wavebie.green.plane.packed.equations import PackedEquations
from wavebie.green.plane.potentials.layer import layer_potential
from wavebie.green.plane.potentials.sums import direct_sum
from wavebie.green.plane.sources import plane_trace, point_trace
from wavebie.green.plane.tables import kernels_of, tables_by_run
from wavebie.green.protocol import Charge, Disk, Evaluation, Excitation, Green, Potentials
from wavebie.operators.functionals import Functionals
from wavebie.operators.layers import Layer
from wavebie.operators.modes import ModeBatch
from wavebie.operators.system import Region
from wavebie.physics.media import Medium
from wavebie.physics.sources import PlaneWave, PointSource
from wavebie.synthesis.transform import Transform

_FEW_TARGETS, _FEW_CURVES = 200, 10
_RADIANS = 8.0  # on a piece of a table, at most


class PlaneGreen(Green):
    symmetric = True
    packed = PackedEquations

    def __init__(self, medium: Medium, reference: complex) -> None:
        super().__init__(medium, reference)
        self.skeleton = SeparateEdges(self)

    def calderon(
        self, region: Region, band: ModeBatch, stencil_radius: int | None, keep: bool
    ) -> RegionMatrix:
        return RegionMatrix(region, kernels_of(self, band).pieces, stencil_radius, keep)

    def potentials(
        self, how: Evaluation, sources: Disk, targets: Complex
    ) -> Iterator[tuple[Index, slice, Potentials]]:
        transform, (centre, radius) = how.transform, sources
        distance = abs(targets - centre)
        speed = self.medium.front_speed(transform.end - transform.origin)
        within = np.flatnonzero(distance < transform.horizon(speed) + radius)
        if not len(within):
            return
        max_distance = distance[within].max() + radius
        if len(within) <= _FEW_TARGETS and not radius:
            # Each target needs one piece, however far it is.
            rate = kernels_of(self, transform.modes()).pieces.rate
            # The sources of an array then ask for the same runs of modes, and share their tables.
            max_distance = 2.0 ** math.frexp(min(max_distance, _RADIANS * len(within) / rate))[1]
        if radius:  # each of a few distant targets needs only the pieces across the sources
            max_distance = min(max_distance, 2 * radius * len(within))
        long = len(within) > _FEW_TARGETS or how.curves > _FEW_CURVES
        for run, table in tables_by_run(self, transform, max_distance, long):
            table.compiled = how.compiled
            inverse = None if how.inverse is None else how.inverse[run]
            yield within, run, _Tabulated(table, inverse, how)

    def direct(self, source: Excitation, transform: Transform, at: Functionals) -> Values:
        if isinstance(source, Charge):
            return point_trace(self, transform, source, at)
        if isinstance(source, PlaneWave):
            return plane_trace(self, transform, source, at)
        return bump_trace(self, transform, source, at)

    def far_field(self, walls: Disk, top: float, sources: Sequence[PointSource]) -> Multipoles:
        return Multipoles(self.medium.c, *walls, top)


class _Tabulated(NamedTuple):
    """The `Potentials` of one table's modes, with their rows of the inverse."""

    table: Table
    inverse: Complex | None
    how: Evaluation

    def of_layer(self, layer: Layer, density: Values, targets: Complex, grounded: bool) -> Values:
        table, inverse, how = self
        return layer_potential(
            layer, density, targets, table, how.accuracy, inverse, how.plain_depth
        )

    def of_charge(self, charge: Charge, targets: Complex, reflected: bool) -> Values:
        at = Functionals.at(np.array([charge.position]))
        return direct_sum(at, charge.strength, targets, self.table, self.inverse)
