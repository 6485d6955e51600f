"""A scene as a plane graph: edges that meet at vertices, with a region on either side."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from wavebie.arrays import Complex
from wavebie.geometry.curves.curve import Curve
from wavebie.geometry.curves.outline import Outline

SOLID = -1
"""In place of a region: no wave lives on that side."""
OUTER = 0
"""The region of the outer medium."""
GROUND = -1
"""In place of the index of a curve. Along the ground, `s` is `x`."""


@dataclass(frozen=True)
class Span:
    """The stretch of a curve from `s = start` to `s = stop`, in the direction of its edge."""

    curve: int
    start: float
    stop: float

    @property
    def middle(self) -> float:
        return (self.start + self.stop) / 2


@dataclass(frozen=True, eq=False)
class Edge:
    """A stretch with no junction and no change of condition inside it.

    `curve` has the `origin`, the name and the `s` of the first span's curve. It is closed if `ends`
    is None, and else open, from vertex `ends[0]` to vertex `ends[1]`, which may be the same. It has
    one arc, unless it is a whole curve of a network that `is_separate`. `left` and `right` are
    regions or `SOLID`, never both `SOLID`.
    """

    curve: Curve
    ends: tuple[int, int] | None
    left: int
    right: int
    spans: tuple[Span, ...]
    """Every curve that runs along the edge. The first sets its condition and its direction."""

    @cached_property
    def outline(self) -> Outline:
        return Outline.of(self.curve)

    @property
    def two_sided(self) -> bool:
        """Whether a wave lives on both sides."""
        return SOLID not in (self.left, self.right)


@dataclass(frozen=True, eq=False)
class Network:
    """A region is all that one medium fills, and need not be connected."""

    reference: complex
    """The scene's reference point."""
    vertices: Complex
    """Relative to `reference`."""
    edges: tuple[Edge, ...]
    regions: tuple[int | None, ...]
    """For each region the curve whose `inside` it is; None for `OUTER`, which comes first."""
    ground: float | None = None
    """The height of the ground. Its edges run towards +x, so the wave is on their left."""

    @cached_property
    def is_separate(self) -> bool:
        """Whether there are edges, no two of their ends meet, and they bound one unmirrored region.

        No edge then acts on another but through the plain kernel.
        """
        ends = [vertex for edge in self.edges for vertex in edge.ends or ()]
        alone = self.ground is None and len(self.regions) == 1
        return bool(self.edges) and alone and len(set(ends)) == len(ends)
