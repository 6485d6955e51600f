"""Polygons and polylines whose corners are arcs of one radius."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.errors import GeometryError
from wavebie.geometry.curves.curve import Arc, Curve
from wavebie.geometry.curves.outline import place

_USED_UP = 1e-9  # of a side: what two arcs leave of it only by rounding
_FOLDED = 1e-9  # radians short of a half turn


@dataclass(frozen=True)
class _Circular:
    """The arc that passes `point` at `s = at` with that `velocity`, turning at `rate`."""

    point: complex
    at: float
    velocity: complex
    rate: float

    def __call__(self, s: Real, order: int) -> Complex:
        angle = 1j * self.rate * (s - self.at)
        if order == 0:
            return self.point + self.velocity * np.expm1(angle) / (1j * self.rate)
        return self.velocity * (1j * self.rate) ** (order - 1) * np.exp(angle)


def filleted(polygon: Curve, radius: float) -> Curve:
    """The curve of straight arcs, with every corner rounded.

    A corner that turns by `θ` takes `radius tan(|θ|/2)` from each side. Its arc has the `s` of
    what it replaces, so the vertex's `s` is its middle, and edges and patches stay in place.
    """
    sides = np.array([arc.ends[1] - arc.ends[0] for arc in polygon.arcs])
    turns = np.angle(sides / np.roll(sides, 1))
    turns[0] *= polygon.closed
    turns = np.append(turns, turns[0])
    if abs(turns).max() > np.pi - _FOLDED:
        tip = place(polygon.corners[abs(turns).argmax()] + polygon.origin, abs(sides).max())
        raise GeometryError(
            f"it folds back on itself at {tip}, where no arc fits; move that vertex"
        )
    taken = radius * np.tan(abs(turns) / 2)
    used = (taken[:-1] + taken[1:]) / abs(sides)
    if used[worst := used.argmax()] > 1 + _USED_UP:
        ends = (place(z + polygon.origin, abs(sides).max()) for z in polygon.arcs[worst].ends)
        raise GeometryError(
            f"round: {radius:g} does not fit on the side from {' to '.join(ends)}; give at most "
            f"{radius / used[worst]:.10g}"
        )
    arcs: list[Arc] = []
    for n, (side, chord) in enumerate(zip(polygon.arcs, sides, strict=True)):
        start, stop = side.parameter(np.array([taken[n], abs(chord) - taken[n + 1]]) / abs(chord))
        stop = stop if used[n] < 1 - _USED_UP else start
        if n == 0 and polygon.closed:  # The seam halves the first corner's arc.
            arcs.append(Arc(_tangent(side, start, side.start, turns[0], radius), side.start, start))
        elif n:
            arcs[-1] = replace(arcs[-1], stop=start)
        if start < stop:
            arcs.append(side.between(start, stop))
        if turns[n + 1]:
            arcs.append(Arc(_tangent(side, stop, side.stop, turns[n + 1], radius), stop, side.stop))
    return replace(polygon, arcs=tuple(arcs))


def _tangent(side: Arc, touch: float, vertex: float, turn: float, radius: float) -> _Circular:
    """The arc that touches a side at one `s`, and is half way round its turn at the other."""
    rate, at = turn / (2 * abs(vertex - touch)), np.array([touch])
    heading = np.exp(1j * np.angle(side.path(at, 1)[0]))
    return _Circular(complex(side.path(at, 0)[0]), touch, radius * abs(rate) * heading, rate)
