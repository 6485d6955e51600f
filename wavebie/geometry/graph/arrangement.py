"""The arrangement of a scene's curves: cut wherever they meet, with a region on each side."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from wavebie.errors import GeometryError
from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.faults import CUSP, grazing
from wavebie.geometry.graph.crossings import cut_at_crossings
from wavebie.geometry.graph.joints import Joint
from wavebie.geometry.graph.network import SOLID
from wavebie.geometry.graph.pieces import Piece
from wavebie.geometry.graph.regions import Filling, label
from wavebie.geometry.graph.tracks import Tracks
from wavebie.geometry.graph.welding import merge, weld

_OFF_END = 1e-9  # at the very end of an arc the velocity may be zero or infinite


@dataclass(frozen=True, eq=False)
class Arrangement:
    """`pieces` includes those that are buried, and `tracks` has the curves as they were joined."""

    tracks: Tracks
    vertices: list[complex]
    pieces: list[Piece]
    filling: Filling
    depth: dict[int, int]
    """For each closed curve, how many hold it, itself included."""

    @classmethod
    def of(cls, given: Tracks, joints: list[Joint], filling: Filling) -> Arrangement:
        """Raises `GeometryError` if the curves make no scene."""
        if not given.outlines:
            return cls(given, [], [], filling, {})
        vertices, chains = weld(given, joints)
        outlines = list(given.outlines)
        for index in {index for joint in joints for index in (joint.curve, joint.other)}:
            arcs = tuple(piece.strands[0].arc for piece in chains[index])
            outlines[index] = Outline.of(replace(given.curve(index), arcs=arcs, periodic=False))
        welded = replace(given, outlines=tuple(outlines))
        pieces = cut_at_crossings(given, welded, merge(given, chains), vertices)
        pieces, depth = label(welded, pieces, filling)
        if all(piece.left == piece.right == SOLID for piece in pieces):
            raise GeometryError("solid bodies fill the whole room; remove one, or give it 'inside'")
        _check_angles(given, pieces, vertices)
        return cls(welded, vertices, pieces, filling, depth)


def _check_angles(tracks: Tracks, pieces: list[Piece], vertices: list[complex]) -> None:
    """Refuse a cusp between two curves that leave a vertex, if a wave lives in it."""
    leaving = defaultdict(list)
    for piece in pieces:
        strand = piece.strands[0]
        first, last = strand.arc.at(np.array([_OFF_END, 1 - _OFF_END]), 1)
        if (piece.left, piece.right) != (SOLID, SOLID):
            leaving[piece.ends[0]].append((float(np.angle(first)), strand.curve, piece.left))
            leaving[piece.ends[1]].append((float(np.angle(-last)), strand.curve, piece.right))
    for vertex, rays in leaving.items():
        rays.sort()
        for (angle, i, region), (after, j, _) in zip(rays, rays[1:] + rays[:1], strict=True):
            if i != j and region != SOLID and (after - angle) % (2 * math.pi) < CUSP:
                where = vertices[vertex] + tracks.reference
                raise grazing(tracks.outlines[i], tracks.outlines[j], where, tracks.size(i, j))
