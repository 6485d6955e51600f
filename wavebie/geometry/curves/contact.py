"""Where curves touch or cross."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Index, Mask, Real
from wavebie.geometry.curves.locate import ON_WALL
from wavebie.geometry.curves.outline import Outline, to_segments

_MOST_PAIRS = 2000  # curves that coincide would double the candidates at every halving
_ROUNDING = 1e-13  # of coordinates that have been through a few shifts
_CHUNK = 1 << 20


@dataclass(frozen=True, eq=False)
class Contacts:
    """Segments `i` and `j` of two outlines meet at `where`, relative to the first's origin.

    That is near `u` and `v` on their arcs.
    """

    i: Index
    j: Index
    u: Real
    v: Real
    where: Complex


def find_contact(a: Outline, b: Outline) -> complex | None:
    """A point where the two curves meet, or where one meets itself if `a is b`."""
    found = next(contacts(a, b, ON_WALL * min(a.size, b.size)), None)
    return None if found is None else complex(found.where[0]) + a.curve.origin


def contacts(
    a: Outline, b: Outline, touch: float, among: tuple[Mask, Mask] | None = None
) -> Iterator[Contacts]:
    """All places where the curves, or the segments `among` them, are within `touch`.

    Pairs of segments that might hide a contact are halved until their sag no longer matters.
    """
    shift = b.curve.origin - a.curve.origin
    i, j = _candidates(a, b, shift, touch)
    if among is not None:
        wanted = among[0][i] & among[1][j]
        i, j = i[wanted], j[wanted]
    u, v = np.stack([a.start[i], a.stop[i]]), np.stack([b.start[j], b.stop[j]])
    sag = a.sag[i] + b.sag[j]
    while len(i):
        p = np.stack([a.on_curve(i, end) for end in u])
        q = np.stack([b.on_curve(j, end) for end in v]) + shift
        distance, where = _between(p, q)
        met = (distance <= touch) & (sag <= touch)
        if met.any():
            on_a, on_b = (
                span[0] + to_segments(where, *chord)[0] * (span[1] - span[0])
                for span, chord in ((u, p), (v, q))
            )
            yield Contacts(i[met], j[met], on_a[met], on_b[met], where[met])
        keep = np.flatnonzero((distance <= sag + touch) & (sag > touch))
        keep = keep[np.argsort(distance[keep])[:_MOST_PAIRS]]
        i, j, sag = np.tile(i[keep], 4), np.tile(j[keep], 4), np.tile(sag[keep], 4) / 3
        (u_low, u_high), (v_low, v_high) = _halves(u[:, keep]), _halves(v[:, keep])
        u, v = np.hstack([u_low, u_low, u_high, u_high]), np.hstack([v_low, v_high, v_low, v_high])


def _halves(span: Real) -> tuple[Real, Real]:
    middle = span.mean(axis=0)
    return np.stack([span[0], middle]), np.stack([middle, span[1]])


def _candidates(a: Outline, b: Outline, shift: complex, touch: float) -> tuple[Index, Index]:
    """Pairs of segments whose surrounding discs meet; not neighbours along one curve."""
    centre_a, centre_b = ((o.points[1:] + o.points[:-1]) / 2 for o in (a, b))
    radius_a, radius_b = (abs(np.diff(o.points)) / 2 + o.sag + touch for o in (a, b))
    rows = max(1, _CHUNK // len(centre_b))
    pairs = [
        np.argwhere(
            abs(centre_a[k : k + rows, None] - shift - centre_b)
            <= radius_a[k : k + rows, None] + radius_b
        )
        + np.array([k, 0])
        for k in range(0, len(centre_a), rows)
    ]
    i, j = np.concatenate(pairs).T
    if a is b:
        along = a.travelled[j] - a.travelled[np.minimum(i + 1, j)]
        if a.curve.closed:
            along = np.minimum(along, a.travelled[-1] - a.travelled[j + 1] + a.travelled[i])
        apart = (j > i) & (along > 1e3 * touch)
        return i[apart], j[apart]
    return i, j


def _between(p: Complex, q: Complex) -> tuple[Real, Complex]:
    """The distance between segments `p[0]p[1]` and `q[0]q[1]`, and a point where it is reached."""
    distances = np.concatenate([to_segments(p, *q)[1], to_segments(q, *p)[1]])
    where = np.concatenate([p, q])[distances.argmin(axis=0), np.arange(p.shape[1])]
    side_p = ((q[1] - q[0]).conj() * (p - q[0])).imag
    side_q = ((p[1] - p[0]).conj() * (q - p[0])).imag
    # Collinear segments give signs that are only rounding; they cross only if they also overlap.
    overlap = abs(p.sum(axis=0) - q.sum(axis=0)) <= abs(p[1] - p[0]) + abs(q[1] - q[0])
    cross = overlap & (np.sign(side_p).prod(axis=0) < 0) & (np.sign(side_q).prod(axis=0) < 0)
    # Where they also meet end to end, that end is the place, and the signs would give another.
    cross &= distances.min(axis=0) > _ROUNDING * (abs(p) + abs(q)).max(axis=0)
    share = side_p[0, cross] / (side_p[0, cross] - side_p[1, cross])
    where[cross] = p[0, cross] + share * (p[1, cross] - p[0, cross])
    return np.where(cross, 0.0, distances.min(axis=0)), where
