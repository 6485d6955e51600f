"""Several curves, perhaps over a ground, and the regions between them where the wave lives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.errors import GeometryError
from wavebie.geometry.curves.contact import find_contact
from wavebie.geometry.curves.curve import Curve
from wavebie.geometry.curves.locate import feet, locate
from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.faults import check_simple, inside_solid, outside_room
from wavebie.geometry.graph.arrangement import Arrangement
from wavebie.geometry.graph.edges import build_network
from wavebie.geometry.graph.joints import Joint, find_joints
from wavebie.geometry.graph.network import Network
from wavebie.geometry.graph.regions import Filling
from wavebie.geometry.graph.tracks import Tracks, near_boxes
from wavebie.geometry.placement import Placement, place_among, place_apart


@dataclass(frozen=True, eq=False)
class Scene:
    """The plane outside all solid curves, or inside the outermost one and outside the others."""

    curves: tuple[Curve, ...]
    exterior: bool
    penetrable: tuple[bool, ...] = ()
    """For each curve, whether a medium fills it. Empty if none does."""
    ground: float | None = None
    """The height of an endless floor."""
    landmarks: tuple[complex, ...] = ()
    """Points that the box holds besides the curves. They give a scene with no curve its size."""
    apart: bool = False
    """Whether the curves are known not to meet, so that a near miss is not joined."""

    @cached_property
    def outlines(self) -> tuple[Outline, ...]:
        return tuple(Outline.of(curve) for curve in self.curves)

    @cached_property
    def outline_points(self) -> Complex:
        """Dense samples of all curves, and the landmarks. Never empty."""
        samples = [each.points + each.curve.origin for each in self.outlines]
        points = np.concatenate([*samples, np.array(self.landmarks, complex)])
        return points if len(points) else np.array([self.reference])

    @cached_property
    def box(self) -> tuple[complex, complex]:
        """The lower left and upper right corners of a box round all curves and landmarks."""
        x, y = self.outline_points.real, self.outline_points.imag
        low, high = complex(x.min(), y.min()), complex(x.max(), y.max())
        return (low, high) if low != high else (low - 0.5, high + 0.5 + 1j)

    @property
    def size(self) -> float:
        """The diagonal of the box."""
        return abs(self.box[1] - self.box[0])

    @property
    def reference(self) -> complex:
        """Nodes are measured from here, so that a scene far from the origin loses no digits."""
        if self.curves:
            return self.curves[0].origin
        first = self.landmarks[0] if self.landmarks else 0j
        return first if self.ground is None else complex(first.real, self.ground)

    @cached_property
    def enclosure(self) -> int | None:
        """The index of the curve that encloses an interior region."""
        if self.exterior:
            return None
        closed = [i for i, curve in enumerate(self.curves) if curve.closed]
        if not closed:
            raise GeometryError("open curves enclose nothing; set domain: exterior")
        return max(closed, key=lambda i: abs(self.outlines[i].area))

    @cached_property
    def tracks(self) -> Tracks:
        return Tracks.of(self.outlines, self.reference, self.ground, self.size)

    @cached_property
    def joints(self) -> list[Joint]:
        """The corners and ends that are on another curve or the ground, or were meant to be."""
        alone = len(self.curves) + (self.ground is not None) < 2
        if alone or self.apart or all(curve.periodic for curve in self.curves):
            return []
        return find_joints(self.tracks)

    @cached_property
    def has_separate_curves(self) -> bool:
        """Whether there are curves, none penetrable and no two in contact, and no ground."""
        if not self.curves or self.ground is not None or any(self.penetrable) or self.joints:
            return False
        pairs = self.tracks.pairs if len(self.curves) > 1 and not self.apart else []
        return all(find_contact(self.outlines[i], self.outlines[j]) is None for i, j in pairs)

    @cached_property
    def arrangement(self) -> Arrangement:
        """Raises `GeometryError` if the curves make no scene."""
        for outline in self.outlines:
            check_simple(outline)
        filled = [index for index, penetrable in enumerate(self.penetrable) if penetrable]
        if self.enclosure is not None and self.enclosure in filled:
            raise GeometryError(
                f"{self.curves[self.enclosure].name} is the wall of the room, and cannot have "
                "'inside'; set domain: exterior to make it a body, or give the room's medium "
                "with c and density at the top of the case"
            )
        media = {index: region for region, index in enumerate(filled, start=1)}
        return Arrangement.of(self.tracks, self.joints, Filling(media, self.enclosure))

    @cached_property
    def _network(self) -> Network:
        return build_network(self.arrangement, {})

    def is_solid(self, index: int) -> bool:
        """Whether the curve is closed, with a wave on one side only."""
        return self.curves[index].closed and not (self.penetrable and self.penetrable[index])

    def name(self, index: int) -> str:
        """Of a curve; any other index, as in a `Placement` or a `Span`, is the ground."""
        return self.curves[index].name if 0 <= index < len(self.curves) else "the ground"

    def cut(self, parameters: Sequence[Sequence[float]]) -> Scene:
        """The same separate curves, each cut at its own values of `s`."""
        if not any(map(len, parameters)):
            return self
        pairs = zip(self.curves, parameters, strict=True)
        return replace(self, curves=tuple(curve.cut(each) for curve, each in pairs), apart=True)

    def side(self, index: int) -> int:
        """1 if the normal of this curve points to the right of travel, -1 if to the left."""
        if not self.curves[index].closed:
            return 1
        return 1 if self.outlines[index].anticlockwise == (index == self.enclosure) else -1

    def place(self, points: Complex) -> Placement:
        """Sort points into the regions, their walls and the rest."""
        if self.has_separate_curves:
            return place_apart(self.outlines, self.enclosure, points)
        return place_among(self.arrangement, self._network, points)

    def distance(self, index: int, point: complex) -> float:
        """From a point to one curve."""
        outline = self.outlines[index]
        return float(feet(outline, np.array([point - outline.curve.origin])).distance[0])

    def validate(self) -> None:
        """Refuse curves that fold back, graze, overlap, or lie where no wave can reach them."""
        if not self.has_separate_curves:
            _ = self.arrangement
            return
        for outline in self.outlines:
            check_simple(outline)
        samples = np.array([each.points[0] + each.curve.origin for each in self.outlines])
        for index, outline in enumerate(self.outlines):
            astray = locate(outline, samples).enclosed != (index == self.enclosure)
            astray[index] = False
            if astray.any():
                curve = self.curves[astray.argmax()]
                if index == self.enclosure:
                    raise outside_room(curve, outline.curve)
                raise inside_solid(curve, outline.curve, self.exterior)

    def neighbours(self, within: float | Real) -> list[tuple[int, int]]:
        """Ordered pairs of curves whose boxes are within a distance, which may vary by first."""
        sizes = np.array([outline.size for outline in self.outlines])
        return near_boxes(self.outlines, within + 1e-8 * sizes)
