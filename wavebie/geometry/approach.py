"""From which side a point on an edge or a vertex is approached.

A layer potential jumps across its edge, so a point that rounding leaves on either side is moved
just clear of it, into each region that it touches.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.geometry.edge_spacing import leaving
from wavebie.geometry.locate import feet
from wavebie.geometry.network import SOLID, Network
from wavebie.geometry.scene import Scene

_ROUNDING = 2e-15  # of the coordinates: what evaluating a curve and projecting on it may lose
_STEP = 4.0  # roundings by which a point is moved
# Of the scene's size. `Scene.place` puts points on a wall from a fifth of this.
_NEAR = 1e-8


@dataclass(frozen=True, eq=False)
class Approach:
    """The field at point `index[i]` has the share `weight[i]` of that at `points[i]`.

    `points` are relative to the reference point. Those that no wave reaches are left out.
    """

    index: Index
    points: Complex
    region: Index
    weight: Real


def approach(scene: Scene, network: Network, points: Complex) -> Approach:
    """Each point in its region; one on an edge or a vertex in all that it touches, equally."""
    placed = scene.place(points)
    local = placed.points - network.reference
    rounding = _ROUNDING * (scene.size + abs(local)) + 2e-16 * abs(points)
    near = _NEAR * scene.size + 2 * _STEP * rounding.max(initial=0)
    pending = np.flatnonzero((placed.wall >= 0) & (placed.region != SOLID))
    found: list[tuple[Index, Complex, int]] = []
    for vertex, sectors in _sectors(network).items() if len(pending) else ():
        here = abs(local[pending] - network.vertices[vertex]) <= near
        for i in pending[here]:
            moved = _at_vertex(sectors, local[i] - network.vertices[vertex], rounding[i])
            found += [(np.array([i]), network.vertices[[vertex]] + z, to) for z, to in moved]
        pending = pending[~here]
    found += _at_edges(network, local, pending, near, rounding)

    rest = placed.region != SOLID
    for index, _, _ in found:
        rest[index] = False
    index = np.concatenate([np.flatnonzero(rest), *(each for each, _, _ in found)])
    return Approach(
        index,
        np.concatenate([local[rest], *(moved for _, moved, _ in found)]),
        np.concatenate([placed.region[rest], *(np.full(len(i), to) for i, _, to in found)]),
        1 / np.bincount(index)[index],
    )


def _at_edges(
    network: Network, local: Complex, chosen: Index, near: float, rounding: Real
) -> list[tuple[Index, Complex, int]]:
    """The chosen points, each on the side of its nearest edge that it belongs to."""
    distance, nearest = np.full(len(local), np.inf), np.full(len(local), -1)
    foot, normal = np.zeros_like(local), np.zeros_like(local)
    for number, edge in enumerate(network.edges if len(chosen) else ()):
        shift = edge.curve.origin - network.reference
        on = feet(edge.outline, local[chosen] - shift, near)
        nearer = on.distance < distance[chosen[on.index]]
        if nearer.any():
            i, arc = chosen[on.index[nearer]], edge.curve.arcs[0]
            tangent = arc.at(arc.inside(on.u[nearer]), 1)
            distance[i], nearest[i] = on.distance[nearer], number
            foot[i], normal[i] = on.foot[nearer] + shift, -1j * tangent / abs(tangent)
    found: list[tuple[Index, Complex, int]] = []
    for number in np.unique(nearest[nearest >= 0]):
        edge, i = network.edges[number], np.flatnonzero(nearest == number)
        offset = ((local[i] - foot[i]) * normal[i].conj()).real
        for side, region, other in ((-1, edge.left, edge.right), (1, edge.right, edge.left)):
            if region != SOLID:
                mine = (side * offset >= -rounding[i]) | (other == SOLID)
                step = np.maximum(_STEP * rounding[i] - side * offset, 0) * side * normal[i]
                found.append((i[mine], (local[i] + step)[mine], region))
    return found


def _sectors(network: Network) -> dict[int, list[tuple[complex, float, int]]]:
    """For each vertex the sectors that hold a wave: a first ray, the angle after it, the region."""
    rays = defaultdict(list)
    for edge in network.edges:
        for end, vertex in enumerate(edge.ends or ()):
            ray = leaving(edge, end)
            rays[vertex].append((float(np.angle(ray)), ray, edge.right if end else edge.left))
    sectors = {}
    for vertex, each in rays.items():
        each.sort(key=lambda ray: ray[0])
        widths = np.diff([angle for angle, _, _ in each], append=each[0][0] + 2 * math.pi)
        sectors[vertex] = [
            (ray, width, region)
            for (_, ray, region), width in zip(each, widths, strict=True)
            if region != SOLID
        ]
    return sectors


def _at_vertex(
    sectors: list[tuple[complex, float, int]], offset: complex, rounding: float
) -> list[tuple[complex, int]]:
    """The offset from a vertex, moved into each sector that it touches, or else the nearest."""
    candidates = []
    for ray, width, region in sectors:
        # Angles are measured from the bisector. The radius leaves room for a step from each ray.
        bisector, step = ray * np.exp(0.5j * width), _STEP * rounding
        angle = float(np.angle(offset / bisector))
        outside = abs(offset) * math.sin(min(max(abs(angle) - width / 2, 0), math.pi / 2))
        radius = max(abs(offset), 2 * step / max(min(width, 1), 1e-6))
        limit = max(width / 2 - step / radius, 0)
        turns = [np.clip(angle, -limit, limit)]
        if width > 2 * math.pi - 1e-9 and abs(offset) * (math.pi - abs(angle)) <= rounding:
            turns = [-limit, limit]  # on a screen beside its tip, both faces bound one sector
        candidates += [(outside, radius * bisector * np.exp(1j * turn), region) for turn in turns]
    least = max(min(outside for outside, _, _ in candidates), rounding)
    return [(moved, region) for outside, moved, region in candidates if outside <= least]
