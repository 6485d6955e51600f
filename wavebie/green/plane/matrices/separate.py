"""The entries between separate edges, for the hierarchical solver."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from wavebie.arrays import Complex, Real
from wavebie.green.plane.couplings import couple, laplace_part
from wavebie.green.plane.kernels.radial import RadialSum
from wavebie.green.plane.kernels.table import H
from wavebie.green.plane.matrices.laplace import hypersingular_between
from wavebie.green.plane.matrices.region_laplace import facing_pairs
from wavebie.green.plane.tables import tables_of
from wavebie.green.protocol import Green
from wavebie.linear.skeleton import Between
from wavebie.operators.functionals import Functionals
from wavebie.operators.modes import FrequencyModes
from wavebie.operators.network_matrices import Shared
from wavebie.operators.system import Region, Strip


class SeparateEdges(NamedTuple):
    """The plane's `SkeletonForm`."""

    green: Green

    def corrections(self, region: Region) -> Iterator[tuple[Strip, Strip, Real]]:
        """What Maue's form adds between close walls."""
        dipoles = [strip for strip in region.strips if not strip.kind.charges]
        for i, j in facing_pairs(dipoles):
            a, b = dipoles[i].coupling.layer, dipoles[j].coupling.layer
            plain = laplace_part(*couple(a.functionals[:, None], b.functionals))
            change = hypersingular_between(a.grid, b.grid) - plain
            yield dipoles[i], dipoles[j], change
            yield dipoles[j], dipoles[i], change.T

    def between(self, modes: FrequencyModes, shared: Shared) -> Between:
        table, _ = tables_of(self.green, modes, shared)

        def entries(x: Functionals, y: Functionals, run: slice, added: Real | float) -> Complex:
            r, factors = couple(x[:, None], y)
            laplace = laplace_part(r, factors) + added if H in factors else None
            sums = RadialSum(table.pieces, r, factors, laplace=laplace)
            return sums.values(table, run).transpose(2, 0, 1)

        return entries
