"""One result from those of its shots, whose snapshots go straight to their places in it."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

from wavebie.results.model import Field, Result
from wavebie.results.shots import ShotField, stack
from wavebie.solver.simulation import Simulation
from wavebie.solver.snapshots import in_memory


def report(work: Simulation[Any]) -> Result:
    engine, of_shot = work.engine, work.reporter()
    if not engine.case.problem.in_turn:
        return of_shot(0, engine)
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
        results.append(of_shot(shot, own))
    return stack(results, sources, fields)
