"""Solve a case, or say what solving it would take."""

from __future__ import annotations

from dataclasses import replace

from wavebie.case.model import Case
from wavebie.resolution import costs
from wavebie.resolution.setup import Setup
from wavebie.results.model import Result
from wavebie.solver.engine import DEFAULTS, Engine, Options
from wavebie.solver.refine_frequency import FrequencyRefinement
from wavebie.solver.refine_laguerre import LaguerreRefinement
from wavebie.solver.report import report, reserve_outputs
from wavebie.solver.solution import Forecast


def solve(case: Case, options: Options = DEFAULTS) -> Result:
    """The outputs of a case, with their measured error. A missed tolerance raises nothing."""
    with Engine.open(case, options) as engine:
        setup = Setup.of(case)
        return report(setup, _refinement(setup, engine).run(), engine)


def forecast(case: Case, options: Options = DEFAULTS) -> tuple[Setup, Forecast]:
    """Check a case as a solve would, and plan its first attempt."""
    setup = Setup.of(case)
    first = _refinement(setup, Engine(case, options)).forecast()
    nodes = sum(wall.grid.count for wall in first.walls)
    seconds = first.seconds + costs.evaluation(setup.outputs, nodes, len(first.transform.labels))
    return setup, replace(first, seconds=seconds)


def _refinement(setup: Setup, engine: Engine) -> FrequencyRefinement | LaguerreRefinement:
    reserve_outputs(setup, engine)
    kind = LaguerreRefinement if setup.case.method == "laguerre" else FrequencyRefinement
    return kind(setup, engine)
