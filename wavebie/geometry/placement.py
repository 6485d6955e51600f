"""Where points are in a scene: in which region, on which wall, or beyond which."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Index, Mask, Real
from wavebie.geometry.curves.locate import Feet, feet, locate, wall_slack
from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.graph.arrangement import Arrangement
from wavebie.geometry.graph.network import GROUND, OUTER, SOLID, Edge, Network
from wavebie.geometry.graph.tracks import Tracks

_OFF_END = 1e-9  # at the very end of an arc the velocity may be zero or infinite


@dataclass(frozen=True, eq=False)
class Placement:
    """`wall` and `beyond` hold a curve's index, the number of curves for the ground, or -1."""

    points: Complex
    """The points, with those that are a hair past a wall moved back onto it."""
    wall: Index
    """The wall or interface that the point is on."""
    beyond: Index
    """The curve that shuts the point out of every region."""
    region: Index
    """`SOLID` where the point is shut out. On an edge with two sides, either of them."""

    @classmethod
    def in_the_open(cls, points: Complex) -> Placement:
        wall, beyond, region = (np.full(len(points), value) for value in (-1, -1, OUTER))
        return cls(points.astype(complex), wall, beyond, region)


def place_apart(outlines: tuple[Outline, ...], enclosure: int | None, points: Complex) -> Placement:
    """Among solid bodies and screens that do not meet."""
    found = Placement.in_the_open(points)
    for index, outline in enumerate(outlines):
        here = locate(outline, points)
        past = here.enclosed != (index == enclosure)
        found.points[past & here.on_wall] = here.foot[past & here.on_wall]
        found.wall[here.on_wall] = index
        found.beyond[past & ~here.on_wall] = index
    found.region[found.beyond >= 0] = SOLID
    return found


def place_among(arrangement: Arrangement, network: Network, points: Complex) -> Placement:
    """In any scene. The closed curves sort most points; the edges decide those on a curve."""
    tracks, filling = arrangement.tracks, arrangement.filling
    found, on_curve = Placement.in_the_open(points), np.zeros(len(points), bool)
    curves = [index for index in tracks.indices if index != GROUND]
    for index in sorted(curves, key=lambda index: arrangement.depth.get(index, 0)):
        here = locate(tracks.outlines[index], points)
        on_curve |= here.on_wall
        if index in filling.media:
            found.region[here.enclosed] = filling.media[index]
        elif tracks.curve(index).closed:
            found.beyond[here.on_wall | (here.enclosed != (index == filling.enclosure))] = index
    if tracks.ground is not None:
        height, slack = points.imag - tracks.ground, wall_slack(tracks.outlines[GROUND])
        found.beyond[height < -slack] = len(curves)
        level = (abs(height) <= slack) & (found.beyond < 0)
        found.wall[level] = len(curves)
        found.points.imag[level & (height < 0)] = tracks.ground
    found.region[found.beyond >= 0] = SOLID

    chosen = np.flatnonzero(on_curve)
    nearest = np.full(len(points), np.inf)
    for edge, near in edges_at(tracks, network, points[chosen]):
        nearer = near.distance < nearest[chosen[near.index]]
        where, foot = chosen[near.index[nearer]], near.foot[nearer]
        nearest[where] = near.distance[nearer]
        left = _on_left(edge, near.u[nearer], points[where] - edge.curve.origin - foot)
        past = np.where(left, edge.left, edge.right) == SOLID
        found.points[where] = np.where(past, foot + edge.curve.origin, points[where])
        found.region[where] = np.where(left != past, edge.left, edge.right)
        found.wall[where] = len(curves) if edge.spans[0].curve == GROUND else edge.spans[0].curve
        found.beyond[where] = -1
    return found


def edges_at(tracks: Tracks, network: Network, points: Complex) -> Iterator[tuple[Edge, Feet]]:
    """Each edge that some of the points are on, with their feet."""
    for edge in network.edges if len(points) else ():
        slack = max(wall_slack(tracks.outlines[span.curve]) for span in edge.spans)
        near = feet(edge.outline, points - edge.curve.origin, slack)
        if len(near.index):
            yield edge, near


def _on_left(edge: Edge, u: Real, away: Complex) -> Mask:
    tangent = edge.curve.arcs[0].at(np.clip(u, _OFF_END, 1 - _OFF_END), 1)
    return (tangent.conj() * away).imag >= 0
