"""A compiled loop for the field of many sources at many points and a few times.

Against the same sums in NumPy, it saves 55% of a whole solve of `benchmarks/cases/movie.yaml`.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wavebie.arrays import Complex, Index, Mask, Real, aligned
from wavebie.compiler.loops import compiled, inlined
from wavebie.compiler.vectors import (
    LANES,
    at_least,
    if_positive,
    load,
    padded,
    root,
    store,
    total,
    zeros,
)
from wavebie.green.plane.kernels.pieces import HALF, ORDER
from wavebie.green.plane.kernels.table import G, H, Table
from wavebie.operators.functionals import Functionals

_ROWS = ORDER + 1  # of a piece: the Laplace kernel's, and then the basis
_RUN = 4 * LANES  # targets whose sums stay in the fastest cache
_VALUES = 1 << 19  # in the tables of the sources that share a pass over the targets
# Terms below this share of the accuracy are left out. The estimate sees that only at its probes,
# so it must be far below the other errors.
_NEGLIGIBLE = 5e-5
_FAINT = 1e-100  # below this peak, the squares of terms that count may underflow


class _FrameWorkspace(NamedTuple):
    """`tables (sources, pieces, rows, times)`, and the rows that count for each vector of times.

    The rest is for a run of targets.
    """

    edges: Real
    tables: Real
    rows: NDArray[np.uint8]
    basis: Real
    ratios: Real
    pieces: Index


def sum_in_time(
    sources: Functionals,
    strengths: Complex,
    targets: Complex,
    table: Table,
    inverse: Complex,
    include: Mask | None,
    accuracy: float,
) -> Real:
    """As `direct_sum`, for charges alone or dipoles alone, with `strengths (sources, modes)`.

    The sum over modes comes first, which gives each source a real table in the distance and time.
    Before a pulse and long after it that is smooth, and few of its terms count at `accuracy`.
    """
    dipoles, times = bool(sources.slope.any()), inverse.shape[1]
    low, high = (complex(f(targets.real), f(targets.imag)) for f in (np.min, np.max))
    places = sources.points
    to_box = np.hypot(
        *(np.maximum(abs(f(places - low)), abs(f(places - high))) for f in (np.real, np.imag))
    )
    centre = (low + high) / 2
    furthest = np.minimum(to_box, abs(places - centre) + abs(targets - centre).max()) * (1 + 1e-9)
    edges = table.pieces.edges(float(furthest.max()))
    known = table.coefficients(np.arange(len(edges) - 1), (H if dipoles else G,), constant=True)
    coefficients = np.roll(known, 1, axis=1).reshape(-1, len(inverse)).view(float)
    width = padded(times)
    step = int(np.clip(_VALUES // (len(coefficients) * width), 1, 16))
    work = _FrameWorkspace(
        edges,
        aligned((step, len(known), _ROWS, width)),
        np.zeros((step, len(known), width // LANES), np.uint8),
        aligned((_ROWS, _RUN)),
        aligned((LANES,)),
        np.zeros(_RUN, np.intp),
    )
    spare = 0, -len(targets) % _RUN
    where = np.pad([targets.real, targets.imag], ((0, 0), spare), "edge")
    out, planes = aligned((where.shape[1], width)), np.zeros((len(inverse), 2, times))
    seen = np.zeros((0, 1), bool) if include is None else np.pad(include, (spare, (0, 0)))
    groups = np.arange(len(sources)) * seen.shape[1] // len(sources)
    parts = sources.anchor, sources.offset, sources.slope if dipoles else sources.value + 0j
    packed, reached = np.stack(parts, axis=1).view(float), np.searchsorted(edges, furthest, "right")
    least = _NEGLIGIBLE * float(accuracy)
    for first in range(0, len(sources), step):
        run = slice(first, first + step)
        for own, strength, pieces in zip(work.tables, strengths[run], reached[run], strict=False):
            weighted, rows = strength[:, None] * inverse, own[:pieces].reshape(-1, width)
            planes[:, 0], planes[:, 1] = weighted.real, -weighted.imag
            np.matmul(coefficients[: len(rows)], planes.reshape(-1, times), out=rows[:, :times])
        add_sources(packed[run], groups[run], dipoles, where, seen, least, work, out)
    return out[: len(targets), :times]


@inlined
def _count_rows(work: _FrameWorkspace, source: int, dipoles: bool, accuracy: float) -> None:
    """Those up to the last that is above `accuracy` times the largest of its piece."""
    for piece in range(work.tables.shape[1]):
        table, peak = work.tables[source, piece], 0.0
        for at in range(table.shape[1], table.size, LANES):
            peak = max(peak, _size(table, at))
        # The Laplace kernel is largest at the start of a piece, and has no bound on the first.
        laplace = 1 / (2 * math.pi * work.edges[piece] ** 2) if dipoles else 0.0
        for vector in range(table.shape[1] // LANES):
            rows = _ROWS
            while rows and piece and peak > _FAINT:
                size = _size(table, (rows - 1) * table.shape[1] + vector * LANES)
                if not size * (1.0 if rows > 1 else laplace) <= accuracy * peak:
                    break
                rows -= 1
            work.rows[source, piece, vector] = rows


@inlined
def _size(table: Real, at: int) -> float:
    return math.sqrt(total(load(table, at) * load(table, at)))


@inlined
def _expand(
    source: Real, dipoles: bool, targets: Real, first: int, work: _FrameWorkspace, piece: int
) -> int:
    """The pieces of a run of targets, and their basis times the source's factor.

    Neighbours are on nearly the same piece, so the search starts from the last, which it returns.
    """
    basis, edges = work.basis, work.edges
    for j in range(0, _RUN, LANES):
        x = (load(targets, first + j) - source[0]) - source[2]
        y = (load(targets, targets.shape[1] + first + j) - source[1]) - source[3]
        square = x * x + y * y
        r, factor = (
            root(square),
            x * source[4] + y * source[5] if dipoles else zeros(basis) + source[4],
        )
        store(basis, j, if_positive(square, factor * (dipoles / (2 * math.pi)) / square))
        while piece and total(at_least(edges[piece] - r, 0.0)) > 0:
            piece -= 1
        innermost, own = piece, zeros(basis) + piece
        low, high = zeros(basis) + edges[piece], zeros(basis) + edges[piece + 1]
        while total(at_least(r - edges[piece + 1], 0.0)) > 0:
            piece += 1
            beyond = if_positive(r - edges[piece], zeros(basis) + 1)
            own, low = own + beyond, low + beyond * (high - low)
            high += beyond * (edges[piece + 1] - high)
        store(work.pieces, j, own)
        x = (2 * r - low - high) / (high - low)
        before, now = x * factor, factor
        for row in range(1, _ROWS):
            store(basis, row * _RUN + j, now)
            before, now = now, 2 * x * now - before
        if innermost == 0:
            store(work.ratios, 0, r * (1 / edges[1]))
            _series(work, j)
    return piece


@inlined
def _series(work: _FrameWorkspace, first: int) -> None:
    """Replace the basis of those of `LANES` targets that are on piece 0."""
    for j in range(first, first + LANES):
        if work.pieces[j] == 0:
            ratio = work.ratios[j - first]
            power, logarithm = work.basis[1, j], math.log(ratio) if ratio > 0 else 0.0
            for p in range(1, HALF + 1):
                work.basis[p, j], work.basis[HALF + p, j] = power, power * logarithm
                power *= ratio * ratio


@inlined
def _add_piece(work: _FrameWorkspace, source: int, j: int, piece: int, out: Real, at: int) -> None:
    """To those of four targets from `j` on that are on this piece."""
    table, rows = work.tables[source, np.uintp(piece)], work.rows[source, np.uintp(piece)]
    basis, pieces, width = work.basis[0, j:], work.pieces[j:], table.shape[1]
    on = (
        int(pieces[0] == piece),
        int(pieces[1] == piece),
        int(pieces[2] == piece),
        int(pieces[3] == piece),
    )
    for vector in range(len(rows)):
        a = b = c = d = zeros(out)
        for row in range(rows[vector]):
            values, weights = load(table, row * width + vector * LANES), np.uintp(row * _RUN)
            a, b = a + basis[weights] * values, b + basis[1:][weights] * values
            c, d = c + basis[2:][weights] * values, d + basis[3:][weights] * values
        if rows[vector]:
            place = at + vector * LANES
            store(out, place, load(out, place) + a * on[0])
            store(out, place + width, load(out, place + width) + b * on[1])
            store(out, place + 2 * width, load(out, place + 2 * width) + c * on[2])
            store(out, place + 3 * width, load(out, place + 3 * width) + d * on[3])


@compiled
def add_sources(
    sources: Real,
    groups: Index,
    dipoles: bool,
    targets: Real,
    seen: Mask,
    accuracy: float,
    work: _FrameWorkspace,
    out: Real,
) -> None:
    pieces, last = work.pieces, 0
    for source in range(len(sources)):
        _count_rows(work, source, dipoles, accuracy)
    for first in range(0, len(out), _RUN):
        for source in range(len(sources)):
            last = _expand(sources[source], dipoles, targets, first, work, last)
            for j in range(_RUN if len(seen) else 0):
                pieces[j] = pieces[j] if seen[first + j, groups[source]] else -1
            for j in range(0, _RUN, 4):
                p, q, r, s = pieces[j], pieces[j + 1], pieces[j + 2], pieces[j + 3]
                distinct = p, q if q != p else -1, r if p != r != q else -1, s
                for n in range(4 if p != s != q and s != r else 3):
                    if distinct[n] >= 0:
                        _add_piece(work, source, j, distinct[n], out, (first + j) * out.shape[1])
