"""The logarithm between the two faces of a thin wedge.

Towards the tip the faces are closer than their nodes, however many those are, so the trapezoid
rule between them never becomes accurate. If `y(ξ₀) = x` at the complex `ξ₀`, then
`ln|x - y(ξ)|` is `ln|1 - exp(2πi(ξ₀ - ξ)/n)|` plus a smooth function, and that term is integrated
exactly by its Fourier series. This is the singularity swap of af Klinteberg and Barnett.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from wavebie.arrays import Complex, Index, Real
from wavebie.geometry.nodes.grid import Grid

THIN = math.radians(30)
"""Grading alone serves wider corners as well."""
_CLOSE = 4.0  # node spacings, beyond which the trapezoid rule is off by exp(-8π)
_WINDOW, _DEGREE = 3.0, 13  # of the polynomial that continues a face into the complex plane
_NEWTON_STEPS, _LONGEST_STEP = 24, 0.3
_ABSCISSAE = np.cos(math.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_ABSCISSAE, _DEGREE))


class Face(NamedTuple):
    """Some nodes of one arc of a grid, whose first node is row `start` of a matrix."""

    grid: Grid
    arc: int
    nodes: Index
    start: int = 0


class Missing(NamedTuple):
    """What to add to some rows of a matrix of `ln r`, and transposed to those columns."""

    rows: Index
    columns: slice
    values: Real

    def add_to(self, logarithm: Real, first: int = 0) -> None:
        """In place, to the matrix or to its rows from `first` on."""
        rows, columns = self.rows - first, np.r_[self.columns] - first
        here, there = ((each >= 0) & (each < len(logarithm)) for each in (rows, columns))
        logarithm[rows[here], self.columns] += self.values[here]
        logarithm[np.ix_(columns[there], self.rows)] += self.values.T[there]


def in_thin_wedges(grid: Grid) -> Iterator[Missing]:
    """What the trapezoid rule lacks at a curve's corners."""
    curve, breaks = grid.curve, grid.breaks
    for joint in range(int(not curve.closed), len(grid.arcs) * (not curve.periodic)):
        if curve.turns[joint] > math.pi - THIN:
            arcs = joint, (joint - 1) % len(grid.arcs)
            nodes = [np.arange(breaks[arc], breaks[arc + 1]) for arc in arcs]
            nodes = np.array_split(nodes[0], 2) if arcs[0] == arcs[1] else nodes
            yield from between(*(Face(grid, *each) for each in zip(arcs, nodes, strict=True)))


def between(a: Face, b: Face) -> Iterator[Missing]:
    """The same between two faces. The mean of the two directions keeps the matrix symmetric."""
    for sources, targets in ((a, b), (b, a)):
        x, y = targets.grid.nodes, sources.grid.nodes
        anchor, offset = x.anchor[targets.nodes], x.offset[targets.nodes]
        apart = (
            anchor[:, None] - y.anchor[sources.nodes] + (offset[:, None] - y.offset[sources.nodes])
        )
        nearest = sources.nodes[abs(apart).argmin(axis=1)]
        close = abs(apart).min(axis=1) < _CLOSE * y.weight[nearest]
        roots = _preimages(sources, anchor[close], offset[close], nearest[close])
        found = (roots.real > sources.nodes[0]) & (roots.real < sources.nodes[-1] + 1)
        rows = targets.start + targets.nodes[close][found]
        columns = slice(sources.start, sources.start + sources.grid.count)
        yield Missing(rows, columns, _missing(sources.grid, roots[found]) / 2)


def _preimages(face: Face, anchor: Complex, offset: Complex, nearest: Index) -> Complex:
    """The complex `ξ` at which a face passes through each point; NaN if none is found."""
    grid, start = face.grid, face.grid.positions[nearest]
    ends = grid.breaks[face.arc : face.arc + 2]
    low, high = (np.clip(start + side * _WINDOW, *ends) for side in (-1, 1))
    middle, half = (high + low) / 2, (high - low) / 2
    y = grid.sample(middle + half * _ABSCISSAE[:, None])
    series = _TO_COEFFICIENTS @ ((y.anchor - anchor) + (y.offset - offset))
    slope, z = chebyshev.chebder(series), (start - middle) / half + 0j
    for _ in range(_NEWTON_STEPS):
        step = chebyshev.chebval(z, series, False) / chebyshev.chebval(z, slope, False)
        z -= step / np.maximum(1, abs(step) * half / _LONGEST_STEP)
    return np.where(abs(step) < 1e-6, middle + half * z, np.nan)


def _missing(grid: Grid, roots: Complex) -> Real:
    """The exact weights for each root less the trapezoid rule's, `(roots, nodes)`."""
    period, angle = grid.period, 2 * math.pi / grid.period
    z = np.exp(angle * (1j * (roots.real - grid.positions[0]) - abs(roots.imag)))[:, None]
    m = np.arange(1, period // 2 + 1)
    exact = -period * np.fft.irfft(np.pad(z.conj() ** m / (2 * m), ((0, 0), (1, 0))), period)
    weights = exact - np.log(abs(1 - z * np.exp(-1j * angle * np.arange(period))))
    return (
        weights
        if grid.curve.closed
        else weights[:, : grid.count] + weights[:, : grid.count - 1 : -1]
    )
