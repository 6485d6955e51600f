"""A compiled loop for sums of kernels times strengths, mode by mode.

Against NumPy, it saves 7 to 20% of a whole solve of `benchmarks/cases/movie.yaml`. That is
little, but the case is the nearest to the limit that `benchmarks.against_release` sets.
"""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.compiler.loops import compiled
from wavebie.green.plane.couplings import laplace_part
from wavebie.green.plane.kernels.radial import RadialSum
from wavebie.green.plane.kernels.table import H, Table, Term

_VALUES = 1 << 15  # of kernels, which stay in the processor's cache until they are used


def add_products(
    r: Real,
    factors: dict[Term, Real],
    table: Table,
    strengths: Complex,
    sources: Index,
    targets: Index,
    out: Complex,
) -> None:
    """`out[targets] += kernels × strengths[sources]`, with the kernels' Laplace parts.

    `sources` and `targets` broadcast to the shape of `r`, and number rows of modes.
    """
    laplace = laplace_part(r, factors) if H in factors else None
    sums = RadialSum(table.pieces, r, factors, laplace=laplace)
    sources, targets = (
        np.broadcast_to(each, r.shape).ravel().take(sums.order) for each in (sources, targets)
    )
    kernels = np.empty((max(_VALUES // out.shape[1], 16), out.shape[1]), complex)
    for rows in sums.in_runs(table, kernels):
        _add_products(kernels, strengths, sources[rows], targets[rows], out)


@compiled
def _add_products(
    kernels: Complex, strengths: Complex, sources: Index, targets: Index, out: Complex
) -> None:
    for entry in range(len(sources)):
        kernel, strength, sums = kernels[entry], strengths[sources[entry]], out[targets[entry]]
        for mode in range(len(sums)):
            sums[mode] += kernel[mode] * strength[mode]
