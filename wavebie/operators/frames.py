"""A compiled loop for the field of many sources at many points and a few times."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wavebie.arrays import Complex, Index, Mask, Real, aligned
from wavebie.compiler.arguments import Record
from wavebie.compiler.loops import compiled, inlined
from wavebie.compiler.vectors import LANES, if_positive, load, root, store, total, zeros
from wavebie.kernels.pieces import HALF, ORDER
from wavebie.kernels.table import G, H, Table
from wavebie.operators.couplings import Functionals

_ROWS = ORDER + 1  # of a piece: the Laplace kernel's, and then the basis
_RUN = 4 * LANES  # targets whose sums stay in the fastest cache
_VALUES = 1 << 17  # in the tables of the sources that share a pass over the targets


@dataclass(frozen=True, eq=False)
class _Work(Record):
    """`tables (sources, pieces, rows, times)`, and the rows that count for each vector of times.

    The rest is for a run of targets.
    """

    edges: Real
    tables: Real
    rows: NDArray[np.uint8]
    basis: Real
    distance: Real
    x: Real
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
    Before a pulse and long after it that is smooth, and few of its terms are above `accuracy`.
    """
    dipoles, times = bool(sources.slope.any()), inverse.shape[1]
    low, high = (complex(f(targets.real), f(targets.imag)) for f in (np.min, np.max))
    places = sources.points
    furthest = (1 + 1e-9) * np.hypot(
        *(np.maximum(abs(f(places - low)), abs(f(places - high))) for f in (np.real, np.imag))
    )
    edges = table.pieces.edges(float(furthest.max()))
    known = table.coefficients(edges, np.arange(len(edges) - 1), (H if dipoles else G,), 1)
    coefficients = np.roll(known, 1, axis=1).reshape(-1, len(inverse)).view(float)
    width = -(-times // LANES) * LANES
    step = int(np.clip(_VALUES // (len(coefficients) * width), 4, 16))
    work = _Work(
        edges,
        aligned((step, len(known), _ROWS, width)),
        np.zeros((step, len(known), width // LANES), np.uint8),
        *(aligned(shape) for shape in ((_ROWS, _RUN), (_RUN,), (_RUN,))),
        np.zeros(_RUN, np.intp),
    )
    out, planes = aligned((len(targets), width)), np.zeros((len(inverse), 2, times))
    padded = np.pad(targets, (0, -len(targets) % _RUN), "edge")
    where = np.stack([padded.real, padded.imag])
    seen = np.ones((len(targets), 1), bool) if include is None else np.ascontiguousarray(include)
    groups = np.arange(len(sources)) * seen.shape[1] // len(sources)
    parts = sources.anchor, sources.offset, sources.slope if dipoles else sources.value + 0j
    packed, reached = np.stack(parts, axis=1).view(float), np.searchsorted(edges, furthest, "right")
    for first in range(0, len(sources), step):
        run = slice(first, first + step)
        for own, strength, pieces in zip(work.tables, strengths[run], reached[run], strict=False):
            weighted, rows = strength[:, None] * inverse, own[:pieces].reshape(-1, width)
            planes[:, 0], planes[:, 1] = weighted.real, -weighted.imag
            np.matmul(coefficients[: len(rows)], planes.reshape(-1, times), out=rows[:, :times])
        _add_sources(packed[run], groups[run], dipoles, where, seen, float(accuracy), work, out)
    return out[:, :times]


@inlined
def _count_rows(work: _Work, source: int, dipoles: bool, accuracy: float) -> None:
    """Those up to the last that is above `accuracy` times the largest of its piece."""
    for piece in range(work.tables.shape[1]):
        table, peak = work.tables[source, piece], 0.0
        for at in range(table.shape[1], table.size, LANES):
            peak = max(peak, _size(table, at))
        # The Laplace kernel is largest at the start of a piece, and has no bound on the first.
        laplace = 1 / (2 * math.pi * work.edges[piece] ** 2) if dipoles else 0.0
        for vector in range(table.shape[1] // LANES):
            rows = _ROWS
            while rows and piece:
                size = _size(table, (rows - 1) * table.shape[1] + vector * LANES)
                if not size * (1.0 if rows > 1 else laplace) <= accuracy * peak:
                    break
                rows -= 1
            work.rows[source, piece, vector] = rows


@inlined
def _size(table: Real, at: int) -> float:
    return math.sqrt(total(load(table, at) * load(table, at)))


@inlined
def _expand(source: Real, dipoles: bool, targets: Real, first: int, work: _Work) -> None:
    """The pieces of a run of targets, and their basis times the source's factor."""
    basis, edges, piece = work.basis, work.edges, 0
    for j in range(0, _RUN, LANES):
        x = (load(targets, first + j) - source[0]) - source[2]
        y = (load(targets, targets.shape[1] + first + j) - source[1]) - source[3]
        square = x * x + y * y
        factor = x * source[4] + y * source[5] if dipoles else zeros(basis) + source[4]
        store(work.distance, j, root(square))
        store(basis, j, if_positive(square, factor * (dipoles / (2 * math.pi)) / square))
        store(basis, _RUN + j, factor)
    for j in range(_RUN):
        # Neighbouring targets are mostly on the same piece.
        while work.distance[j] < edges[piece]:
            piece -= 1
        while work.distance[j] >= edges[piece + 1]:
            piece += 1
        low, high = edges[piece], edges[piece + 1]
        work.pieces[j], work.x[j] = piece, (2 * work.distance[j] - low - high) / (high - low)
    for j in range(0, _RUN, LANES):
        x, before = load(work.x, j), load(basis, _RUN + j)
        now = before * x
        for row in range(2, _ROWS):
            store(basis, row * _RUN + j, now)
            before, now = now, 2 * x * now - before
    for j in range(_RUN):
        if work.pieces[j] == 0:
            ratio = work.distance[j] / edges[1]
            power, logarithm = basis[1, j], math.log(ratio) if ratio > 0 else 0.0
            for p in range(1, HALF + 1):
                basis[p, j], basis[HALF + p, j] = power, power * logarithm
                power *= ratio * ratio


@compiled
def _add_sources(
    sources: Real,
    groups: Index,
    dipoles: bool,
    targets: Real,
    seen: Mask,
    accuracy: float,
    work: _Work,
    out: Real,
) -> None:
    width, basis = out.shape[1], work.basis[0]
    for source in range(len(sources)):
        _count_rows(work, source, dipoles, accuracy)
    for first in range(0, len(out), _RUN):
        for source in range(len(sources)):
            _expand(sources[source], dipoles, targets, first, work)
            for j in range(min(_RUN, len(out) - first)):
                if not seen[first + j, groups[source]]:
                    continue
                table, rows = work.tables[source, work.pieces[j]], work.rows[source, work.pieces[j]]
                for vector in range(len(rows)):
                    at = (first + j) * width + vector * LANES
                    sums = load(out, at)
                    for row in range(rows[vector]):
                        weight = basis[np.uintp(row * _RUN + j)]
                        sums += weight * load(table, row * width + vector * LANES)
                    store(out, at, sums)
