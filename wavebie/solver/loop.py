"""Attempt, measure and decide, until the tolerance is met or is seen not to be."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections import deque
from typing import Generic, TypeVar

from wavebie.planning.costs import Cost
from wavebie.runtime.clock import duration
from wavebie.solver.engine import PRIOR_SECONDS, Engine, OutOfTime

Step = TypeVar("Step")


class Refinement(ABC, Generic[Step]):
    """Work that is done in attempts, and keeps the best of them.

    Seconds are those of the cost model on one core. A `limit` is how many of them the time limit
    leaves, or None if there is no such limit.
    """

    @abstractmethod
    def first(self, limit: float | None) -> list[Step]:
        """The attempts without which there is no answer. They are made whatever the time."""

    @abstractmethod
    def cost(self, step: Step) -> Cost:
        """Of its solves."""

    @abstractmethod
    def run(self, step: Step) -> float:
        """Make an attempt. Returns its seconds, with the measurement of its error."""

    @abstractmethod
    def after(self, step: Step, limit: float | None) -> list[Step]:
        """What follows from the attempt that has just been made."""

    def output_seconds(self, steps: list[Step]) -> float:
        """What the outputs will take once these attempts are made."""
        return 0.0

    def forewarnings(self) -> tuple[str, ...]:
        """What the user is told before the first attempts, since it may be a reason to stop."""
        return ()

    def announcement(self, step: Step, pace: float, limit: float | None) -> str:
        """What the user is told before a further attempt; `pace` is clock time over model time."""
        return ""

    def drop(self, step: Step) -> None:
        """There is no time left for this attempt."""


def refine(work: Refinement[Step], engine: Engine) -> None:
    pace, made = 1 / engine.cores, list[Step]()

    def limit() -> float | None:
        if engine.deadline is None:
            return None
        return engine.seconds_left / pace - work.output_seconds(made)

    first = work.first(None if engine.deadline is None else engine.seconds_left / pace)
    for warning in work.forewarnings():
        engine.options.notify(warning)
    needed = pace * sum(work.cost(step).seconds for step in first)
    if needed > max(engine.seconds_left, PRIOR_SECONDS):
        engine.options.notify(
            f"even a first rough answer may take {duration(needed)}, beyond the time limit"
        )
    began, modelled = time.monotonic(), 0.0
    waiting = deque(first)
    while waiting:
        step, left = waiting.popleft(), limit()
        if len(made) < len(first):
            modelled += work.run(step)
        else:
            try:
                if left is not None and work.cost(step).seconds > left:
                    raise OutOfTime
                if message := work.announcement(step, pace, left):
                    engine.options.notify(message)
                with engine.interruptible(work.output_seconds(made) * pace):
                    modelled += work.run(step)
            except OutOfTime:
                work.drop(step)
                continue
        made.append(step)
        pace = engine.pace(began, modelled)
        waiting.extend(work.after(step, limit()))
