"""Chambers: the parts of a scene between which no wave can pass.

The sides of the edges are linked round each vertex into faces. Faces are then linked across
interfaces, and to the outsides of the islands that lie in them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.geometry.curves.locate import feet
from wavebie.geometry.graph.network import SOLID, Network
from wavebie.geometry.graph.welding import Groups

LEFT, RIGHT = 0, 1
"""A side of an edge is `2 * edge + LEFT` or `2 * edge + RIGHT`."""
UNBOUNDED = -1
"""In place of a side: what lies outside everything."""

_TIE = 1e-9  # a share of a length that is far above rounding, and far below any feature
_CHUNK = 2000  # points, each of which is compared with every segment of an edge


@dataclass(frozen=True, eq=False)
class _Island:
    """Edges that hang together, their box, and a side that faces away from them all."""

    edges: list[int]
    low: complex
    high: complex
    outside: int


class Chambers:
    """`passable` says for each edge whether a wave crosses it."""

    def __init__(self, network: Network, passable: Sequence[bool]) -> None:
        self._network, self._groups = network, Groups()
        members = self._link_round_vertices()
        faces = [self._groups.find(side) for side in range(2 * len(network.edges))]
        self._area = self._areas(faces)
        islands = [self._island(edges) for edges in members]
        self._hollow = [island for island in islands if self._holds_wave(island)]
        firsts = np.array([island.edges[0] for island in islands], int)
        curves = [network.edges[first].curve for first in firsts]
        middles = np.array([each.arcs[0].at(np.array([0.5]))[0] + each.origin for each in curves])
        for island, side in zip(islands, self._sides_at(middles, firsts).tolist(), strict=True):
            self._groups.unite(island.outside, side)
        for number in np.flatnonzero(passable).tolist():
            self._groups.unite(2 * number + LEFT, 2 * number + RIGHT)

    def of_side(self, side: int) -> Hashable:
        """A label of the chamber on one side of an edge, or of the `UNBOUNDED` one."""
        return self._groups.find(side)

    def of_points(self, points: Complex) -> list[Hashable]:
        """The labels for points that are in a region."""
        sides = self._sides_at(points, np.full(len(points), -1))
        return [self._groups.find(side) for side in sides.tolist()]

    def region(self, side: int) -> int:
        edge = self._network.edges[side // 2]
        return (edge.left, edge.right)[side % 2]

    def _link_round_vertices(self) -> list[list[int]]:
        """Returns the edges of each island."""
        rays, islands = defaultdict(list), Groups()
        for number, edge in enumerate(self._network.edges):
            if edge.ends is not None:
                first, last = edge.outline.tangent(np.zeros(2, int), np.array([0.0, 1.0]))
                rays[edge.ends[0]].append((np.angle(first), 2 * number + LEFT))
                rays[edge.ends[1]].append((np.angle(-last), 2 * number + RIGHT))
        for around in rays.values():
            sides = [side for _, side in sorted(around)]
            for side, following in zip(sides, sides[1:] + sides[:1], strict=True):
                self._groups.unite(side, following ^ 1)
                islands.unite(side // 2, following // 2)
        members = defaultdict(list)
        for number in range(len(self._network.edges)):
            members[islands.find(number)].append(number)
        return list(members.values())

    def _areas(self, faces: list[Hashable]) -> Real:
        """For each side, the area of its face; negative or zero outside an island."""
        total: dict[Hashable, float] = defaultdict(float)
        for number, edge in enumerate(self._network.edges):
            z = edge.outline.points + (edge.curve.origin - self._network.reference)
            swept = float((z[:-1].conj() * np.diff(z)).imag.sum()) / 2
            total[faces[2 * number + LEFT]] += swept
            total[faces[2 * number + RIGHT]] -= swept
        return np.array([total[face] for face in faces])

    def _island(self, edges: list[int]) -> _Island:
        z = np.array([self._network.edges[number].outline.box for number in edges])
        low, high = complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max())
        sides = (2 * number + side for number in edges for side in (LEFT, RIGHT))
        pad = _TIE * abs(high - low) * (1 + 1j)
        return _Island(edges, low - pad, high + pad, min(sides, key=self._area.__getitem__))

    def _holds_wave(self, island: _Island) -> bool:
        sides = (2 * number + side for number in island.edges for side in (LEFT, RIGHT))
        outside = self._area[island.outside]
        return any(self._area[side] > outside and self.region(side) != SOLID for side in sides)

    def _sides_at(self, points: Complex, own: Index) -> Index:
        """A side of the smallest face round each point, but for the island of its `own` edge."""
        sides, least = np.full(len(points), UNBOUNDED), np.full(len(points), np.inf)
        for island in self._hollow:
            low, high = points - island.low, island.high - points
            boxed = np.min([low.real, low.imag, high.real, high.imag], axis=0) >= 0
            chosen = np.flatnonzero(boxed & (own != island.edges[0]))
            for start in range(0, len(chosen), _CHUNK):
                some = chosen[start : start + _CHUNK]
                found = self._nearest_sides(island, points[some])
                area = self._area[found]
                better = (area > self._area[island.outside]) & (area < least[some])
                sides[some[better]], least[some[better]] = found[better], area[better]
        return sides

    def _nearest_sides(self, island: _Island, points: Complex) -> Index:
        """The side of an edge that faces each point; never a solid one."""
        sides, best = np.zeros(len(points), int), np.full(len(points), np.inf)
        for number in island.edges:
            edge = self._network.edges[number]
            local = points - edge.curve.origin
            near = feet(edge.outline, local)
            bearing = np.angle((local - near.foot) / edge.outline.tangent(near.arc, near.u))
            # Of edges that are nearest at one vertex, the one that turns most to the point counts.
            score = near.distance * (1 + _TIE * abs(np.cos(bearing)))
            left = bearing > 0 if edge.two_sided else np.full(len(points), edge.left != SOLID)
            sides = np.where(score < best, 2 * number + np.where(left, LEFT, RIGHT), sides)
            best = np.minimum(best, score)
        return sides
