"""From which side a point on an edge or a vertex is approached.

A layer potential jumps across its edge, so a point that rounding leaves on either side is moved
just clear of it, to each side that is in the point's region.
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.geometry.curves.locate import feet
from wavebie.geometry.graph.network import SOLID, Network
from wavebie.geometry.nodes.edge_grid import exact_vertices, leaving
from wavebie.geometry.scene import Scene

_ROUNDING = 2e-15  # of the coordinates: what evaluating a curve and projecting on it may lose
_STEP = 4.0  # roundings by which a point is moved
# Of the scene's size. `Scene.place` puts points on a wall from a fifth of this.
_NEAR = 1e-8


@dataclass(frozen=True, eq=False)
class Approach:
    """The field at point `index[i]` is the mean of that at all such `points[i]`.

    `points` are relative to the reference point. One that is exactly a vertex stands for the limit
    along the ray from there in its `direction`, which is 0 for all others.
    """

    index: Index
    points: Complex
    direction: Complex

    @property
    def weight(self) -> Real:
        return 1 / np.bincount(self.index)[self.index]


def approach(scene: Scene, network: Network, points: Complex) -> dict[int, Approach]:
    """The points of each region, as `Scene.place` sorts them. Those in a solid are left out."""
    placed = scene.place(points)
    local = placed.points - network.reference
    rounding = _rounding(scene, local)
    near = _NEAR * scene.size + greatest_step(scene, local)
    vertices, sides = exact_vertices(network), {}
    for region in np.unique(placed.region[placed.region != SOLID]).tolist():
        rest = placed.region == region
        pending, found = np.flatnonzero(rest & (placed.wall >= 0)), []
        for vertex, sectors in sectors_of(network, region).items() if len(pending) else ():
            here = abs(local[pending] - vertices[vertex]) <= near
            for i in pending[here]:
                offsets, rays = _at_vertex(sectors, local[i] - vertices[vertex], rounding[i])
                found.append((np.full(len(rays), i), vertices[vertex] + offsets, rays))
            pending = pending[~here]
        for index, moved in _at_edges(network, region, local, pending, near, rounding):
            found.append((index, moved, np.zeros_like(moved)))
        for index, _, _ in found:
            rest[index] = False
        found.append((np.flatnonzero(rest), local[rest], np.zeros_like(local[rest])))
        sides[region] = Approach(*(np.concatenate(part) for part in zip(*found, strict=True)))
    return sides


def greatest_step(scene: Scene, local: Complex) -> float:
    """How far from its edge `approach` may leave any of these points that was on one."""
    return 2 * _STEP * float(_rounding(scene, local).max(initial=0))


def _rounding(scene: Scene, local: Complex) -> Real:
    return _ROUNDING * (scene.size + abs(local)) + 2e-16 * abs(local + scene.reference)


def _at_edges(
    network: Network, region: int, local: Complex, chosen: Index, near: float, rounding: Real
) -> Iterator[tuple[Index, Complex]]:
    """The chosen points, each clear of its nearest edge, on the sides that are in the region."""
    distance, nearest = np.full(len(local), np.inf), np.full(len(local), -1)
    foot, normal = np.zeros_like(local), np.zeros_like(local)
    for number, edge in enumerate(network.edges if len(chosen) else ()):
        if region not in (edge.left, edge.right):
            continue
        shift = edge.curve.origin - network.reference
        on = feet(edge.outline, local[chosen] - shift, near)
        nearer = on.distance < distance[chosen[on.index]]
        if nearer.any():
            i, arc = chosen[on.index[nearer]], edge.curve.arcs[0]
            tangent = arc.at(arc.inside(on.u[nearer]), 1)
            distance[i], nearest[i] = on.distance[nearer], number
            foot[i], normal[i] = on.foot[nearer] + shift, -1j * tangent / abs(tangent)
    for number in np.unique(nearest[nearest >= 0]):
        edge, i = network.edges[number], np.flatnonzero(nearest == number)
        offset = ((local[i] - foot[i]) * normal[i].conj()).real
        for side, own, other in ((-1, edge.left, edge.right), (1, edge.right, edge.left)):
            if own == region:
                mine = (side * offset >= -rounding[i]) | (other != region)
                step = np.maximum(_STEP * rounding[i] - side * offset, 0) * side * normal[i]
                yield i[mine], (local[i] + step)[mine]


def sectors_of(network: Network, region: int) -> dict[int, list[tuple[complex, float]]]:
    """For each vertex of a region, the bisectors and the angles of its sectors there."""
    rays = defaultdict(list)
    for edge in network.edges:
        for end, vertex in enumerate(edge.ends or ()):
            angle = float(np.angle(leaving(edge, end)))
            rays[vertex].append((angle, edge.right if end else edge.left))
    sectors = defaultdict(list)
    for vertex, each in rays.items():
        each.sort()
        widths = np.diff([angle for angle, _ in each], append=each[0][0] + 2 * math.pi)
        for (angle, following), width in zip(each, widths, strict=True):
            if following == region:
                sectors[vertex].append((cmath.exp(1j * (angle + width / 2)), width))
    return sectors


def _at_vertex(
    sectors: list[tuple[complex, float]], offset: complex, rounding: float
) -> tuple[Complex, Complex]:
    """The offset from a vertex, moved into each sector that it touches, or else the nearest.

    The field may vary like a small power of the distance, so a point on the vertex stays there,
    and the second array has the directions from which it is approached.
    """
    if abs(offset) <= rounding:
        return np.zeros(len(sectors), complex), np.array([bisector for bisector, _ in sectors])
    candidates, step = [], _STEP * rounding
    for bisector, width in sectors:
        # Angles are measured from the bisector. The radius leaves room for a step from each ray.
        angle = cmath.phase(offset / bisector)
        outside = abs(offset) * math.sin(min(max(abs(angle) - width / 2, 0), math.pi / 2))
        radius = max(abs(offset), 2 * step / max(min(width, 1), 1e-6))
        limit = max(width / 2 - step / radius, 0)
        turns = [min(max(angle, -limit), limit)]
        if width > 2 * math.pi - 1e-9 and abs(offset) * (math.pi - abs(angle)) <= rounding:
            turns = [-limit, limit]  # on a screen beside its tip, both faces bound one sector
        candidates += [(outside, bisector * cmath.rect(radius, turn)) for turn in turns]
    least = max(min(outside for outside, _ in candidates), rounding)
    moved = np.array([each for outside, each in candidates if outside <= least])
    return moved, np.zeros_like(moved)
