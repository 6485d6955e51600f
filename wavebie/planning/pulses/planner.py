"""What the loop needs of a method: a first attempt, its cost, and what to try after it."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

from wavebie.geometry.fits.roughness import thin_tip
from wavebie.planning import thresholds
from wavebie.planning.costs import Cost
from wavebie.planning.errors import Errors, Stop
from wavebie.planning.meshing import Meshing
from wavebie.planning.setup import Setup
from wavebie.synthesis.transform import Transform


@dataclass(frozen=True, eq=False)
class Attempt:
    """A solve and its check, with what the attempts before them have taught."""

    transform: Transform
    check_transform: Transform
    meshing: Meshing
    level: float
    """The steps up the meshing of the coarser of the two."""
    counts: tuple[int, ...]
    check_counts: tuple[int, ...]
    solver: str = "dense"
    accuracy: float = thresholds.FINEST
    """What the transform was planned for, relative to the field on the walls."""
    stretch: float = 1.0
    """A factor on the period."""
    history: tuple[tuple[float, float], ...] = ()
    """The factor on the nodes and the error, of the attempts since the transform last changed."""
    wrapped: float = math.inf
    """The error for which the damping was last raised."""
    stalls: int = 0
    number: int = 1
    allowance: float = math.inf
    """Seconds of the cost model that are left for this attempt and those after it."""


class Planner(ABC):
    """Makes attempts, and runs none. `fits` says whether there is the memory for a cost.

    A `limit` is in seconds of the cost model. It takes the place of the solver's own patience.
    """

    most_attempts: int
    too_large: str
    """The cure for a first attempt that does not fit in memory."""

    def __init__(self, setup: Setup, fits: Callable[[Cost], bool]) -> None:
        self.setup, self.fits = setup, fits

    def cure(self) -> str:
        """`too_large`, after the place that is likely to blame."""
        tips = filter(None, map(thin_tip, self.setup.problem.scene.curves))
        return f"{tip}. Otherwise {self.too_large}" if (tip := next(tips, None)) else self.too_large

    @abstractmethod
    def first(self, limit: float | None = None) -> Attempt: ...

    @abstractmethod
    def cost(self, attempt: Attempt) -> Cost: ...

    @abstractmethod
    def describe(self, attempt: Attempt) -> str:
        """The attempt's size, for a message."""

    @abstractmethod
    def expect(self, attempt: Attempt, errors: Errors, following: Attempt) -> Errors:
        """The errors that `following` is likely to have, given those of `attempt`."""

    @abstractmethod
    def _improve(self, attempt: Attempt, errors: Errors, seconds: float) -> Attempt | Stop:
        """An attempt that mends the largest error, within so many seconds if it can be."""

    def decide(self, attempt: Attempt, errors: Errors, limit: float | None) -> Attempt | Stop:
        """What follows an attempt that had these errors."""
        if errors.total <= thresholds.MET * self.setup.tolerance:
            return Stop.MET
        if attempt.number >= self.most_attempts:
            return Stop.PATIENCE
        left = attempt.allowance - self.cost(attempt).seconds
        spent = replace(attempt, number=attempt.number + 1, allowance=left)
        seconds = min(left, math.inf if limit is None else limit)
        following = self._improve(spent, errors, seconds)
        if isinstance(following, Stop):
            return following
        cost = self.cost(following)
        if not self.fits(cost):
            return Stop.MEMORY
        if cost.seconds > following.allowance:
            return Stop.PATIENCE
        return Stop.TIME_LIMIT if cost.seconds > seconds else following

    def _affordable(self, attempt: Attempt, seconds: float) -> bool:
        cost = self.cost(attempt)
        return self.fits(cost) and cost.seconds <= seconds

    def _patient(self, first: Attempt, factor: float, limit: float | None) -> Attempt:
        patience = max(thresholds.REFINEMENT_SECONDS, factor * self.cost(first).seconds)
        return replace(first, allowance=patience if limit is None else math.inf)

    def _expected_space(self, attempt: Attempt, errors: Errors, following: Attempt) -> float:
        """Most curves gain a factor of five or more from each step of their meshing."""
        return errors.space * 0.2 ** max(following.level - attempt.level, 0)
