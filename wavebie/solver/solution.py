"""What a refinement ends with, and what is expected of it before it starts."""

from __future__ import annotations

from dataclasses import dataclass

from wavebie.estimate.measure import Measurement
from wavebie.methods.expansion import Expansion
from wavebie.methods.transform import Transform
from wavebie.operators.walls import Wall


@dataclass(frozen=True, eq=False)
class Solution:
    """An expansion, the one that checks it, and what they say of its error."""

    primary: Expansion
    check: Expansion
    measurement: Measurement
    solver: str
    advice: str = ""
    """What limits the accuracy, and what to change."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """The first attempt at a case; `seconds` are on one core."""

    transform: Transform
    walls: tuple[Wall, ...]
    solver: str
    seconds: float
    memory: float
