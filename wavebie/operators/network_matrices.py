"""The matrices of a network of edges, `Σ_regions Qᵀ M P` plus a diagonal.

`M` is a region's Calderón matrix, `P` maps the unknowns to its layers, and `Q` their traces to the
equations. With no absorbing edge `Q = P/ρ`, which is the symmetric form of Costabel and Stephan.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wavebie.arrays import Real, Values
from wavebie.kernels.families import KernelFamily, Wavenumbers
from wavebie.kernels.pieces import Pieces
from wavebie.kernels.table import Table
from wavebie.operators.matrices import HELD_ENTRIES
from wavebie.operators.media import DensityRatio, Factor, kernels_in, pieces_in
from wavebie.operators.region_matrix import RegionMatrix
from wavebie.operators.system import EdgeSystem, Region
from wavebie.physics.media import Medium


@dataclass(frozen=True, eq=False)
class _Run:
    """Rows or columns of a region's matrix that go to consecutive equations or unknowns."""

    local: slice
    unknowns: slice
    scale: Real
    factor: Factor | None = None


class NetworkMatrices:
    """`pieces` are those of the families to come, and `reach` is that of the logarithm's rule."""

    def __init__(self, system: EdgeSystem, pieces: Pieces, reach: int) -> None:
        self._system, self.size = system, system.size
        lossless = all(on.condition.kind in ("neumann", "interface") for on in system.edges)
        self.room = system.room if lossless else math.inf
        self.constant = system.constant() if self.room < math.inf else np.empty(0)
        regions = [region for region in system.regions if region.strips]
        pairs = sum(
            (1 + bool(region.mirror)) * sum(strip.count for strip in region.strips) ** 2 / 2
            for region in regions
        )
        keep = pairs <= HELD_ENTRIES
        self._regions = [
            (
                region.medium,
                RegionMatrix(region, pieces_in(region.medium, pieces, system.c), reach, keep),
                _runs(region, testing=True),
                _runs(region, testing=False),
            )
            for region in regions
        ]

    def for_modes(self, modes: KernelFamily, whole: bool = True) -> Callable[[slice], Values]:
        """A function from a run of these modes to their matrices, `(modes, size, size)`."""
        families = {m: kernels_in(m, modes, self._system.c) for m in set(self._system.media)}
        tables = {m: (Table(f), Table(f, log_factors=True)) for m, f in families.items()}
        if isinstance(modes, Wavenumbers):
            return lambda run: self._assemble(tables, replace(modes, k=modes.k[run]), run, whole)
        # A product of power series needs all the earlier orders.
        return self._assemble(tables, modes, slice(None), whole).__getitem__

    def of_constant(self, modes: KernelFamily, run: slice, matrices: Values) -> Values:
        return self.for_modes(modes, whole=False)(run) @ self.constant

    def _assemble(
        self,
        tables: dict[Medium, tuple[Table, Table]],
        modes: KernelFamily,
        run: slice,
        whole: bool,
    ) -> Values:
        """`modes` are those of the run."""
        one, c = modes.one, self._system.c
        out = np.zeros((len(one), self.size, self.size), one.dtype)
        for number, (medium, matrix, tests, trials) in enumerate(self._regions):
            local = matrix.assemble(*tables[medium], run, whole)
            for rows in tests:
                for columns in trials:
                    block = local[:, rows.local, columns.local]
                    target = out[:, rows.unknowns, columns.unknowns]
                    scales = np.outer(rows.scale, columns.scale)
                    factors = [each.factor for each in (rows, columns) if each.factor]
                    if number == 0 and not factors:
                        # Nothing is there yet, and for most scenes this is the only pass.
                        np.multiply(block, scales, out=target)
                        continue
                    block *= scales
                    for factor in factors:
                        block = factor.times(block, modes, c)
                    target += block
        diagonal = np.einsum("mii->mi", out)
        for density, unknowns in self._system.densities.items():
            if np.any(density.own) or density.absorption.admittance:
                absorbed = density.absorption.times(one, modes, c)[:, None] * density.own_absorbed
                diagonal[:, unknowns] += one[:, None] * density.own + absorbed
        return out


def _runs(region: Region, testing: bool) -> list[_Run]:
    """`Q` or `P`, in as few runs as can be."""
    start = region.vertices.stop - region.vertices.start
    scale = 1 / region.medium.nominal_density if testing else 1.0
    factor: Factor | None = DensityRatio.of(region.medium, -1) if testing else None
    runs = [_Run(slice(0, start), region.vertices, np.full(start, scale), factor)]
    for strip in region.strips:
        given = strip.coupling.test if testing else strip.coupling.trial
        if given is None:
            break
        factor = strip.coupling.test_factor if testing else strip.coupling.trial_factor
        local, last = slice(start, start + strip.count), runs[-1]
        run = _Run(local, strip.unknowns, np.broadcast_to(given, strip.count), factor)
        if last.unknowns.stop == run.unknowns.start and last.factor == factor:
            runs[-1] = _Run(
                slice(last.local.start, local.stop),
                slice(last.unknowns.start, run.unknowns.stop),
                np.concatenate([last.scale, run.scale]),
                factor,
            )
        else:
            runs.append(run)
        start = local.stop
    return [run for run in runs if len(run.scale)]
