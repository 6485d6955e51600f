"""The mathematical problem, with no word on how to solve it or what to record."""

from dataclasses import dataclass

from wavebie.geometry.scene import Scene
from wavebie.physics.boundary import Condition, SourceTrace
from wavebie.physics.sources import PointSource, Source


@dataclass(frozen=True)
class Problem:
    """`u_tt / c² = Δu + sources` in the scene's region, with one condition for each curve."""

    scene: Scene
    conditions: tuple[Condition, ...]
    sources: tuple[Source, ...] = ()
    c: float = 1.0

    @property
    def point_sources(self) -> list[PointSource]:
        return [source for source in self.sources if isinstance(source, PointSource)]

    @property
    def traces(self) -> list[SourceTrace]:
        """The boundary data that comes from sources beyond the walls."""
        return [each.data for each in self.conditions if isinstance(each.data, SourceTrace)]

    @property
    def singular_points(self) -> list[complex]:
        """Where point sources sit, on either side of the walls."""
        inside = [source.position for source in self.point_sources]
        return list(dict.fromkeys(inside + [trace.position for trace in self.traces]))

    @property
    def is_fundamental(self) -> bool:
        """Whether the fundamental sequence is among the data. It has no useful sum in time."""
        return any(trace.signal is None for trace in self.traces)
