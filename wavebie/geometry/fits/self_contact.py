"""Which segments of a long polyline may meet, by a bounding-volume hierarchy of capsules.

The taut fit is steered by this, so stored results depend on every number here.
"""

from __future__ import annotations

import math

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.geometry.curves.outline import to_segments

# For a polyline of size 1. These cover what a scene counts as touching, and as one place.
_TOUCH, _SAME_PLACE = 2e-9, 2e-6
_MONOTONE = math.pi / 2  # a stretch that turns less keeps advancing, and cannot meet itself
_MOST_PAIRS = 1 << 18  # only a tangle has more near pairs, and its nearest ones show that


def near_segments(points: Complex, sag: Real, closed: bool) -> Index:
    """The segments that come within their sags of another that is not their neighbour.

    `points (m + 1,)` has size about 1, and `sag (m,)` bounds the distance of a curve from each
    segment. If none is returned, that curve does not meet itself.
    """
    count, chords = len(sag), np.diff(points)
    turned = np.cumsum(abs(np.angle(chords * np.roll(chords, 1).conj())))
    levels = [(points, sag)]
    while len(levels[-1][1]) > 1:
        levels.append(_paired(*levels[-1]))

    i = j = np.zeros(1, int)
    for depth in range(len(levels) - 2, -1, -1):
        ends, radius = levels[depth]
        i, j = (2 * i[:, None] + [0, 0, 1, 1]).ravel(), (2 * j[:, None] + [0, 1, 0, 1]).ravel()
        valid = (i <= j) & (j < len(radius))
        i, j = i[valid], j[valid]
        bends = turned[np.minimum((j + 1) << depth, count) - 1] - turned[i << depth] > _MONOTONE
        if closed:
            last = np.minimum((i + 1) << depth, count) - 1
            bends &= (i == j) | (turned[-1] - turned[j << depth] + turned[last] > _MONOTONE)
        i, j = i[bends], j[bends]
        gap = _distance(ends[i], ends[i + 1], ends[j], ends[j + 1]) - radius[i] - radius[j]
        near = np.flatnonzero(gap <= _TOUCH)
        if len(near) > _MOST_PAIRS:
            near = near[np.argsort(gap[near], kind="stable")[:_MOST_PAIRS]]
        i, j = i[near], j[near]

    travelled = np.append(0, np.cumsum(abs(chords)))
    along = travelled[j] - travelled[i + 1]
    if closed:
        along = np.minimum(along, travelled[-1] - travelled[j + 1] + travelled[i])
    return np.union1d(i[along > _SAME_PLACE], j[along > _SAME_PLACE])


def _paired(ends: Complex, radius: Real) -> tuple[Complex, Real]:
    """Capsules that each hold two of the given ones."""
    if len(radius) % 2:
        ends, radius = np.append(ends, ends[-1]), np.append(radius, 0)
    offset = to_segments(ends[1::2], ends[:-1:2], ends[2::2])[1]
    return ends[::2], offset + np.maximum(radius[::2], radius[1::2])


def _distance(a: Complex, b: Complex, c: Complex, d: Complex) -> Real:
    """Between the segments `ab` and `cd`."""

    def straddles(p: Complex, q: Complex, first: Complex, last: Complex) -> np.ndarray:
        across = (last - first).conj()
        return (across * (p - first)).imag * (across * (q - first)).imag < 0

    ends = ((a, c, d), (b, c, d), (c, a, b), (d, a, b))
    distance = np.min([to_segments(*each)[1] for each in ends], axis=0)
    # Collinear segments give signs that are only rounding; they cross only if they also overlap.
    overlap = abs(a + b - c - d) <= abs(b - a) + abs(d - c)
    return np.where(overlap & straddles(a, b, c, d) & straddles(c, d, a, b), 0.0, distance)
