"""From joints to vertices: curves are cut where they meet, and shared stretches become one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from wavebie.geometry.graph.joints import DIAGONAL, Joint
from wavebie.geometry.graph.network import GROUND
from wavebie.geometry.graph.pieces import Cut, Piece, Strand
from wavebie.geometry.graph.tracks import Tracks

Mark = tuple[int, int, float]
"""A curve, an arc and `u` on it. A corner has `u = 0`; an open curve's end, one arc too many."""

_SAMPLES = np.array([0.13, 0.31, 0.5, 0.72, 0.9])  # uneven, so that no wiggle hides between them


class Groups:
    """Disjoint sets (union-find)."""

    def __init__(self) -> None:
        self._parent: dict[Hashable, Hashable] = {}

    def find(self, item: Hashable) -> Hashable:
        """The one item that stands for the whole set."""
        while (parent := self._parent.setdefault(item, item)) != item:
            self._parent[item] = self._parent[parent]
            item = parent
        return item

    def unite(self, a: Hashable, b: Hashable) -> None:
        self._parent[self.find(a)] = self.find(b)


def weld(tracks: Tracks, joints: list[Joint]) -> tuple[list[complex], dict[int, list[Piece]]]:
    """The vertices, and for each curve its pieces in order, moved to end on them."""
    vertices: list[complex] = []
    corner: dict[tuple[int, int], int] = {}
    cuts: dict[tuple[int, int], list[Cut]] = defaultdict(list)
    for marks in _clusters(tracks, joints):
        # One mark on each curve is enough, and a corner is better than a place beside it.
        settled = {index for index, _, u in marks if u == 0}
        for index, arc, u in marks:
            if u == 0:
                corner[index, arc] = len(vertices)
            elif index not in settled:
                settled.add(index)
                s = float(tracks.curve(index).arcs[arc].parameter(np.array(u)))
                cuts[index, arc].append(Cut(len(vertices), {index: s}))
        vertices.append(_position(tracks, min(marks, key=lambda mark: _mobility(tracks, mark))))
    chains: dict[int, list[Piece]] = {index: [] for index in tracks.indices}
    for index, chain in chains.items():
        curve = tracks.curve(index)
        for k, side in enumerate(curve.arcs):
            ends = corner[index, k], corner[_corner(tracks, index, k + 1)[:2]]
            whole = Piece(ends, (Strand(index, side, tracks.shift(index)),))
            chain += whole.divided(cuts[index, k], vertices)
    return vertices, chains


def merge(tracks: Tracks, chains: dict[int, list[Piece]]) -> dict[tuple[int, int], Piece]:
    """Pieces that coincide as one, under the curve and the place in its chain of the first."""
    merged: dict[tuple[int, int], Piece] = {}
    between: dict[frozenset[int], list[tuple[int, int]]] = defaultdict(list)
    for index, chain in chains.items():
        for k, piece in enumerate(chain):
            rivals = between[frozenset(piece.ends)]
            for key in rivals:
                if key[0] != index and (twin := _along(tracks, merged[key], piece)) is not None:
                    merged[key] = replace(merged[key], strands=(*merged[key].strands, twin))
                    break
            else:
                rivals.append((index, k))
                merged[index, k] = piece
    return merged


def _along(tracks: Tracks, first: Piece, second: Piece) -> Strand | None:
    """The strand of `second`, in the direction of `first`, if it runs along that."""
    (a, *_), (b,) = first.strands, second.strands
    s, distance = a.nearest(b.at(_SAMPLES))
    if distance.max() > DIAGONAL * tracks.reach(a.curve, b.curve):
        return None
    return b if (s[-1] > s[0]) == (a.arc.stop > a.arc.start) else b.reversed()


def _clusters(tracks: Tracks, joints: list[Joint]) -> list[list[Mark]]:
    """All corners and feet, grouped by the vertex that they become."""
    marks = [
        _corner(tracks, index, k)
        for index in tracks.indices
        for k in range(len(tracks.curve(index).arcs) + 1)
    ]
    groups, landed = Groups(), []
    for joint in joints:
        reach = DIAGONAL * tracks.reach(joint.curve, joint.other)
        foot = (joint.other, joint.arc, joint.u)
        if joint.u in (0, 1):
            foot = _corner(tracks, joint.other, joint.arc + round(joint.u))
        else:
            landed.append((foot, reach, joint.foot))
        marks.append(foot)
        groups.unite(_corner(tracks, joint.curve, joint.corner), foot)
    for (a, reach_a, p), (b, reach_b, q) in pairwise(sorted(landed, key=lambda each: each[0])):
        if a[:2] == b[:2] and abs(p - q) <= min(reach_a, reach_b):
            groups.unite(a, b)
    clusters = defaultdict(list)
    for mark in dict.fromkeys(marks):
        clusters[groups.find(mark)].append(mark)
    return list(clusters.values())


def _corner(tracks: Tracks, index: int, number: int) -> Mark:
    curve = tracks.curve(index)
    return index, number % len(curve.arcs) if curve.closed else number, 0.0


def _position(tracks: Tracks, mark: Mark) -> complex:
    index, arc, u = mark
    curve = tracks.curve(index)
    local = curve.corners[arc] if u == 0 else curve.arcs[arc].at(np.array([u]))[0]
    return complex(local) + tracks.shift(index)


def _mobility(tracks: Tracks, mark: Mark) -> tuple[bool, bool, bool, float]:
    """What moves least readily sets the vertex: the ground, a smooth wall, a body, a large one."""
    index, _, u = mark
    curve = tracks.curve(index)
    return index != GROUND, u == 0 and not curve.periodic, not curve.closed, -tracks.size(index)
