"""The spline, drawn towards the polygon where it strays or meets itself: `fit: taut`.

There it gives way to a rounded polygon through the same points, whose bends are tightened until
the fault is gone. That ends, since in the limit the curve is the polygon.

Stored results depend on every number here. A different rule needs a new name for `fit`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebie.arrays import Complex, Index, Mask, Real
from wavebie.geometry.curves.curve import Arc, Path
from wavebie.geometry.fits.fit_checks import (
    SEGMENTS,
    SampledFit,
    allowance,
    beside,
    polygon_meets_itself,
    segment_ends,
)
from wavebie.geometry.fits.fitting import Knots, distinct, spline_arcs
from wavebie.geometry.fits.rounded_polygon import RoundedPolygon

# Shares of the length. An outline takes a narrower bend for a kink, so nearer points are one.
_NARROWEST, _MERGED = 5e-8, 2.1e-7
# A bend's width as a share of the shorter span beside it: the most that keeps the fit regular.
_WIDEST = 0.5
_TIGHTEN = 0.7  # the factor on a width in each round; small steps leave the curve smoother
_SPREAD = 3  # a bend is at most this many rounds tighter than the next, whose tail reaches it
_ROUNDS = 50  # enough to take any width to the narrowest
_SHARE = 0.6  # of a sound spline's allowance, for a span that is changed anyway
# The spline is kept where it is within this share of a chord of the rounded polygon. Further off,
# it still rings from the fault.
_AGREE = 0.01
# An arc keeps none of its spline unless it keeps this many knots, since the rest is smoother.
_WORTH_KEEPING = 17
# The curve must stay clear of itself even if this many times as far from the polygon. That keeps
# about half of each gap, and a narrow gap costs nodes.
_MARGIN = 2.0
_WEDGE_KEPT = 0.9  # the share of the polygon's angle that a very thin corner keeps
_BEND_SAMPLES = np.array([0.6, 1.3, 2.1, 3.3])  # in widths, for a bend that even samples miss
# The step from 0 to 1 with four vanishing derivatives at each end, as smooth as the spline.
_STEP = np.polynomial.Polynomial([0, 0, 0, 0, 0, 126, -420, 540, -315, 70])


@dataclass(frozen=True, eq=False)
class _Blend:
    """`R + B (S - R)`, where `B` steps smoothly between its values `kept (n + 1,)` at `s`."""

    spline: Path
    rounded: Path
    s: Real
    kept: Mask

    def __call__(self, s: Real, order: int) -> Complex:
        flat = np.ravel(s)
        span = np.searchsorted(self.s[1:-1], flat, side="right")
        left, right = self.kept[span], self.kept[span + 1]
        x = np.empty(len(flat), complex)
        both, mixed = left & right, left != right
        x[both], x[~both] = self.spline(flat[both], order), self.rounded(flat[~both], order)
        at, span = flat[mixed], span[mixed]
        zero, one = self.s[span + left[mixed]], self.s[span + right[mixed]]
        for k in range(order + 1 if len(at) else 0):
            step = _STEP.deriv(k)((at - zero) / (one - zero)) / (one - zero) ** k
            difference = self.spline(at, order - k) - self.rounded(at, order - k)
            x[mixed] += math.comb(order, k) * step * difference
        return x.reshape(np.shape(s))


def separated(points: Complex, closed: bool) -> Index:
    """Indices of the points that are far enough from their predecessors to bend between."""
    indices = distinct(points, closed)
    z = points[indices]
    chords = abs(np.diff(np.append(z, z[0]) if closed else z))
    least = _MERGED * chords.sum()
    if not (chords <= least).any():
        return indices
    kept, end = [0], z[0 if closed else -1]
    for k in range(1, len(z)):
        if abs(z[k] - z[kept[-1]]) > least:
            kept.append(k)
    while len(kept) > 1 and abs(z[kept[-1]] - end) <= least:
        kept.pop()
    kept += [] if closed else [len(z) - 1]
    return indices[kept] if len(kept) >= 2 + closed else indices


def taut_fit(knots: Knots) -> SampledFit:
    """The fit. It is clear of itself if the polygon is."""
    splines, runs, closed = spline_arcs(knots), knots.runs, knots.closed
    spans, allowed = np.diff(knots.s), allowance(knots)
    can_be_clear = not polygon_meets_itself(knots)
    # These have an entry for the knot at the start of each span.
    widest = _WIDEST * np.minimum(spans, beside(spans, -1, closed))
    narrowest = np.minimum(widest, 2 * math.pi * _NARROWEST)
    rounds = np.zeros(len(spans), int)

    arcs, faulty, changed = list(splines), np.zeros(len(spans), bool), np.zeros(len(spans), bool)
    widths = widest
    for _ in range(_ROUNDS):
        fit = SampledFit.of(knots, arcs, _samples(knots, widths))
        faults = ~(fit.distances <= np.where(changed, _SHARE, 1) * allowed)
        if can_be_clear and not faults.any():
            faults = fit.contacts() | fit.contacts(_MARGIN) | fit.pinches(_WEDGE_KEPT)
        # A fault on the spline first gets the widest bends.
        again = faults & changed
        rounds += again | beside(again, -1, closed)
        for _ in range(rounds.max() // _SPREAD):
            tightest = np.maximum(beside(rounds, -1, closed), beside(rounds, 1, closed))
            rounds = np.maximum(rounds, tightest - _SPREAD)
        tighter = np.maximum(widest * _TIGHTEN**rounds, narrowest)
        stale = (faults & ~changed) | (tighter != widths)
        if not stale.any():
            break
        widths, faulty = tighter, faulty | faults
        for index, run in enumerate(runs):
            own = slice(run.start, run.stop - 1)
            if stale[own].any() and faulty[own].any():
                path, changed[own] = _mended(knots, run, splines[index], widths[own], faulty[own])
                arcs[index] = replace(splines[index], path=path)
    return fit


def _mended(knots: Knots, run: slice, spline: Arc, widths: Real, faulty: Mask) -> tuple[Path, Mask]:
    """The path of one arc, and the spans where none of the spline is left."""
    s, points, periodic = knots.s[run], knots.points[run], knots.periodic
    rounded = RoundedPolygon.through(s, points, np.append(widths, widths[0]), periodic)
    probes = s[:-1, None] + np.diff(s)[:, None] * [1 / 3, 2 / 3]
    apart = abs(spline.path(probes, 0) - rounded(probes, 0)).max(axis=1)
    unfit = _joined(faulty, ~(apart <= _AGREE * abs(np.diff(points))), periodic)
    # One more span on each side puts the blend where both curves are calm.
    dropped = np.any([beside(unfit, shift, periodic) for shift in (-2, -1, 0, 1)], axis=0)
    kept = ~np.append(dropped, dropped[0 if periodic else -1])
    if kept.sum() < _WORTH_KEEPING:
        return rounded, np.ones_like(faulty)
    return _Blend(spline.path, rounded, s, kept), ~(kept[:-1] | kept[1:])


def _joined(seeds: Mask, candidates: Mask, periodic: bool) -> Mask:
    """The seeds, and the runs of candidates that touch one."""
    member = seeds | candidates
    label = np.cumsum(~member)
    if periodic:
        label[label == label[-1]] = 0
    return member & np.isin(label, label[seeds])


def _samples(knots: Knots, widths: Real) -> Real:
    """The usual ends of segments, and more in bends that are narrower than their step."""
    s, spans = knots.s, np.diff(knots.s)[:, None]
    extra = (
        (s[:-1, None], widths[:, None] * _BEND_SAMPLES),
        (s[1:, None], -np.roll(widths, -1)[:, None] * _BEND_SAMPLES),
    )
    more = [(knot + lead)[abs(lead) < spans / (SEGMENTS + 1)] for knot, lead in extra]
    return np.unique(np.concatenate([segment_ends(knots), *more]))
