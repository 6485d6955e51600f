"""What a solve, a forecast and an evaluation need of a case of pulses or of tones."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Generic, NamedTuple

from wavebie.case.model import Case
from wavebie.fields.discretisation import Discretisation
from wavebie.planning.costs import Cost
from wavebie.planning.setup import Setup
from wavebie.results.model import Result
from wavebie.solver.engine import Engine
from wavebie.solver.loop import Refinement, Step

_COPIES = 5.5  # of the values at receivers and directions, that are in memory together

ShotReport = Callable[[int, Engine], Result]
"""The result of one shot, whose snapshots go where that engine says."""


class Prospect(NamedTuple, Generic[Step]):
    """The attempts that a forecast has not made, and expects."""

    steps: list[Step]
    seconds: tuple[float, float, float]
    """The least, the likely and the most."""
    error: float | None
    """The estimate that the solve is likely to end with; None if nothing could be tried."""
    warnings: tuple[str, ...] = ()


class Simulation(Refinement[Step]):
    """One case on one engine. Making it checks the case, and sets memory aside for the outputs."""

    value_bytes: ClassVar[int]
    """Of one value of a field."""
    axis: ClassVar[str]
    """What the outputs are counted in, for a message."""

    def __init__(self, case: Case, engine: Engine) -> None:
        self.setup, self.engine = self.set_up(case), engine
        outputs, each = self.setup.outputs, self.value_bytes * len(self.setup.shots)
        places = len(outputs.receivers) + (0 if case.far_field is None else len(case.far_field))
        engine.reserved = _COPIES * each * places * len(outputs.times)
        cure = f"ask for fewer receivers or {self.axis}"
        if outputs.frames and engine.options.allocate is None:
            engine.reserved += 2 * each * math.prod(outputs.frames.shape)
            cure = f"ask for fewer pixels or {self.axis}, write the snapshots straight to a file"
        engine.require(Cost(0, 0), "wavebie with these outputs", cure)

    @staticmethod
    @abstractmethod
    def set_up(case: Case) -> Setup: ...

    @abstractmethod
    def solver_of(self, step: Step) -> str: ...

    @abstractmethod
    def finest(self, steps: list[Step]) -> Discretisation:
        """The nodes that these attempts end with, at the highest frequency."""

    @abstractmethod
    def resolution(self, steps: list[Step]) -> dict[str, Any]:
        """What `Result.resolution` would be after these attempts."""

    @abstractmethod
    def foresee(self, waiting: list[Step]) -> Prospect[Step]:
        """From these attempts on, given those that were made."""

    @abstractmethod
    def restore(self, result: Result) -> None:
        """Take the solves that a result holds in place of any attempt, and measure their error."""

    @abstractmethod
    def reporter(self) -> ShotReport:
        """For the best that there is."""
