"""The curves of a scene and its ground, seen alike as lines that may meet."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Real
from wavebie.geometry.curves.curve import Arc, Curve
from wavebie.geometry.curves.locate import ON_WALL
from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.curves.shapes import Line
from wavebie.geometry.graph.network import GROUND

# Coordinates typed to five digits miss by up to this share of the larger curve's size.
JOIN = 2e-5
# A join must not deform the smaller curve visibly, nor swallow the shortest arc of either.
_OF_SMALLER, _OF_ARC = 1e-3, 0.1
_ROUNDING = 1e-15  # of a coordinate, after the few operations that place a curve
_CHUNK = 1 << 20


def ground_line(y: float, start: float, stop: float, reference: complex) -> Curve:
    """A stretch of the ground, along which `s` is `x`."""
    arc = Arc(Line(0j, reference.real, 1 + 0j), start, stop)
    return Curve((arc,), closed=False, origin=complex(reference.real, y), name="the ground")


def near_boxes(outlines: tuple[Outline, ...], within: Real) -> list[tuple[int, int]]:
    """Ordered pairs of curves whose boxes are no further apart than `within` of the first."""
    low, high = np.array([outline.box for outline in outlines], complex).reshape(-1, 2).T
    rows, pairs = max(1, _CHUNK // max(1, len(low))), []
    for first in range(0, len(low), rows):
        chunk = slice(first, first + rows)
        ahead, behind = low[chunk, None] - high, low - high[chunk, None]
        dx = np.maximum(np.maximum(ahead.real, behind.real), 0)
        dy = np.maximum(np.maximum(ahead.imag, behind.imag), 0)
        near = np.argwhere(np.hypot(dx, dy) <= within[chunk, None]).tolist()
        pairs += [(first + i, j) for i, j in near if first + i != j]
    return pairs


@dataclass(frozen=True, eq=False)
class Tracks:
    """`outlines[GROUND]`, the last, is a stretch of the ground that passes all curves, if any."""

    outlines: tuple[Outline, ...]
    reference: complex
    ground: float | None

    @classmethod
    def of(
        cls, outlines: tuple[Outline, ...], reference: complex, ground: float | None, size: float
    ) -> Tracks:
        """`size` is the scene's."""
        if ground is None:
            return cls(outlines, reference, ground)
        x = [corner.real for outline in outlines for corner in outline.box] or [reference.real]
        margin = max((outline.size for outline in outlines), default=size)
        line = ground_line(ground, min(x) - margin, max(x) + margin, reference)
        return cls((*outlines, Outline.of(line)), reference, ground)

    @cached_property
    def indices(self) -> list[int]:
        """The ground first, if there is one."""
        first = 0 if self.ground is None else GROUND
        return list(range(first, first + len(self.outlines)))

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """Each `i < j` that may meet."""
        last = None if self.ground is None else len(self.outlines) - 1
        sizes = np.array([outline.size for outline in self.outlines])
        near = near_boxes(self.outlines, JOIN * sizes + _ROUNDING * abs(self.reference))
        named = ([GROUND if index == last else index for index in pair] for pair in near)
        return sorted({(min(pair), max(pair)) for pair in named})

    def curve(self, index: int) -> Curve:
        return self.outlines[index].curve

    def shift(self, index: int) -> complex:
        """From the reference point to the curve's origin."""
        return self.curve(index).origin - self.reference

    def size(self, *indices: int) -> float:
        """Of the smallest of these curves. The ground has no size of its own."""
        sizes = [self.outlines[index].size for index in indices if index != GROUND]
        return min(sizes, default=self.outlines[GROUND].size)

    def touch(self, i: int, j: int) -> float:
        """Two curves that are this close are in contact, as far as floating point can tell."""
        far = max(abs(self.curve(i).origin), abs(self.curve(j).origin))
        return ON_WALL * self.size(i, j) + _ROUNDING * far

    def reach(self, i: int, j: int) -> float:
        """A corner of one curve that is this close to the other was meant to be on it."""
        curves = [index for index in (i, j) if index != GROUND]
        limit = min(
            JOIN * max(self.outlines[index].size for index in curves),
            _OF_SMALLER * self.size(i, j),
            _OF_ARC * min(self.outlines[index].shortest_arc for index in curves),
        )
        return max(limit, self.touch(i, j))
