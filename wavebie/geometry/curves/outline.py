"""A polyline that follows a curve closely, with a bound on how far the curve strays from it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.errors import GeometryError
from wavebie.geometry.curves.curve import Arc, Curve

_TURN = 0.08  # radians that one segment of the outline may turn
_FINEST = 1e-9  # what is not smooth on this share of an arc is a kink
_MOST_SAMPLES = 1 << 20


def resolve(arc: Arc) -> Real:
    """Values of `u` between which the arc is nearly a cubic that hardly turns."""
    knots = (np.array(arc.knots) - arc.start) / (arc.stop - arc.start)
    u = np.union1d(np.linspace(0, 1, arc.detail + 1), knots[(knots > 0) & (knots < 1)])
    while True:
        # The ends may stall or be infinitely steep; the samples beside them speak for them.
        inner = np.clip(u, _FINEST / 64, 1 - _FINEST / 64)
        with np.errstate(all="ignore"):
            x, velocity, acceleration = arc.at(u), arc.at(inner, 1), arc.at(inner, 2)
        broken = ~(np.isfinite(x) & np.isfinite(velocity))
        if broken.any():
            s = arc.parameter(u[broken])[0]
            raise GeometryError(f"the curve or its slope is not finite at s = {s:.6g}")
        if not abs(x - x[0]).max() > 0:
            raise GeometryError("the curve is a single point; let x or y depend on s")
        step, chord = np.diff(u), np.diff(x)
        bent = np.diff(np.where(np.isfinite(acceleration), acceleration, 0))
        cubic = step * (velocity[1:] + velocity[:-1]) / 2 - step**2 * bent / 12
        rough = abs(chord - cubic) > 1e-4 * abs(chord) + 1e-14 * abs(x).max()
        rough |= abs(np.angle(velocity[1:] * velocity[:-1].conj())) > _TURN / 2
        rough |= (velocity[1:] == 0) | (velocity[:-1] == 0)
        stuck = rough & (step < _FINEST)
        rough &= ~stuck
        stuck &= (u[:-1] > 64 * _FINEST) & (u[1:] < 1 - 64 * _FINEST)
        if stuck.any():
            at = np.flatnonzero(stuck)[0]
            raise GeometryError(
                f"the curve has a kink, cusp, jump or halt at s = {arc.parameter(u)[at]:.6g}, near "
                f"{place(x[at], abs(x - x[0]).max())}; a formula must be smooth: use polygon or "
                "points for corners"
            )
        if not rough.any():
            return u
        if len(u) > _MOST_SAMPLES:
            raise GeometryError("the curve wiggles too finely to be resolved; smooth it")
        u = np.sort(np.concatenate([u, (u[:-1] + step / 2)[rough]]))


def place(point: complex, size: float) -> str:
    """A point, for a message, to a hundred-thousandth of the size of what it belongs to."""
    decimals = 5 - math.floor(math.log10(size))
    x, y = (round(float(part), decimals) + 0.0 for part in (point.real, point.imag))
    return f"({x:.14g}, {y:.14g})"


def _thin(arc: Arc) -> tuple[Real, Real]:
    """Few values of `u` that keep every bend of the arc, and the turning between them."""
    u = resolve(arc)
    turn = abs(np.angle((v := arc.at(np.clip(u, _FINEST, 1 - _FINEST), 1))[1:] * v[:-1].conj()))
    sharpness = np.log(1 + turn / np.diff(u))
    weight = turn / _TURN + 16 * np.diff(u) + abs(np.diff(sharpness, prepend=sharpness[0]))
    level = np.floor(np.concatenate([[0], np.cumsum(weight)]))
    kept = np.unique([0, *np.flatnonzero(np.diff(level)) + 1, len(u) - 1])
    return u[kept], np.add.reduceat(turn, kept[:-1])


@dataclass(frozen=True, eq=False)
class Outline:
    """Segment `i` joins `points[i]` to `points[i + 1]`, which are relative to the curve's origin.

    It stands for `start[i] <= u <= stop[i]` on arc `arc[i]`, and is within `sag[i]` of it.
    """

    curve: Curve
    points: Complex
    arc: Index
    start: Real
    stop: Real
    sag: Real

    @classmethod
    def of(cls, curve: Curve) -> Outline:
        thinned = [_thin(arc) for arc in curve.arcs]
        pieces = [arc.at(u[:-1]) for arc, (u, _) in zip(curve.arcs, thinned, strict=True)]
        points = np.concatenate([*pieces, curve.corners[-1:]])
        return cls(
            curve,
            points,
            arc=np.repeat(np.arange(len(pieces)), [len(piece) for piece in pieces]),
            start=np.concatenate([u[:-1] for u, _ in thinned]),
            stop=np.concatenate([u[1:] for u, _ in thinned]),
            sag=abs(np.diff(points)) * np.concatenate([turn for _, turn in thinned]) / 2,
        )

    @cached_property
    def travelled(self) -> Real:
        """Length along the outline up to each point."""
        return np.concatenate([[0], np.cumsum(abs(np.diff(self.points)))])

    @cached_property
    def box(self) -> tuple[complex, complex]:
        """The lower left and upper right corners of a box round the curve, in the plane."""
        x, y, pad = self.points.real, self.points.imag, self.sag.max() * (1 + 1j)
        low, high = complex(x.min(), y.min()) - pad, complex(x.max(), y.max()) + pad
        return low + self.curve.origin, high + self.curve.origin

    @property
    def size(self) -> float:
        """The diagonal of the box."""
        return abs(self.box[1] - self.box[0])

    @cached_property
    def shortest_arc(self) -> float:
        """The length of the shortest arc."""
        return float(np.bincount(self.arc, abs(np.diff(self.points))).min())

    @cached_property
    def area(self) -> float:
        """What a closed curve encloses; negative if it runs clockwise."""
        points = self.points - self.points[0]
        return float((points[:-1].conj() * points[1:]).imag.sum()) / 2

    @property
    def anticlockwise(self) -> bool:
        """Whether a closed curve has its inside on the left."""
        return self.area > 0

    def on_curve(self, segments: Index, u: Real, order: int = 0) -> Complex:
        """The true curve, or a derivative, at `u` on the arcs that these segments belong to."""
        values = np.empty(u.shape, complex)
        arcs = self.arc[segments]
        for index in np.unique(arcs):
            values[arcs == index] = self.curve.arcs[index].at(u[arcs == index], order)
        return values

    def tangent(self, segments: Index, u: Real) -> Complex:
        """The velocity, taken just off the ends of an arc, where it may be zero or infinite."""
        return self.on_curve(segments, np.clip(u, _FINEST, 1 - _FINEST), 1)

    def project(self, segments: Index, points: Complex) -> tuple[Real, Complex]:
        """For each point, `u` and the position of the nearest place that its segment stands for."""
        start, stop = self.start[segments], self.stop[segments]
        share, _ = to_segments(points, self.points[segments], self.points[segments + 1])
        u = start + share * (stop - start)
        for _ in range(6):
            velocity = self.tangent(segments, u)
            u = np.clip(u + ((points - self.on_curve(segments, u)) / velocity).real, start, stop)
        return u, self.on_curve(segments, u)


def to_segments(points: Complex, first: Complex, last: Complex) -> tuple[Real, Real]:
    """The share along each segment of the place nearest to each point, and the distance."""
    chord, lead = last - first, points - first
    share = np.clip((lead * chord.conj()).real / np.maximum(abs(chord) ** 2, 1e-300), 0, 1)
    return share, abs(lead - share * chord)


def box_gap(a: tuple[complex, complex], b: tuple[complex, complex]) -> float:
    """The distance between two boxes."""
    ahead, behind = a[0] - b[1], b[0] - a[1]
    return abs(complex(max(ahead.real, behind.real, 0), max(ahead.imag, behind.imag, 0)))
