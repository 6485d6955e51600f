"""One result from those of its shots, whose snapshots go straight to their places in it."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial

from wavebie.results.model import Field, Result
from wavebie.results.shots import ShotField, stack
from wavebie.solver.engine import Engine
from wavebie.solver.snapshots import in_memory


def report_shots(engine: Engine, report: Callable[[int, Engine], Result]) -> Result:
    """From `report(shot, engine)`, which gives the ordinary result of one shot."""
    sources, fields = engine.case.problem.sources, list[Field]()

    def allocate(shot: int, shape: tuple[int, ...], dtype: type = float) -> tuple[Field, Field]:
        if not fields:
            fields.extend((engine.options.allocate or in_memory)((len(sources), *shape), dtype))
        return ShotField(fields[0], shot), ShotField(fields[1], shot)

    def progress(shot: int, stage: str, done: int, total: int) -> None:
        engine.options.progress(stage, shot * total + done, len(sources) * total)

    results = []
    for shot in range(len(sources)):
        own = copy(engine)
        own.options = replace(
            engine.options, allocate=partial(allocate, shot), progress=partial(progress, shot)
        )
        results.append(report(shot, own))
    return stack(results, sources, fields)
