"""The error of a solution by cause, and the reasons for which refining it may end."""

from dataclasses import dataclass
from enum import Enum, auto


class Stop(Enum):
    """Why there is no further attempt."""

    MET = auto()
    NO_GAIN = auto()
    NOISE = auto()
    MEMORY = auto()
    PATIENCE = auto()
    TIME_LIMIT = auto()


@dataclass(frozen=True)
class Errors:
    """Relative to the peak of the outputs, as the tolerance is."""

    space: float
    """From the nodes, the evaluation, wrap-around in time and noise."""
    time: float
    """From the end of the band or of the series."""
    rounding: float = 0.0
    """What no comparison of solves can see."""
    data: float = 0.0
    """The part of `space` that comes from what the nodes miss of the boundary data."""
    wraps_around: bool = False
    """Whether much of `space` is there before the wave is."""
    loudness: float = 1.0
    """The peak of the outputs over that of the field on the walls."""
    halving: float = 1.0
    """How many times larger `time` would be with half the band."""
    tail_ratio: float = 1.0
    """How many times stronger the data is beyond the band than at its end."""

    @property
    def total(self) -> float:
        return self.space + self.time + self.rounding
