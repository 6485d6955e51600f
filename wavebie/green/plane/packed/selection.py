"""Which entries of a packed matrix and its stencils make a block on its diagonal."""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Index, Mask, Real, aligned
from wavebie.compiler.loops import compiled
from wavebie.compiler.vectors import LANES, Floats
from wavebie.green.plane.packed.stencils import Stencils
from wavebie.linear.multiplying import HEIGHT


def pieces_at(strips: Index, places: Index) -> tuple[Index, Index, Floats]:
    """A `DiagonalBlock`'s rows, pieces and masks. `places` has each packed row's, or -1."""
    rows = np.flatnonzero(places >= 0)
    columns, shifts = rows & -LANES, places[rows] - rows
    new = np.append(True, (np.diff(columns) != 0) | (np.diff(shifts) != 0))
    masks = np.zeros((new.sum(), LANES), np.float32)
    masks[np.cumsum(new) - 1, rows % LANES] = 1
    columns, (left, width) = columns[new], strips[rows // HEIGHT, 1:3].T
    ends = np.searchsorted(columns, [left, left + width])
    pieces = np.stack([columns, columns + shifts[new]], axis=1)
    return np.stack([rows, places[rows], *ends], axis=1), pieces, masks


def stencils_at(
    stencils: Stencils, trial: Real, places: Index, size: int
) -> tuple[Index, Index, Real, Floats]:
    """The rest of a block of this size."""
    length = 2 * stencils.radius + 1
    chosen = np.flatnonzero((stencils.rows >= 0) & (places[stencils.rows] >= 0))
    read = np.zeros(len(stencils.rows), bool)
    read[chosen[:, None] + np.arange(length)] = True
    numbers, nodes = np.where(read, np.cumsum(read) - 1, -1), stencils.nodes[read]
    # The half steps of a pair of layers are held over the columns that its source has in the block.
    pair = np.searchsorted(stencils.starts, np.arange(len(read)), "right") - 1
    start, stop = np.full(len(stencils.starts), size), np.zeros(len(stencils.starts), int)
    runs = stencils.runs[np.isin(pair[stencils.runs[:, 0]], pair[chosen])]
    for slot, _, column, count, _, _ in runs.tolist():
        own, n = places[column : column + count], pair[slot]
        start[n] = own.min(where=own >= 0, initial=start[n])
        stop[n] = own.max(initial=stop[n] - 1) + 1
    start, stop = start & -LANES, -(-stop & -LANES)
    widths = read * (stop - start).clip(0)[pair]
    half, origins = aligned((widths.sum(),), np.float32), np.cumsum(widths) - widths - start[pair]
    _interpolation(runs, stencils.weights, read, origins, places, trial, half)
    spans = start[pair[chosen]], stop[pair[chosen]]
    listed = chosen, places[stencils.rows[chosen]], numbers[chosen], *spans, origins[chosen]
    factors = (places[nodes] >= 0) * stencils.signs[read] * trial[nodes]
    return np.stack(listed, axis=1), places[nodes].clip(0), factors, half


@compiled
def _interpolation(
    runs: Index, weights: Real, read: Mask, origins: Index, places: Index, trial: Real, out: Floats
) -> None:
    """Write the interpolation to half steps as a matrix, with a row for each slot that is `read`.

    Column 0 of each row is at `origins` in `out`. `places` has the block's column for each packed
    one, or -1.
    """
    for run in range(len(runs)):
        slot, length, column, count = runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3]
        for i in range(length):
            for j in range(count if read[slot + i] else 0):
                if places[column + j] >= 0:
                    weight = weights[runs[run, 4] + i + runs[run, 5] * j] * trial[column + j]
                    out[origins[slot + i] + places[column + j]] += weight
