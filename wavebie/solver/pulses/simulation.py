"""A case in time: one attempt after another, of which the best is kept."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from wavebie.case.model import Case
from wavebie.errors import CaseError
from wavebie.fields.discretisation import Discretisation
from wavebie.fields.ground import is_cut_short
from wavebie.planning import costs, thresholds
from wavebie.planning.errors import Errors, Stop
from wavebie.planning.pulses.frequency import FrequencyPlanner
from wavebie.planning.pulses.laguerre import LaguerrePlanner
from wavebie.planning.pulses.outlook import Outlook, outlook
from wavebie.planning.pulses.planner import Attempt, Planner
from wavebie.planning.setup import Setup
from wavebie.results.model import Result
from wavebie.runtime.clock import duration
from wavebie.solver import records
from wavebie.solver.advice import OTHER_OUTPUTS
from wavebie.solver.engine import Engine
from wavebie.solver.pulses.advice import advice
from wavebie.solver.pulses.attempts import Attempts
from wavebie.solver.pulses.pilot import pilot_errors
from wavebie.solver.pulses.report import report
from wavebie.solver.pulses.solution import Solution
from wavebie.solver.restore import expansions_of
from wavebie.solver.simulation import Prospect, ShotReport, Simulation
from wavebie.synthesis.frequency import Frequencies

_WORTH_STOPPING = 3.0  # seconds of the cost model; before a longer solve, notes are told at once
_CLEAR_MISS = 10.0  # times the tolerance


class PulseSimulation(Simulation[Attempt]):
    value_bytes, axis = 8, "times"
    set_up = staticmethod(Setup.of)

    def __init__(self, case: Case, engine: Engine) -> None:
        super().__init__(case, engine)
        kind = LaguerrePlanner if case.method == "laguerre" else FrequencyPlanner
        self._planner: Planner = kind(self.setup, engine.fits)
        self._made: list[tuple[Attempt, Errors]] = []
        self._latest: Solution | None = None
        self._stop: Stop | None = None
        self._first: Attempt
        self._best: Solution

    def first(self, limit: float | None) -> list[Attempt]:
        planner = self._planner
        self._first = first = planner.first(limit)
        self.engine.require(self.cost(first), planner.describe(first), planner.cure())
        return [first]

    def cost(self, step: Attempt) -> costs.Cost:
        return self._planner.cost(step)

    def run(self, step: Attempt) -> float:
        self._latest = latest = self._attempts(step, self._latest)
        if not (self._made and self._best.measurement.total < latest.measurement.total):
            self._best = latest
        self._made.append((step, latest.measurement.errors))
        return self._seconds(step)

    def after(self, step: Attempt, limit: float | None) -> list[Attempt]:
        following = self._planner.decide(*self._made[-1], limit)
        if isinstance(following, Attempt):
            return [following]
        self._stop = following
        return []

    def drop(self, step: Attempt) -> None:
        self._stop = Stop.TIME_LIMIT

    def output_seconds(self, steps: list[Attempt]) -> float:
        return sum(costs.outputs(self.setup, sum(a.counts), a.transform) for a in steps[-1:])

    def forewarnings(self) -> tuple[str, ...]:
        notes = self.setup.notes if self.cost(self._first).seconds > _WORTH_STOPPING else ()
        return (*notes, self._outlook.warning) if self._outlook else notes

    def announcement(self, step: Attempt, pace: float, limit: float | None) -> str:
        expected = self._planner.expect(*self._made[-1], step)
        seconds = sum(self._seconds(each) for each, _ in self._course(step, expected, limit))
        seconds += self.output_seconds([self._made[-1][0]])
        error, tolerance = self._best.measurement.errors.total, self.setup.tolerance
        return (
            f"refining: the estimated error is {error:.1e} so far, "
            f"{'above' if error > tolerance else 'too near'} the tolerance {tolerance:g}; next is "
            f"{self._planner.describe(step)}, with about {duration(seconds * pace)} to come"
        )

    def solver_of(self, step: Attempt) -> str:
        return step.solver

    def finest(self, steps: list[Attempt]) -> Discretisation:
        return steps[-1].meshing.discretise(steps[-1].counts)

    def resolution(self, steps: list[Attempt]) -> dict[str, Any]:
        return records.describe(steps[-1].transform, steps[-1].counts, steps[-1].solver)

    def foresee(self, waiting: list[Attempt]) -> Prospect[Attempt]:
        """The errors come from the rates that were seen, or else from a few frequencies."""
        planner, tolerance = self._planner, self.setup.tolerance
        rest, known = list[tuple[Attempt, Errors]](), True
        for step in waiting:
            errors = (
                planner.expect(*self._made[-1], step)
                if self._made
                else pilot_errors(planner, self._attempts, step)
            )
            known, met = errors is not None, Errors(thresholds.NODE_TARGET * tolerance, 0)
            rest = list(self._course(step, errors or met, None))
        to_come = [self._seconds(step) for step, _ in rest]
        # The next attempt is sure to be made, and those after it are not. With no trial, the solver
        # may go on until its patience ends.
        patience = 0.0 if known or not self._can_refine() else self._first.allowance
        seconds = sum(to_come[:1]), sum(to_come), sum(to_come) + patience
        error = min(errors.total for _, errors in self._made + rest) if known else None
        foreseen = None if error and error <= tolerance else self._outlook
        warnings = (foreseen.warning,) if foreseen else ()
        return Prospect([step for step, _ in rest], seconds, error, warnings)

    def restore(self, result: Result) -> None:
        problem, outputs = self.setup.problem, self.setup.outputs
        primary, check = expansions_of(result, problem)
        transform = primary.transform
        wanted = [outputs.times] * bool(len(outputs.receivers))
        wanted += [outputs.frames.times] if outputs.frames else []
        latest = max((float(times.max()) for times in wanted), default=transform.end)
        slack = 1e-12 * abs(transform.end)
        # A Laguerre series holds for all time, but a layer on the ground ends at the last front.
        cut_short = is_cut_short(problem, primary.discretisation.ground_span)
        if (cut_short or isinstance(transform, Frequencies)) and latest > transform.end + slack:
            raise CaseError(
                f"the densities hold the wave up to t = {transform.end:.10g}, and "
                f"t = {latest:.10g} is asked for; solve again with a later end"
            )
        self.setup = setup = replace(self.setup, end=max(latest, transform.end))
        measurement = replace(
            self.engine.estimator(setup)(primary, check, result.expansion["surprise"]),
            aliasing=result.expansion["data_error"],
            floor=result.expansion["floor"],
        )
        met = result.error_estimate <= setup.tolerance and result.tolerance is not None
        limit = OTHER_OUTPUTS if met else result.expansion["advice"]
        self._best = Solution(primary, check, measurement, result.expansion["solver"], limit)

    def reporter(self) -> ShotReport:
        setup, best = self.setup, self._best
        if self._stop:
            meshing = self._first.meshing
            fixed = (n for n, M in zip(meshing.wanted, setup.case.M, strict=True) if M)
            wanted = max(fixed, default=0.0) * meshing.step
            cure = self._outlook.cure if self._outlook else None
            best = replace(best, advice=advice(setup, best, wanted, self._stop, cure))
        text, shots = records.filled_case(setup, best), best.shots
        return lambda shot, engine: report(setup.shots[shot], shots[shot], engine, text)

    @cached_property
    def _attempts(self) -> Attempts:
        return Attempts(self.setup, self.engine)

    @cached_property
    def _outlook(self) -> Outlook | None:
        return outlook(self._planner, self._first)

    def _seconds(self, step: Attempt) -> float:
        """The two solves and the measurement of their error."""
        nodes = sum(step.counts) + sum(step.check_counts)
        return self.cost(step).seconds + costs.measuring(self.setup, nodes, step.transform)

    def _course(
        self, step: Attempt, errors: Errors, limit: float | None
    ) -> Iterator[tuple[Attempt, Errors]]:
        """This attempt and those that are likely to follow, each with its likely errors."""
        while True:
            yield step, errors
            limit = None if limit is None else limit - self._seconds(step)
            following = self._planner.decide(step, errors, limit)
            if isinstance(following, Stop):
                return
            step, errors = following, self._planner.expect(step, errors, following)

    def _can_refine(self) -> bool:
        """Not if the case fixes its resolution, or if nothing finer fits in memory."""
        missed = _CLEAR_MISS * self.setup.tolerance
        following = (
            self._planner.decide(self._first, errors, None)
            for errors in (Errors(missed, 0), Errors(0, missed))
        )
        return any(isinstance(each, Attempt) for each in following)
