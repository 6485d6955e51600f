"""Solve a case, say what solving it would take, or evaluate a solved one."""

from __future__ import annotations

import time
from typing import Any

from wavebie.case.model import Case
from wavebie.planning.setup import Setup
from wavebie.results.model import Result
from wavebie.runtime.speed import slowdown
from wavebie.solver import forecast as forecasting
from wavebie.solver.engine import DEFAULTS, Engine, Options
from wavebie.solver.loop import refine
from wavebie.solver.pulses.simulation import PulseSimulation
from wavebie.solver.report import report
from wavebie.solver.simulation import Simulation


def kind_of(case: Case) -> type[Simulation[Any]]:
    if case.harmonic is None:
        return PulseSimulation
    from wavebie.solver.tones.simulation import ToneSimulation  # a case in time is spared this

    return ToneSimulation


def solve(case: Case, options: Options = DEFAULTS) -> Result:
    """The outputs of a case, with their measured error. A missed tolerance raises nothing."""
    with Engine.open(case, options) as engine:
        work = kind_of(case)(case, engine)
        refine(work, engine)
        return report(work)


def evaluate(result: Result, case: Case, options: Options = DEFAULTS) -> Result:
    """The outputs of `case`, which comes from `changed_case`, with their error measured anew."""
    with Engine.open(case, options) as engine:
        work = kind_of(case)(case, engine)
        work.restore(result)
        return report(work)


def forecast(case: Case, options: Options = DEFAULTS) -> tuple[Setup, forecasting.Forecast]:
    """All that a solve is likely to do, at this machine's speed. It takes a few seconds at most."""
    with Engine.open(case, options) as engine:
        slowdown()  # measured once, and not as part of the trial
        began = time.process_time()
        work = kind_of(case)(case, engine)
        return work.setup, forecasting.forecast(work, began)


def planned(case: Case, options: Options = DEFAULTS) -> tuple[Simulation[Any], list[Any]]:
    """Check a case as a solve would, and plan its first attempts. Nothing is solved."""
    work = kind_of(case)(case, Engine(case, options))
    return work, work.first(None)


def first_attempt(case: Case, options: Options = DEFAULTS) -> Any:
    """The first of those; a case in time has no other."""
    return planned(case, options)[1][0]
