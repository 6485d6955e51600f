"""Which region lies on either side of each piece, from the closed curves that hold it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from wavebie.arrays import Complex
from wavebie.errors import GeometryError
from wavebie.geometry.curves.locate import locate
from wavebie.geometry.curves.outline import place
from wavebie.geometry.faults import inside_solid, outside_room, overlapping
from wavebie.geometry.graph.network import GROUND, OUTER, SOLID
from wavebie.geometry.graph.pieces import Piece
from wavebie.geometry.graph.tracks import Tracks

Holders = frozenset[int]
"""The closed curves round a place, with `GROUND` if it is below the ground."""


@dataclass(frozen=True, eq=False)
class Filling:
    """What the closed curves hold: `media` gives the region inside each penetrable one."""

    media: dict[int, int]
    enclosure: int | None

    def blockers(self, holders: Holders) -> set[int]:
        """The curves, or the ground, that keep the wave from a place."""
        room = set() if self.enclosure is None else {self.enclosure}
        return {index for index in holders if index not in self.media} ^ room


def label(
    tracks: Tracks, pieces: list[Piece], filling: Filling
) -> tuple[list[Piece], dict[int, int]]:
    """The pieces with their regions, and for each closed curve how many hold it, itself included.

    Refuses bodies that overlap and curves that no wave could touch.
    """
    middles = np.array([piece.strands[0].at(np.array([0.5]))[0] for piece in pieces])
    middles = middles + tracks.reference
    sides = _holders(tracks, pieces, middles)
    depth = _nesting(tracks, pieces, sides, middles)
    _check_exposed(tracks, pieces, sides, middles, filling)

    def region(holders: Holders) -> int:
        if filling.blockers(holders):
            return SOLID
        media = holders & filling.media.keys()
        return filling.media[max(media, key=depth.__getitem__)] if media else OUTER

    labelled = [
        replace(piece, left=region(left), right=region(right))
        for piece, (left, right) in zip(pieces, sides, strict=True)
    ]
    return labelled, depth


def _holders(
    tracks: Tracks, pieces: list[Piece], middles: Complex
) -> list[tuple[Holders, Holders]]:
    """For each piece, what holds its left side and its right."""
    around: list[set[int]] = [set() for _ in pieces]
    for index in tracks.indices:
        if index == GROUND:
            held = middles.imag < tracks.curve(GROUND).origin.imag
        elif tracks.curve(index).closed:
            held = locate(tracks.outlines[index], middles).enclosed
        else:
            continue
        for number in np.flatnonzero(held):
            around[number].add(index)
    sides = []
    for piece, holders in zip(pieces, around, strict=True):
        left = holders - {strand.curve for strand in piece.strands}
        right = left.copy()
        for strand in piece.strands:
            outline = tracks.outlines[strand.curve]
            if strand.curve == GROUND:
                right.add(GROUND)
            elif outline.curve.closed:
                (left if outline.anticlockwise != strand.backwards else right).add(strand.curve)
        sides.append((frozenset(left), frozenset(right)))
    return sides


def _nesting(
    tracks: Tracks, pieces: list[Piece], sides: list[tuple[Holders, Holders]], middles: Complex
) -> dict[int, int]:
    """Of two curves that hold one place above the ground, just one must hold all of the other."""
    faces = {
        holders: complex(middle)
        for pair, middle in zip(sides, middles, strict=True)
        for holders in pair
        if GROUND not in holders
    }
    always: dict[int, Holders] = {}
    for holders in faces:
        for index in holders:
            always[index] = always.get(index, holders) & holders
    for holders, where in faces.items():
        for i, j in combinations(sorted(holders), 2):
            if (i in always[j]) == (j in always[i]):
                meetings = np.array(_meetings(pieces, i, j)) + tracks.reference
                fault = min(meetings.tolist(), key=lambda z: abs(z - where), default=where)
                raise overlapping(tracks.curve(i), tracks.curve(j), fault, tracks.size(i, j))
    return {index: len(holders) for index, holders in always.items()}


def _meetings(pieces: list[Piece], i: int, j: int) -> list[complex]:
    """The vertices that two curves have in common."""
    ends: dict[int, dict[int, complex]] = defaultdict(dict)
    for piece in pieces:
        for strand in piece.strands:
            ends[strand.curve].update(zip(piece.ends, strand.arc.ends + strand.shift, strict=True))
    return [point for vertex, point in ends[i].items() if vertex in ends[j]]


def _check_exposed(
    tracks: Tracks,
    pieces: list[Piece],
    sides: list[tuple[Holders, Holders]],
    middles: Complex,
    filling: Filling,
) -> None:
    """A screen needs a side, and a body a part of its inside, that nothing else blocks."""
    blocked: dict[int, list[tuple[set[int], complex]]] = defaultdict(list)
    for piece, pair, middle in zip(pieces, sides, middles, strict=True):
        for index in (strand.curve for strand in piece.strands):
            own = [each for each in pair if index in each or not tracks.curve(index).closed]
            blocked[index] += [(filling.blockers(each) - {index}, complex(middle)) for each in own]
    for index, found in blocked.items():
        if index in (GROUND, filling.enclosure) or not all(blockers for blockers, _ in found):
            continue
        curve = tracks.curve(index)
        blockers, where = max(found, key=lambda each: max(each[0]))
        if (other := max(blockers)) == GROUND:
            raise GeometryError(
                f"{curve.name} lies below the ground, at {place(where, tracks.size(index))}, where "
                "no wave reaches; raise it, or lower the ground with its key 'y'",
                where,
            )
        if other == filling.enclosure:
            raise outside_room(curve, tracks.curve(other), where)
        exterior = filling.enclosure is None and tracks.ground is None
        raise inside_solid(curve, tracks.curve(other), exterior, where)
