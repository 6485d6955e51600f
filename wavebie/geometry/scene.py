"""Several curves, and the region between them where the wave lives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.errors import GeometryError
from wavebie.geometry.contact import find_contact
from wavebie.geometry.curve import Curve
from wavebie.geometry.locate import locate
from wavebie.geometry.outline import Outline, box_gap, place, to_segments

_CUSP = math.radians(0.1)


@dataclass(frozen=True, eq=False)
class Placement:
    """Where points are. `wall` and `beyond` hold a curve's index, or -1."""

    points: Complex
    """The points, with those that are a hair past a wall moved back onto it."""
    wall: Index
    beyond: Index
    """The curve that shuts the point out of the region."""


@dataclass(frozen=True, eq=False)
class Scene:
    """The region outside all curves, or inside the outermost one and outside the others."""

    curves: tuple[Curve, ...]
    exterior: bool

    @cached_property
    def outlines(self) -> tuple[Outline, ...]:
        return tuple(Outline.of(curve) for curve in self.curves)

    @cached_property
    def outline_points(self) -> Complex:
        """Dense samples of all curves."""
        return np.concatenate([each.points + each.curve.origin for each in self.outlines])

    @cached_property
    def box(self) -> tuple[complex, complex]:
        """The lower left and upper right corners of a box round all curves."""
        x, y = self.outline_points.real, self.outline_points.imag
        return complex(x.min(), y.min()), complex(x.max(), y.max())

    @property
    def size(self) -> float:
        """The diagonal of the box."""
        return abs(self.box[1] - self.box[0])

    @property
    def reference(self) -> complex:
        """Nodes are measured from here, so that a scene far from the origin loses no digits."""
        return self.curves[0].origin

    @cached_property
    def enclosure(self) -> int | None:
        """The index of the curve that encloses an interior region."""
        if self.exterior:
            return None
        closed = [i for i, curve in enumerate(self.curves) if curve.closed]
        if not closed:
            raise GeometryError("open curves enclose nothing; set domain: exterior")
        return max(closed, key=lambda i: self.outlines[i].size)

    def cut(self, parameters: Sequence[Sequence[float]]) -> Scene:
        """The same scene, with each curve cut at its own values of `s`."""
        if not any(map(len, parameters)):
            return self
        pairs = zip(self.curves, parameters, strict=True)
        return replace(self, curves=tuple(curve.cut(each) for curve, each in pairs))

    def side(self, index: int) -> int:
        """1 if the normal of this curve points to the right of travel, -1 if to the left."""
        if not self.curves[index].closed:
            return 1
        return 1 if self.outlines[index].anticlockwise == (index == self.enclosure) else -1

    def place(self, points: Complex) -> Placement:
        """Sort points into the region, its walls and the rest."""
        found = Placement(points.copy(), np.full(len(points), -1), np.full(len(points), -1))
        for index, outline in enumerate(self.outlines):
            here = locate(outline, points)
            past = here.enclosed != (index == self.enclosure)
            found.points[past & here.on_wall] = here.foot[past & here.on_wall]
            found.wall[here.on_wall] = index
            found.beyond[past & ~here.on_wall] = index
        return found

    def distance(self, index: int, point: complex) -> float:
        """From a point to one curve."""
        outline = self.outlines[index]
        local = np.array([point - outline.curve.origin])
        rough = to_segments(local, outline.points[:-1], outline.points[1:])[1]
        near = np.flatnonzero(rough - outline.sag <= (rough + outline.sag).min())
        feet = outline.project(near, np.repeat(local, len(near)))[1]
        return float(abs(feet - local).min())

    def validate(self) -> None:
        """Refuse curves that cross, touch, fold back, or lie where no wave can reach them."""
        for outline in self.outlines:
            _check_simple(outline)
        for i, j in self.neighbours(0.0):
            if i < j:
                _check_apart(self.outlines[i], self.outlines[j])
        samples = np.array([each.points[0] + each.curve.origin for each in self.outlines])
        for index, outline in enumerate(self.outlines):
            astray = locate(outline, samples).enclosed != (index == self.enclosure)
            astray[index] = False
            if astray.any():
                raise GeometryError(self._astray(self.curves[astray.argmax()], index))

    def neighbours(self, within: float | Real) -> list[tuple[int, int]]:
        """Ordered pairs of curves whose boxes are within a distance, which may vary by first."""
        boxes = [outline.box for outline in self.outlines]
        limits = np.broadcast_to(within, len(boxes))
        return [
            (i, j)
            for i, a in enumerate(boxes)
            for j, b in enumerate(boxes)
            if i != j and box_gap(a, b) <= limits[i] + 1e-8 * abs(a[1] - a[0])
        ]

    def _astray(self, curve: Curve, index: int) -> str:
        other = self.curves[index].name
        if index == self.enclosure:
            return (
                f"{curve.name} lies outside {other}, so no curve encloses the others; "
                "set domain: exterior, or add a wall round them"
            )
        cure = "set domain: interior, or remove it" if self.exterior else "remove or move it"
        return f"{curve.name} lies inside {other}, where no wave reaches; {cure}"


def _check_simple(outline: Outline) -> None:
    curve = outline.curve
    if not curve.periodic:
        chords = np.diff(outline.points)
        fold = math.pi - abs(np.angle(chords * np.roll(chords, 1).conj()))
        fold[0] = fold[0] if curve.closed else math.pi
        if fold.min() < _CUSP:
            tip = outline.points[fold.argmin()] + curve.origin
            raise GeometryError(
                f"{curve.name} folds back on itself at {place(tip, outline.size)}; "
                "open the angle, or model the spike as a separate open curve",
                tip,
            )
    if (where := find_contact(outline, outline)) is not None:
        raise GeometryError(
            f"{curve.name} crosses or touches itself near {place(where, outline.size)}; check the "
            "order of its points, or that its range goes round only once",
            where,
        )


def _check_apart(a: Outline, b: Outline) -> None:
    if (where := find_contact(a, b)) is None:
        return
    verb = "touch or cross"
    if a.curve.closed and b.curve.closed:
        found = locate(a, b.points + b.curve.origin)
        sides = found.enclosed[~found.on_wall]
        verb = "touch" if len(sides) and sides.all() == sides.any() else "overlap"
    raise GeometryError(
        f"{a.curve.name} and {b.curve.name} {verb} near {place(where, min(a.size, b.size))}; "
        "leave a gap between them, or join them into one curve",
        where,
    )
