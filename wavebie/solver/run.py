"""Solve a case, or say what solving it would take."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import TYPE_CHECKING

from wavebie.case.model import Case
from wavebie.resolution.setup import Setup
from wavebie.results.model import Result
from wavebie.runtime.speed import slowdown
from wavebie.solver import forecast as forecasting
from wavebie.solver.engine import DEFAULTS, Engine, Options
from wavebie.solver.forecast import Forecast
from wavebie.solver.frequency_planner import FrequencyPlanner
from wavebie.solver.laguerre_planner import LaguerrePlanner
from wavebie.solver.loop import refine
from wavebie.solver.planner import Attempt, Planner
from wavebie.solver.report import report, reserve_outputs

if TYPE_CHECKING:
    from wavebie.solver.tones.forecast import ToneForecast


def solve(case: Case, options: Options = DEFAULTS) -> Result:
    """The outputs of a case, with their measured error. A missed tolerance raises nothing."""
    with Engine.open(case, options) as engine:
        if case.harmonic is not None:
            from wavebie.solver.tones import loop  # a small case in time is spared the import

            return loop.solve(case, engine)
        planner = _planner(case, engine)
        return report(planner.setup, refine(planner, engine), engine)


def first_attempt(case: Case, options: Options = DEFAULTS) -> Attempt:
    """Check a case as a solve would, and plan its first attempt. Nothing is solved."""
    engine = Engine(case, options)
    return _first(_planner(case, engine), engine)


def forecast(case: Case, options: Options = DEFAULTS) -> tuple[Setup, Forecast | ToneForecast]:
    """The same, with all that is likely to follow, at this machine's speed.

    It solves for a few seconds at most.
    """
    with Engine.open(case, options) as engine:
        factor = slowdown()
        setup, modelled = _modelled(case, engine)
    least, most = (factor * seconds for seconds in modelled.seconds_range)
    return setup, replace(modelled, seconds=factor * modelled.seconds, seconds_range=(least, most))


def _modelled(case: Case, engine: Engine) -> tuple[Setup, Forecast | ToneForecast]:
    """The forecast in seconds of the cost model."""
    if case.harmonic is not None:
        from wavebie.solver.tones import forecast as of_tones

        return of_tones.forecast(case, engine)
    began, planner = time.process_time(), _planner(case, engine)
    return planner.setup, forecasting.forecast(planner, engine, _first(planner, engine), began)


def _planner(case: Case, engine: Engine) -> Planner:
    setup = Setup.of(case)
    reserve_outputs(setup, engine)
    return (LaguerrePlanner if case.method == "laguerre" else FrequencyPlanner)(setup, engine.fits)


def _first(planner: Planner, engine: Engine) -> Attempt:
    first = planner.first()
    engine.require(planner.cost(first), planner.describe(first), planner.cure())
    return first
