"""Stretches of curves between vertices, and how they are cut and made to meet exactly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.geometry.curves.curve import Arc, Curve, Path
from wavebie.geometry.curves.locate import feet
from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.graph.network import SOLID, Span

_ULP = 2.3e-16  # a miss of this share of a coordinate cannot be mended


@dataclass(frozen=True)
class _Corrected:
    """`path(s) + offset + slope (s - at)`."""

    path: Path
    at: float
    offset: complex
    slope: complex

    def __call__(self, s: Real, order: int) -> Complex:
        if order == 0:
            return self.path(s, 0) + (self.offset + self.slope * (s - self.at))
        return self.path(s, order) + (self.slope if order == 1 else 0)


@dataclass(frozen=True)
class Strand:
    """One curve's part in a piece. `shift` leads from the reference point to the curve's origin."""

    curve: int
    arc: Arc
    shift: complex
    backwards: bool = False
    """Whether the arc runs against its curve."""

    @property
    def span(self) -> Span:
        return Span(self.curve, float(self.arc.start), float(self.arc.stop))

    def at(self, u: Real) -> Complex:
        """Points relative to the reference point."""
        return self.arc.at(u) + self.shift

    def point(self, s: float) -> complex:
        """The point at a value of the curve's `s`."""
        return complex(self.arc.factor * self.arc.path(np.array([s]), 0)[0]) + self.shift

    def nearest(self, points: Complex) -> tuple[Real, Real]:
        """For each point, `s` at the nearest place and the distance."""
        found = feet(Outline.of(Curve((self.arc,), closed=False)), points - self.shift)
        return self.arc.parameter(found.u), found.distance

    def reversed(self) -> Strand:
        arc = self.arc.between(self.arc.stop, self.arc.start)
        return replace(self, arc=arc, backwards=not self.backwards)

    def part(self, start: float, stop: float, ends: tuple[complex, complex]) -> Strand:
        """From `s = start` to `stop`, with a correction linear in `s` that puts it on `ends`."""
        arc = self.arc
        if (start, stop) != (arc.start, arc.stop):
            arc = arc.between(start, stop)
        wanted = np.array(ends) - self.shift
        first, last = (wanted - arc.ends) / arc.factor
        if abs(wanted - arc.ends).max() > _ULP * abs(wanted).max():
            path, offset, slope = arc.path, first, (last - first) / (stop - start)
            if isinstance(path, _Corrected):
                offset += path.offset + path.slope * (start - path.at)
                slope += path.slope
                path = path.path
            arc = replace(arc, path=_Corrected(path, start, offset, slope))
        return replace(self, arc=arc)


@dataclass(frozen=True)
class Cut:
    """A vertex inside a piece, and its `s` on those curves where that is known."""

    vertex: int
    known: dict[int, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Piece:
    """All the curves that run together from vertex `ends[0]` to vertex `ends[1]`."""

    ends: tuple[int, int]
    strands: tuple[Strand, ...]
    left: int = SOLID
    right: int = SOLID

    def reversed(self) -> Piece:
        strands = tuple(strand.reversed() for strand in self.strands)
        return Piece((self.ends[1], self.ends[0]), strands, self.right, self.left)

    def divided(self, cuts: Sequence[Cut], vertices: Sequence[complex]) -> list[Piece]:
        """The parts between the cuts, each ending exactly on its vertices."""
        places = np.array([self._parameters(strand, cuts, vertices) for strand in self.strands])
        order = np.argsort(abs(places[0] - self.strands[0].arc.start))
        chain = [self.ends[0], *(cuts[k].vertex for k in order), self.ends[1]]
        parts = []
        for strand, inner in zip(self.strands, places[:, order].tolist(), strict=True):
            ranges = pairwise([strand.arc.start, *inner, strand.arc.stop])
            ends = pairwise(vertices[vertex] for vertex in chain)
            parts.append([strand.part(*s, pair) for s, pair in zip(ranges, ends, strict=True)])
        return [
            replace(self, ends=ends, strands=strands)
            for ends, strands in zip(pairwise(chain), zip(*parts, strict=True), strict=True)
        ]

    @staticmethod
    def _parameters(strand: Strand, cuts: Sequence[Cut], vertices: Sequence[complex]) -> Real:
        s = np.array([cut.known.get(strand.curve, np.nan) for cut in cuts])
        if (unknown := np.isnan(s)).any():
            s[unknown] = strand.nearest(np.array([vertices[c.vertex] for c in cuts])[unknown])[0]
        return s
