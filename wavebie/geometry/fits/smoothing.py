"""A simple curve near rounded, noisy or traced points: the key `smooth`.

Each arc is a least-squares spline. Its degree rises, and then its spans are halved, only until
every point is near enough. Between fits each point's parameter moves to its foot on the curve,
which is Hoschek's parameter correction. Stored results depend on every number here.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.sparse.linalg import spsolve

from wavebie.arrays import Complex, Index, Real
from wavebie.errors import GeometryError
from wavebie.geometry.curves.curve import Arc, Curve
from wavebie.geometry.fits.fit_choice import is_refused, through_points
from wavebie.geometry.fits.fitting import BLUNT, DEGREE, Knots, Spline, distinct, find_corners

# Over arms of this many allowances, the points' own errors turn a chord by under 15 degrees.
_ARM = 8.0
# Arms twice as long see the same turn at a corner, and twice the turn on a bend.
_CORNER_GROWTH = 1.4
_CORRECTIONS = 4
_BETWEEN = np.array(
    [0.25, 0.5, 0.75]
)  # of a chord: points that hold the curve where data is sparse
_SLACK = 0.2  # of its chord, by which such a point may be missed
_LEAST_WEIGHT = 1e-4  # keeps the normal equations well conditioned
_FIRST_SPANS = DEGREE + 1  # of a periodic spline
_TIGHTER = (1, 1 / 2, 1 / 4, 1 / 8)  # shares of the allowance, to try while the curve meets itself


def near_points(
    points: Complex, closed: bool, corners: Sequence[int] | None, allowance: float
) -> Curve:
    """A curve within `allowance` of each point. It passes through corners and open ends."""
    fixed = None if corners is None else tuple(corners)
    return _smoothed(np.asarray(points, complex).tobytes(), closed, fixed, allowance)


@lru_cache(maxsize=2)  # the bodies of an array repeat their points
def _smoothed(data: bytes, closed: bool, corners: Sequence[int] | None, allowance: float) -> Curve:
    points = np.frombuffer(data, complex)
    kept = distinct(points, closed)
    if corners is None and len(kept) > 2:
        corners = kept[lasting_corners(points[kept], closed, allowance)].tolist()
    knots = Knots.of(points, kept, closed, corners)
    if allowance > knots.size / 4:
        raise GeometryError(
            f"smooth: {allowance:g} would leave nothing of points that span {knots.size:.3g}; give "
            "the size of their errors, in their own units"
        )
    for share in _TIGHTER:
        found = [
            _arc(knots.s[run], knots.points[run], knots.periodic, share * allowance)
            for run in knots.runs
        ]
        arcs = [arc for arc in found if arc]
        if len(arcs) < len(found):
            break
        if not is_refused(curve := knots.curve(arcs)):
            return curve
    return through_points(points, closed, corners).curve


def lasting_corners(points: Complex, closed: bool, allowance: float) -> Index:
    """Those corners of distinct points that errors of that size do not explain."""
    found, arm = find_corners(points, closed), _ARM * allowance
    chain = np.append(points, points[0]) if closed else points
    along = np.append(0, np.cumsum(abs(np.diff(chain))))
    length = along[-1] if closed else math.inf
    arm = min(arm, along[-1] / 16)

    def turn(reach: float) -> Real:
        before, after = (
            np.interp(np.mod(at, length) if closed else at, along, chain)
            for at in (along[found] - reach, along[found] + reach)
        )
        return abs(np.angle((after - points[found]) * (points[found] - before).conj()))

    chords, near, far = np.diff(along), turn(arm), turn(2 * arm)
    alone = np.minimum(chords[found - 1], chords[found % len(chords)]) > arm
    lasts = alone | ((near > 2 * BLUNT) & (far < _CORNER_GROWTH * near) & (far > 2 * BLUNT))
    if not closed:
        lasts &= alone | (np.minimum(along[found], along[-1] - along[found]) > arm)
    chosen: list[int] = []
    for index in found[lasts][np.argsort(-(near + far)[lasts], kind="stable")]:
        apart = abs(along[chosen] - along[index])
        if (np.minimum(apart, length - apart) > arm).all():
            chosen.append(index)
    return np.sort(np.array(chosen, int))


def _arc(s: Real, points: Complex, periodic: bool, allowance: float) -> Arc | None:
    """None if even a knot at each point does not bring the spline near enough."""
    n, chords = len(s), np.diff(points)
    t = np.append(s, s[:-1, None] + np.outer(np.diff(s), _BETWEEN))
    targets = np.append(points, points[:-1, None] + np.outer(chords, _BETWEEN))
    allowed = allowance + np.append(np.zeros(n), np.repeat(_SLACK * abs(chords), len(_BETWEEN)))
    weights = np.maximum(allowance / allowed, _LEAST_WEIGHT)
    reach = allowed.max() * (s[-1] - s[0]) / abs(chords).sum()
    stops = np.unique(np.linspace(0, n - 1, _FIRST_SPANS + 1 if periodic else 2).astype(int))
    degree = DEGREE if periodic else 1
    if periodic and len(stops) <= _FIRST_SPANS:
        return None
    while True:
        feet = t
        for _ in range(_CORRECTIONS):
            path = Spline(_least_squares(s[stops], degree, periodic, feet, targets, weights))
            velocity = path(feet, 1)
            step = ((targets - path(feet, 0)) * velocity.conj()).real / (
                abs(velocity) ** 2 + 1e-300
            )
            feet = (feet + step.clip(-reach, reach)).clip(s[0], s[-1])
        missed = ~(abs(path(feet, 0) - targets) <= allowed)
        if not missed.any():
            return Arc(path, float(s[0]), float(s[-1]), 32, knots=tuple(_eighths(s[stops])))
        if degree < DEGREE:
            degree += 1
            continue
        span = np.searchsorted(s[stops[1:-1]], t[missed])
        more = np.union1d(stops, (stops[span] + stops[span + 1]) // 2)
        if len(more) == len(stops):  # Those spans are single chords, so free their neighbours.
            span = (span[:, None] + np.arange(-DEGREE, DEGREE + 1)) % (len(stops) - 1)
            more = np.union1d(stops, (stops[span] + stops[span + 1]) // 2)
        if len(more) == len(stops):
            return None
        stops = more


def _eighths(breaks: Real) -> list[float]:
    return (breaks[:-1, None] + np.outer(np.diff(breaks), np.arange(8) / 8)).ravel().tolist()


def _least_squares(
    breaks: Real, degree: int, periodic: bool, t: Real, targets: Complex, weights: Real
) -> Any:
    """The B-spline nearest to the targets at `t`. If not periodic, it ends on the data's ends."""
    count, period = len(breaks) - 1 + degree, breaks[-1] - breaks[0]
    index, fixed = np.arange(count), np.zeros(count, complex)
    if periodic:
        knots = np.r_[breaks[-degree - 1 : -1] - period, breaks, breaks[1 : degree + 1] + period]
        free = sparse.csr_array((np.ones(count), (index, index % (count - degree))))
    else:
        knots = np.pad(breaks, degree, mode="edge")
        free = sparse.eye_array(count, format="csc")[:, 1:-1]
        # The points come before those between them, of which each chord has the same number.
        fixed[[0, -1]] = targets[[0, (len(t) - 1) // (1 + len(_BETWEEN))]]
    if free.shape[1]:
        basis = sparse.diags_array(weights) @ BSpline.design_matrix(t, knots, degree)
        matrix, rest = basis @ free, weights * targets - basis @ fixed
        fixed = fixed + free @ spsolve((matrix.T @ matrix).tocsc().astype(complex), matrix.T @ rest)
    return BSpline(knots, np.column_stack([fixed.real, fixed.imag]), degree)
