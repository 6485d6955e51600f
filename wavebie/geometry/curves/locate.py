"""Which side of a curve points are on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Index, Mask, Real
from wavebie.geometry.curves.outline import Outline, to_segments

# A point this close to a curve, relative to the curve's size, counts as on it: coordinates typed
# to nine digits reach the wall that they were meant for.
ON_WALL = 2e-9


@dataclass(frozen=True, eq=False)
class Location:
    """For each point: whether the curve encloses it, whether it is on it, and the nearest place.

    `foot` is meaningful only where `on_wall`.
    """

    enclosed: Mask
    on_wall: Mask
    foot: Complex


def wall_slack(outline: Outline) -> float:
    """The distance within which a point is on the curve."""
    return ON_WALL * outline.size + 4e-16 * abs(outline.curve.origin)


def locate(outline: Outline, points: Complex) -> Location:
    """Count crossings of the outline, and ask the true curve about points that are close."""
    origin = outline.curve.origin
    slack = wall_slack(outline)
    found = Location(np.zeros(len(points), bool), np.zeros(len(points), bool), points.copy())
    low, high = outline.box
    x, y = points.real, points.imag
    inside_box = (x >= low.real - slack) & (x <= high.real + slack)
    boxed = np.flatnonzero(inside_box & (y >= low.imag - slack) & (y <= high.imag + slack))
    if not len(boxed):
        return found

    local = points[boxed] - origin
    reach = outline.sag + slack
    segment, point = _level_with(outline, local.imag, reach)
    first, last, z = outline.points[segment], outline.points[segment + 1], local[point]
    if outline.curve.closed:
        above = first.imag > z.imag
        crosses = (above != (last.imag > z.imag)) & (above == (_cross(last - first, z - first) < 0))
        found.enclosed[boxed] = np.bincount(point[crosses], minlength=len(local)) % 2 == 1

    close = to_segments(z, first, last)[1] <= reach[segment]
    if close.any():
        segment, point, z = segment[close], point[close], z[close]
        u, foot = outline.project(segment, z)
        order = np.lexsort((abs(z - foot), point))
        best = order[np.unique(point[order], return_index=True)[1]]
        segment, u, foot, z, where = segment[best], u[best], foot[best], z[best], boxed[point[best]]
        found.on_wall[where] = abs(z - foot) <= slack
        found.foot[where] = foot + origin
        # Beside a corner the tangent says nothing, but there the outline is exact.
        beside = outline.curve.periodic | ((u > 0) & (u < 1))
        if outline.curve.closed and beside.any():
            left = _cross(outline.on_curve(segment[beside], u[beside], 1), (z - foot)[beside]) > 0
            found.enclosed[where[beside]] = left == outline.anticlockwise
    return found


@dataclass(frozen=True, eq=False)
class Feet:
    """For some points, by `index`, the nearest place on a curve: `u` on `arc`, at `foot`."""

    index: Index
    arc: Index
    u: Real
    foot: Complex
    distance: Real


def feet(outline: Outline, points: Complex, reach: float = np.inf) -> Feet:
    """The feet of the points within `reach` of the curve. All are relative to its origin."""
    segment, point = _level_with(outline, points.imag, outline.sag + reach)
    rough = to_segments(points[point], outline.points[segment], outline.points[segment + 1])[1]
    bound = np.full(len(points), reach)
    np.minimum.at(bound, point, rough + outline.sag[segment])
    close = rough - outline.sag[segment] <= bound[point]
    segment, point = segment[close], point[close]
    if not len(point):
        return Feet(point, segment, np.empty(0), np.empty(0, complex), np.empty(0))
    u, foot = outline.project(segment, points[point])
    distance = abs(points[point] - foot)
    order = np.lexsort((distance, point))
    best = order[np.unique(point[order], return_index=True)[1]]
    best = best[distance[best] <= reach]
    return Feet(point[best], outline.arc[segment[best]], u[best], foot[best], distance[best])


def _cross(a: Complex, b: Complex) -> Real:
    return (a.conj() * b).imag


def _level_with(outline: Outline, y: Real, reach: Real) -> tuple[Index, Index]:
    """All pairs of a segment and a point whose height is within `reach` of the segment's."""
    order = np.argsort(y)
    heights = np.stack([outline.points.imag[:-1], outline.points.imag[1:]])
    begin = np.searchsorted(y[order], heights.min(axis=0) - reach)
    count = np.searchsorted(y[order], heights.max(axis=0) + reach, side="right") - begin
    segment = np.repeat(np.arange(len(count)), count)
    return segment, order[np.arange(count.sum()) + (begin - np.cumsum(count) + count)[segment]]
