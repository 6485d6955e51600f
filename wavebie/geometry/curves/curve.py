"""A curve as a chain of smooth arcs."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from wavebie.arrays import Complex, Mask, Real

Path = Callable[[Real, int], Complex]
"""`path(s, order)`: the derivative of that order (0 to 3) of `x(s) + iy(s)`."""

_GAUSS = np.polynomial.legendre.leggauss(4)
# Below this share of an arc, integrating the velocity loses fewer digits than subtracting points.
_SHORT = 1e-3
_SAME_CUT = 1e-9  # cuts this share of an arc apart are one


@dataclass(frozen=True)
class Arc:
    """The smooth stretch `factor * path(s)` for `s` from `start` to `stop`.

    Methods take `u`, which runs from 0 to 1 along the arc. `detail` is the number of even
    samples that is sure to show every feature of the path, together with samples at `knots`,
    which are values of `s`.
    """

    path: Path
    start: float
    stop: float
    detail: int = 1
    factor: complex = 1
    knots: tuple[float, ...] = ()

    def parameter(self, u: Real) -> Real:
        """The user's `s`."""
        return self.start + (self.stop - self.start) * u

    def at(self, u: Real, order: int = 0) -> Complex:
        """The derivative of the given order with respect to `u`."""
        return self.factor * (self.stop - self.start) ** order * self.path(self.parameter(u), order)

    def between(self, start: float, stop: float) -> Arc:
        """The part between two values of `s`."""
        share = abs((stop - start) / (self.stop - self.start))
        return replace(self, start=start, stop=stop, detail=math.ceil(share * self.detail))

    @cached_property
    def ends(self) -> Complex:
        """The first and the last point."""
        return self.at(np.array([0.0, 1.0]))

    def inside(self, u: Real) -> Real:
        """`u`, kept just off the ends, where a formula's slope may be infinite."""
        low, high = (4e-16 * abs(s / (self.stop - self.start)) for s in (self.start, self.stop))
        return np.clip(u, low + 1e-30, 1 - high - 4e-16)

    def is_steep(self, end: int) -> bool:
        """Whether the speed is infinite at end 0 or 1, as that of `sqrt(s)` is."""
        nearer, further = abs(self.at(self.inside(abs(end - np.array([1e-12, 1e-6]))), 1))
        return bool(nearer > 30 * further)

    def from_end(self, end: int, share: Real) -> Complex:
        """The vector from end 0 or 1 to the points `share` along from it, to full precision."""
        step = -share if end else share
        offset = self.at(end + step) - self.ends[end]
        short = (share > 0) & (share < _SHORT) & (not self.is_steep(end))
        if short.any():
            u = end + step[short, None] * (_GAUSS[0] + 1) / 2
            offset[short] = step[short] * (self.at(u, 1) @ _GAUSS[1]) / 2
        return offset


@dataclass(frozen=True)
class Curve:
    """Arcs that meet at corners, shifted by `origin`.

    The shift is kept apart so that a small body far away keeps the digits of its shape.
    A `periodic` curve is one closed arc with no corner.
    """

    arcs: tuple[Arc, ...]
    closed: bool
    periodic: bool = False
    origin: complex = 0
    name: str = "curve"
    measured: tuple[complex, ...] = ()
    """The points that the curve was fitted to, if any, relative to `origin`."""

    def placed(self, scale: float, rotate: float, center: complex, name: str) -> Curve:
        """Scale, then rotate (degrees) about the origin, then shift; and give the curve a name."""
        factor = scale * cmath.exp(1j * math.radians(rotate))
        return replace(
            self,
            arcs=tuple(replace(arc, factor=arc.factor * factor) for arc in self.arcs),
            origin=self.origin * factor + center,
            name=name,
            measured=tuple(point * factor for point in self.measured),
        )

    @cached_property
    def joints(self) -> Real:
        """`s` where each arc starts, then where the last one ends."""
        return np.array([*(arc.start for arc in self.arcs), self.arcs[-1].stop])

    def by_arc(self, parameters: Real) -> Iterator[tuple[int, Mask, Real]]:
        """The index of each arc that holds some of these `s`, which they are, and their `u`."""
        sign = np.sign(self.joints[-1] - self.joints[0])
        which = np.searchsorted(sign * self.joints[1:-1], sign * parameters, side="right")
        for index in np.unique(which).tolist():
            here, arc = which == index, self.arcs[index]
            yield index, here, ((parameters[here] - arc.start) / (arc.stop - arc.start)).clip(0, 1)

    @property
    def seam(self) -> float:
        """Where the user's `s` starts again. The arcs of a closed curve through points run from
        its first corner, so their parameter goes on past 2π."""
        return 2 * math.pi * (1 + 1e-15) if self.measured else math.inf

    def cut(self, parameters: Sequence[float]) -> Curve:
        """The same curve, with arcs that also end at these `s` and at its seam."""
        if not len(parameters):
            return self
        arcs = []
        for arc in self.arcs:
            shares = np.sort((np.array(parameters) - arc.start) / (arc.stop - arc.start))
            shares = shares[(shares > _SAME_CUT) & (shares < 1 - _SAME_CUT)]
            inner = arc.parameter(shares[np.diff(shares, prepend=0) > _SAME_CUT]).tolist()
            arcs += [arc.between(a, b) for a, b in pairwise([arc.start, *inner, arc.stop])]
        return replace(self, arcs=tuple(arcs), periodic=False)

    @cached_property
    def turns(self) -> Real:
        """By how many radians the curve turns at each of `corners`; by π at a free end."""
        tangents = np.array([arc.at(np.array([1e-9, 1 - 1e-9]), 1) for arc in self.arcs])
        turns = abs(np.angle(tangents[:, 0] * np.roll(tangents[:, 1], 1).conj()))
        turns[0] = turns[0] if self.closed else math.pi
        return np.append(turns, turns[0])

    @cached_property
    def corners(self) -> Complex:
        """Where each arc starts, then where the last one ends, relative to `origin`."""
        last = self.arcs[0].ends[0] if self.closed else self.arcs[-1].ends[1]
        return np.array([*(arc.ends[0] for arc in self.arcs), last])
