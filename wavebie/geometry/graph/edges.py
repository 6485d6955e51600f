"""From an arrangement to its network: cut at changes of condition, with the ground to length."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.graph.arrangement import Arrangement
from wavebie.geometry.graph.network import GROUND, OUTER, SOLID, Edge, Network, Span
from wavebie.geometry.graph.pieces import Cut, Piece, Strand
from wavebie.geometry.graph.tracks import ground_line


@dataclass(frozen=True)
class Breaks:
    """Sorted values of `s` at which a curve must have a vertex, give or take `slack`."""

    s: Sequence[float] = ()
    slack: float = 0.0


def build_network(
    arrangement: Arrangement,
    breaks: Mapping[int, Breaks],
    ground_span: tuple[float, float] | None = None,
    rank: Callable[[Span], int] = lambda span: 0,
) -> Network:
    """The live edges. Of the curves along one, the ground leads, and else the lowest `rank`."""
    tracks, vertices = arrangement.tracks, list(arrangement.vertices)
    pieces = arrangement.pieces
    if tracks.ground is not None:
        pieces = _with_ground(arrangement, breaks.get(GROUND, Breaks()), ground_span, vertices)
    pieces = [piece for piece in pieces if (piece.left, piece.right) != (SOLID, SOLID)]
    pieces = [part for piece in pieces for part in _broken(piece, breaks, vertices)]
    degree = Counter(vertex for piece in pieces for vertex in piece.ends)
    numbers: dict[int, int] = {}
    edges = []
    for piece in (_led(piece, rank) for piece in pieces):
        lead, (first, last) = piece.strands[0], piece.ends
        curve, ends = tracks.curve(lead.curve), None
        # A break at the seam asks for a vertex there, though it cuts nothing.
        whole = curve.periodic and first == last and lead.curve not in breaks
        if not (whole and degree[first] == 2):
            curve = replace(curve, arcs=(lead.arc,), closed=False, periodic=False)
            ends = numbers.setdefault(first, len(numbers)), numbers.setdefault(last, len(numbers))
        spans = tuple(strand.span for strand in piece.strands)
        edges.append(Edge(curve, ends, piece.left, piece.right, spans))
    return Network(
        tracks.reference,
        np.array([vertices[vertex] for vertex in numbers], complex),
        tuple(edges),
        (None, *arrangement.filling.media),
        tracks.ground,
    )


def network_of_curves(
    outlines: Sequence[Outline], sides: Sequence[int], reference: complex
) -> Network:
    """One edge for each of some curves that meet nothing, whatever corners they have.

    `sides` is 1 for a closed curve with the wave on its left, and -1 for one with it on its right.
    """
    vertices: list[complex] = []
    edges = []
    for index, (outline, side) in enumerate(zip(outlines, sides, strict=True)):
        curve, ends, regions = outline.curve, None, (OUTER, SOLID)[::side]
        if not curve.closed:
            ends, regions = (len(vertices), len(vertices) + 1), (OUTER, OUTER)
            vertices += list(curve.corners[[0, -1]] + (curve.origin - reference))
        span = Span(index, curve.arcs[0].start, curve.arcs[-1].stop)
        edges.append(Edge(curve, ends, regions[0], regions[1], (span,)))
        vars(edges[-1])["outline"] = outline
    return Network(reference, np.array(vertices, complex), tuple(edges), (None,))


def _led(piece: Piece, rank: Callable[[Span], int]) -> Piece:
    """The piece with its leading curve first, and in that curve's direction."""
    if len(piece.strands) == 1:
        return piece
    strands = sorted(piece.strands, key=lambda strand: (strand.curve != GROUND, rank(strand.span)))
    piece = replace(piece, strands=tuple(strands))
    return piece.reversed() if strands[0].backwards else piece


def _broken(piece: Piece, breaks: Mapping[int, Breaks], vertices: list[complex]) -> list[Piece]:
    """The piece cut for one curve after another, so that breaks that agree give one vertex."""
    parts = [piece]
    for number, index in enumerate(strand.curve for strand in piece.strands):
        if index in breaks:
            cut = (_cut(part, part.strands[number], breaks[index], vertices) for part in parts)
            parts = [each for several in cut for each in several]
    return parts


def _cut(piece: Piece, strand: Strand, breaks: Breaks, vertices: list[complex]) -> list[Piece]:
    last, high = sorted((strand.arc.start, strand.arc.stop))
    cuts = []
    for s in breaks.s[slice(*np.searchsorted(breaks.s, [last, high - breaks.slack]))]:
        if s > last + breaks.slack:
            cuts.append(Cut(len(vertices), {strand.curve: s}))
            vertices.append(strand.point(s))
            last = s
    return piece.divided(cuts, vertices) if cuts else [piece]


def _with_ground(
    arrangement: Arrangement,
    breaks: Breaks,
    span: tuple[float, float] | None,
    vertices: list[complex],
) -> list[Piece]:
    """The pieces, with the two outermost of the ground redrawn to the length that is wanted."""
    tracks = arrangement.tracks
    ground = [piece for piece in arrangement.pieces if piece.strands[0].curve == GROUND]
    others = [piece for piece in arrangement.pieces if piece.strands[0].curve != GROUND]
    stops = [(piece.strands[0].arc.stop, piece.ends[1]) for piece in ground[:-1]]
    wanted = [*(span or breaks.s), *(x for x, _ in stops)]
    if not wanted:
        return others
    origin, shift = tracks.curve(GROUND).origin, tracks.shift(GROUND)

    def new_stop(x: float) -> tuple[float, int]:
        vertices.append(x - origin.real + shift)
        return x, len(vertices) - 1

    def stretch(start: tuple[float, int], stop: tuple[float, int]) -> list[Piece]:
        if stop[0] - start[0] <= breaks.slack:
            return []
        (arc,) = ground_line(origin.imag, start[0], stop[0], tracks.reference).arcs
        piece = Piece((start[1], stop[1]), (Strand(GROUND, arc, shift),), OUTER, SOLID)
        return piece.divided([], vertices)

    low, high = new_stop(min(wanted)), new_stop(max(wanted))
    if not stops:
        return others + stretch(low, high)
    return others + stretch(low, stops[0]) + ground[1:-1] + stretch(stops[-1], high)
