"""The polygon of measured points, its corners, and the spline through it: `fit: spline`.

Stored results depend on every number here.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.errors import GeometryError
from wavebie.geometry.curves.curve import Arc, Curve

# A point is a corner if the chords turn there by more than SHARP, or by more than BLUNT and
# STANDS_OUT times as much as at one of its neighbours.
SHARP, BLUNT, STANDS_OUT = math.radians(80), math.radians(20), 3.0
# The error in space falls like a power of the node spacing that grows with the spline's degree.
DEGREE = 5


@dataclass(frozen=True)
class Spline:
    """The path of a SciPy spline with values `(x, y)`."""

    spline: Any

    def __call__(self, s: Real, order: int) -> Complex:
        pairs = self.spline(s, order)
        return pairs[..., 0] + 1j * pairs[..., 1]


def distinct(points: Complex, closed: bool) -> Index:
    """Indices of the points that repeat neither their predecessor nor, if closed, the first."""
    same = 1e-12 * abs(points - points[0]).max()
    kept = np.flatnonzero(np.append(True, abs(np.diff(points)) > same))
    repeats_first = closed and len(kept) > 1 and abs(points[kept[-1]] - points[0]) <= same
    return kept[:-1] if repeats_first else kept


def turning(points: Complex, closed: bool) -> Real:
    """The signed angle by which the chords turn at each point; zero at open ends."""
    before, after = points - np.roll(points, 1), np.roll(points, -1) - points
    angles = np.angle(after * before.conj())
    if not closed:
        angles[[0, -1]] = 0
    return angles


def find_corners(points: Complex, closed: bool) -> Index:
    """Indices of the points where the outline breaks rather than bends."""
    angle = abs(turning(points, closed))
    beside = angle.copy()
    if not closed:
        beside[[0, -1]] = np.inf
    gentlest = np.minimum(np.roll(beside, 1), np.roll(beside, -1))
    return np.flatnonzero((angle > SHARP) | ((angle > BLUNT) & (angle > STANDS_OUT * gentlest)))


@dataclass(frozen=True, eq=False)
class Knots:
    """The polygon that a curve is fitted to: span `i` joins `points[i]` to `points[i + 1]`.

    `points (n + 1,)` are relative to `origin`, and `s (n + 1,)` is their chord-length parameter.
    A closed polygon starts and ends at its first corner. Arcs run between the indices `stops`.
    """

    s: Real
    points: Complex
    stops: tuple[int, ...]
    closed: bool
    periodic: bool
    origin: complex
    measured: Complex

    @classmethod
    def of(cls, points: Complex, kept: Index, closed: bool, corners: Sequence[int] | None) -> Knots:
        """The polygon of `points[kept]`; `s` spans 2π, from 0 at the first point."""
        if len(kept) < 2 + closed:
            raise GeometryError(f"it needs at least {2 + closed} different points")
        origin = complex(points[0])
        unique = points[kept] - origin
        count = len(unique)
        if corners is None:
            breaks = find_corners(unique, closed)
        else:
            if not all(0 <= index < len(points) for index in corners):
                raise GeometryError(f"corners count the points from 0 to {len(points) - 1}")
            nearest = [abs(unique + origin - points[i]).argmin() for i in corners]
            breaks = np.unique(nearest).astype(int)

        chain = np.concatenate([unique, unique, unique[:1]]) if closed else unique
        s = np.concatenate([[0], np.cumsum(abs(np.diff(chain)))])
        s *= 2 * math.pi / s[count if closed else -1]
        periodic = closed and not len(breaks)
        if periodic:
            stops = [0, count]
        elif closed:
            stops = [*breaks, breaks[0] + count]
        else:
            stops = sorted({0, *breaks, count - 1})
        used = slice(stops[0], stops[-1] + 1)
        shifted = tuple(int(stop - stops[0]) for stop in stops)
        return cls(s[used], chain[used], shifted, closed, periodic, origin, unique)

    @property
    def size(self) -> float:
        """The diagonal of the box round the points."""
        return math.hypot(np.ptp(self.points.real), np.ptp(self.points.imag))

    @property
    def runs(self) -> list[slice]:
        """The knots of each arc."""
        return [slice(a, b + 1) for a, b in pairwise(self.stops)]

    def curve(self, arcs: Sequence[Arc]) -> Curve:
        """The curve that has one of these arcs for each of `runs`."""
        measured = tuple(self.measured)
        return Curve(tuple(arcs), self.closed, self.periodic, self.origin, measured=measured)


def spline_arcs(knots: Knots) -> list[Arc]:
    """Interpolating splines in chord length, from corner to corner."""
    return [_fit(knots.s[run], knots.points[run], knots.periodic) for run in knots.runs]


def _fit(s: Real, points: Complex, periodic: bool) -> Arc:
    from scipy.interpolate import make_interp_spline  # slow to import, and seldom needed

    spline = make_interp_spline(
        s,
        np.column_stack([points.real, points.imag]),
        k=DEGREE if periodic else min(DEGREE, len(s) - 1),
        bc_type="periodic" if periodic else None,
    )
    return Arc(Spline(spline), float(s[0]), float(s[-1]), detail=8 * (len(s) - 1))
