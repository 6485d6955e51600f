"""Where curves cross. One that only grazes another leaves a cusp, which is refused."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from wavebie.arrays import Real
from wavebie.geometry.curves.contact import Contacts, contacts
from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.faults import CUSP, grazing
from wavebie.geometry.graph.pieces import Cut, Piece
from wavebie.geometry.graph.tracks import Tracks

_NEWTON_STEPS = 3  # from nine digits, with a margin for shallow angles

Key = tuple[int, int]
"""A curve, and one of its arcs."""


def cut_at_crossings(
    given: Tracks, welded: Tracks, pieces: dict[Key, Piece], vertices: list[complex]
) -> list[Piece]:
    """The pieces, cut where they cross. Each arc of `welded` is a piece, or runs along one.

    New vertices are appended to `vertices`.
    """
    cuts: dict[Key, dict[int, Cut]] = defaultdict(dict)
    for i, j in given.pairs:
        reach = given.reach(i, j)
        for point, places in _crossings(given, welded, (i, j), pieces, vertices):
            distance = abs(np.array(vertices) - point)
            vertex = int(distance.argmin())
            if distance[vertex] > reach:
                vertex = len(vertices)
                vertices.append(point)
            for key, s in places.items():
                if vertex not in pieces[key].ends:
                    cuts[key].setdefault(vertex, Cut(vertex, {key[0]: s}))
    return [
        part
        for key, piece in pieces.items()
        for part in (piece.divided(list(cuts[key].values()), vertices) if cuts[key] else [piece])
    ]


def _crossings(
    given: Tracks, welded: Tracks, pair: Key, pieces: dict[Key, Piece], vertices: list[complex]
) -> Iterator[tuple[complex, dict[Key, float]]]:
    """Each crossing of two curves away from their common vertices, with its `s` on both."""
    i, j = pair
    a, b = welded.outlines[i], welded.outlines[j]
    own_a, own_b = (
        np.array([(index, k) in pieces for k in range(len(outline.curve.arcs))])[outline.arc]
        for index, outline in ((i, a), (j, b))
    )
    for found in contacts(a, b, given.touch(i, j), (own_a, own_b)):
        u, v, sine = _polished(a, b, found)
        points = a.on_curve(found.i, u) + welded.shift(i)
        for n, point in enumerate(points.tolist()):
            on_a, on_b = (i, int(a.arc[found.i[n]])), (j, int(b.arc[found.j[n]]))
            common = set(pieces[on_a].ends) & set(pieces[on_b].ends)
            if any(abs(vertices[vertex] - point) <= given.reach(i, j) for vertex in common):
                continue
            if sine[n] < math.sin(CUSP):
                where = point + given.reference
                raise grazing(given.outlines[i], given.outlines[j], where, given.size(i, j))
            s = a.curve.arcs[on_a[1]].parameter(u[n]), b.curve.arcs[on_b[1]].parameter(v[n])
            yield point, {on_a: float(s[0]), on_b: float(s[1])}


def _polished(a: Outline, b: Outline, found: Contacts) -> tuple[Real, Real, Real]:
    """Newton's method on `a(u) = b(v)`; and the sine of the angle between the curves."""
    u, v, shift = found.u, found.v, b.curve.origin - a.curve.origin
    for _ in range(_NEWTON_STEPS):
        p, q = a.tangent(found.i, u), b.tangent(found.j, v)
        gap = b.on_curve(found.j, v) + shift - a.on_curve(found.i, u)
        det = (p.conj() * q).imag
        sine = abs(det) / abs(p * q)
        det[sine < math.sin(CUSP)] = np.inf
        u = np.clip(u + (gap.conj() * q).imag / det, 0, 1)
        v = np.clip(v + (gap.conj() * p).imag / det, 0, 1)
    return u, v, sine
