"""A compiled loop for the field of many sources at many points and a few times."""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Complex, Index, Mask, Real, aligned
from wavebie.kernels.jit import compiled
from wavebie.kernels.pieces import HALF, ORDER
from wavebie.kernels.table import G, H, Table
from wavebie.kernels.vectors import add_rows
from wavebie.operators.couplings import Functionals

_ROWS, _LANES = ORDER + 1, 8
_RUN = 64  # targets whose sums stay in the fastest cache
_VALUES = 1 << 19  # in the tables of the sources that share a pass over the targets


def sum_in_time(
    sources: Functionals,
    strengths: Complex,
    targets: Complex,
    table: Table,
    inverse: Complex,
    include: Mask | None,
) -> Real:
    """As `direct_sum`, for charges alone or dipoles alone, with `strengths (sources, modes)`.

    The sum over modes comes first, which gives each source a real table in the distance and time.
    """
    dipoles, times = bool(sources.slope.any()), inverse.shape[1]
    low, high = (complex(f(targets.real), f(targets.imag)) for f in (np.min, np.max))
    places = sources.points
    furthest = np.hypot(
        *(np.maximum(abs(f(places - low)), abs(f(places - high))) for f in (np.real, np.imag))
    )
    edges = table.pieces.edges(float(furthest.max()) * (1 + 1e-9))
    known = table.coefficients(edges, np.arange(len(edges) - 1), (H if dipoles else G,), 1)
    coefficients = np.concatenate(known).view(float)
    width = -(-times // _LANES) * _LANES
    step = int(np.clip(_VALUES // (len(coefficients) * width), 1, 16))
    tables, out = aligned((step, len(coefficients), width)), aligned((len(targets), width))
    out[:], planes = 0.0, np.zeros((len(inverse), 2, width))
    where, work = np.stack([targets.real, targets.imag]), aligned((_ROWS + 3, _RUN))
    seen = np.ones((len(targets), 1), bool) if include is None else np.ascontiguousarray(include)
    groups = np.arange(len(sources)) * seen.shape[1] // len(sources)
    parts = sources.anchor, sources.offset, sources.slope if dipoles else sources.value + 0j
    packed = np.stack(parts, axis=1).view(float)
    for first in range(0, len(sources), step):
        run = slice(first, first + step)
        for own, strength, reach in zip(tables, strengths[run], furthest[run], strict=False):
            rows = _ROWS * np.searchsorted(edges, reach * (1 + 1e-9), side="right")
            weighted = strength[:, None] * inverse
            planes[:, 0, :times], planes[:, 1, :times] = weighted.real, -weighted.imag
            np.matmul(coefficients[:rows], planes.reshape(-1, width), out=own[:rows])
        _add_sources(packed[run], groups[run], dipoles, tables, edges, where, seen, work, out)
    return out[:, :times]


@compiled
def _add_sources(
    sources: Real,
    groups: Index,
    dipoles: bool,
    tables: Real,
    edges: Real,
    targets: Real,
    seen: Mask,
    work: Real,
    out: Real,
) -> None:
    """`work` has a column for each of a run of targets: its basis, distance, piece and abscissa."""
    flat, width, piece = work.reshape(-1), out.shape[1], 0
    distance, pieces, abscissa = work[_ROWS], work[_ROWS + 1], work[_ROWS + 2]
    for first in range(0, len(out), _RUN):
        xs, ys = targets[0, first : first + _RUN], targets[1, first : first + _RUN]
        for source in range(len(sources)):
            ax, ay, ox, oy, nx, ny = sources[source]
            for j in range(len(xs)):
                x, y = (xs[j] - ax) - ox, (ys[j] - ay) - oy
                square, factor = x * x + y * y, x * nx + y * ny if dipoles else nx
                distance[j], flat[j] = np.sqrt(square), factor
                flat[ORDER * _RUN + j] = (
                    factor / (2 * np.pi * square) if dipoles and square > 0 else 0.0
                )
            for j in range(len(xs)):
                # Neighbouring targets are mostly on the same piece.
                while distance[j] < edges[piece]:
                    piece -= 1
                while distance[j] >= edges[piece + 1]:
                    piece += 1
                low, high = edges[piece], edges[piece + 1]
                pieces[j], abscissa[j] = piece, (2 * distance[j] - low - high) / (high - low)
            for j in range(_RUN):
                x = flat[(_ROWS + 2) * _RUN + j]
                before, now = flat[j], flat[j] * x
                for p in range(1, ORDER):
                    flat[p * _RUN + j], before, now = now, now, 2 * x * now - before
            for j in range(len(xs)):
                if not seen[first + j, groups[source]]:
                    continue
                if pieces[j] == 0:
                    ratio = distance[j] / edges[1]
                    power, logarithm = flat[j], np.log(ratio) if ratio > 0 else 0.0
                    for p in range(HALF):
                        flat[p * _RUN + j], flat[(HALF + p) * _RUN + j] = power, power * logarithm
                        power *= ratio * ratio
                rows, sums = tables[source, int(pieces[j]) * _ROWS :], out[first + j]
                for column in range(0, width, _LANES):
                    add_rows(flat[j:], _RUN, rows[0, column:], width, sums[column:])
