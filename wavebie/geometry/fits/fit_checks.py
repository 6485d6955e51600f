"""Span by span, whether a fitted curve stays by the polygon of its points and clear of itself.

The taut fit is steered by this, so stored results depend on every number here.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Index, Mask, Real
from wavebie.geometry.curves.curve import Arc
from wavebie.geometry.curves.outline import to_segments
from wavebie.geometry.fits.fitting import Knots
from wavebie.geometry.fits.self_contact import near_segments

# A span may stray by this share of the mean of its chord and the two beside it. So a long span
# between short ones, which is where a spline swings out, gets a third as much.
_BULGE = 0.25
# Long neighbours count up to this many of a span's own chords: enough for the tip of an ellipse.
_LONGEST = 3.0
# Nor may it stray by more than a share of its chord that grows with the turning at its ends.
# A circle needs a sixteenth for each radian.
_FLAT_BULGE, _PER_RADIAN = 0.1, 0.16
# But where the curvatures at four points in a row agree within a factor, the points themselves
# show a bulge. Some sagittas of their circle are then allowed, up to a share of the chord; a third
# of a circle has 0.29.
_STEADY, _SAGITTAS, _STEADY_BULGE = 3.1, 1.6, 0.35
# Segments to a span. With their midpoints that is 17 samples, between which a quintic cannot hide.
SEGMENTS = 8
# A scene refuses a wedge of 0.1 degrees, which it measures on chords rather than tangents.
_THIN_WEDGE = math.radians(0.3)
# Shares of a segment. The sides of a wedge that is not so thin cross no nearer to its tip.
_TO_CORNER = 0.5 ** np.arange(1, 8)


def beside(values: np.ndarray, shift: int, closed: bool) -> np.ndarray:
    """`values[i + shift]`; past the ends of an open curve, the value at the end."""
    return values.take(np.arange(len(values)) + shift, mode="wrap" if closed else "clip")


def allowance(knots: Knots) -> Real:
    """How far the curve may be from each chord, `(n,)`."""
    chords, closed = np.diff(knots.points) / knots.size, knots.closed
    length, before = abs(chords), beside(chords, -1, closed)
    turn = np.angle(chords * before.conj())
    curvature = 2 * turn / (length + abs(before))
    neighbours = abs(before) + beside(length, 1, closed)
    if not closed and len(chords) > 1:
        # A free end is judged as if it were like the other end of its span.
        turn[0], curvature[0], neighbours[[0, -1]] = turn[1], curvature[1], 2 * length[[1, -2]]
    usual = _BULGE * np.minimum((length + neighbours) / 3, _LONGEST * length)
    turning = abs(turn) + beside(abs(turn), 1, closed)
    usual = np.minimum(usual, (_FLAT_BULGE + _PER_RADIAN * turning) * length)

    four = np.array([beside(curvature, shift, closed) for shift in (-1, 0, 1, 2)])
    low, high = four.min(axis=0), four.max(axis=0)
    steady = (high < _STEADY * low) | (low > _STEADY * high)
    sagitta = abs(four).max(axis=0) * length**2 / 8
    shown = np.minimum(_SAGITTAS * sagitta, _STEADY_BULGE * length)
    return knots.size * np.maximum(usual, steady * shown)


def segment_ends(knots: Knots) -> Real:
    """Values of `s`: `SEGMENTS` equal steps to a span, and shorter ones towards each corner."""
    s, steps = knots.s, np.diff(knots.s)[:, None] / SEGMENTS
    parts = [s[:-1, None] + steps * np.arange(SEGMENTS), s[-1:]]
    if not knots.periodic:
        starts, stops = np.array(knots.stops[:-1]), np.array(knots.stops[1:])
        parts.append(s[starts, None] + steps[starts] * _TO_CORNER)
        parts.append(s[stops, None] - steps[stops - 1] * _TO_CORNER)
    return np.unique(np.concatenate([part.ravel() for part in parts]))


def polygon_meets_itself(knots: Knots) -> bool:
    """Whether the chords cross or touch."""
    sag = np.zeros(len(knots.s) - 1)
    return bool(len(near_segments(knots.points / knots.size, sag, knots.closed)))


@dataclass(frozen=True, eq=False)
class SampledFit:
    """A fit at `s (2m + 1,)`: the ends of `m` segments, each within a span, and their middles."""

    knots: Knots
    arcs: Sequence[Arc]
    s: Real
    x: Complex

    @classmethod
    def of(cls, knots: Knots, arcs: Sequence[Arc], ends: Real) -> SampledFit:
        """`ends (m + 1,)` rises, and includes the knots."""
        s = np.append(np.column_stack([ends[:-1], (ends[:-1] + ends[1:]) / 2]), ends[-1])
        parts = np.split(s, np.searchsorted(s, [arc.start for arc in arcs[1:]]))
        x = np.concatenate([arc.path(part, 0) for arc, part in zip(arcs, parts, strict=True)])
        return cls(knots, arcs, s, x)

    @cached_property
    def _span(self) -> Index:
        return np.searchsorted(self.knots.s[1:-1], self.s, side="right")

    @cached_property
    def distances(self) -> Real:
        """The greatest distance of each span from its chord, `(n,)`."""
        size, span = self.knots.size, self._span
        points = self.knots.points / size
        greatest = np.zeros(len(points) - 1)
        np.maximum.at(greatest, span, to_segments(self.x / size, points[span], points[span + 1])[1])
        return size * greatest

    def contacts(self, exaggeration: float = 1) -> Mask:
        """The spans that may meet another, were their offsets from the polygon so many times."""
        x = self.x
        if exaggeration != 1:
            x = x + (exaggeration - 1) * (x - np.interp(self.s, self.knots.s, self.knots.points))
        x = x / self.knots.size
        # Twice the offset of its middle bounds that of a segment, which is nearly a parabola.
        sag = 2 * to_segments(x[1::2], x[:-1:2], x[2::2])[1]
        found = np.zeros(len(self.knots.s) - 1, bool)
        found[self._span[1::2][near_segments(x[::2], sag, self.knots.closed)]] = True
        return found

    def pinches(self, share: float = math.inf) -> Mask:
        """The spans at corners whose angle is very thin, and below `share` of the polygon's."""
        knots = self.knots
        found = np.zeros(len(knots.s) - 1, bool)
        if not knots.periodic:
            after = np.array(knots.stops[:-1])
            tangents = np.array([a.path(np.array([a.start, a.stop]), 1) for a in self.arcs])
            chords = np.diff(knots.points)
            wedge = np.angle(-tangents[:, 0] / np.roll(tangents[:, 1], 1))
            straight = np.angle(-chords[after] / chords[after - 1])
            thin = abs(wedge) < _THIN_WEDGE
            thin &= wedge * np.sign(straight) / share <= abs(straight)
            thin[0] &= knots.closed
            found[after[thin]] = found[after[thin] - 1] = True
        return found
