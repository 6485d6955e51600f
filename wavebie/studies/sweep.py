"""Solves a case at several resolutions, and compares the runs with the best answer known."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wavebie.arrays import Real, to_complex, to_pairs
from wavebie.case.load import load_case
from wavebie.case.model import Case
from wavebie.errors import InputError, SolveError
from wavebie.planning.setup import Setup
from wavebie.results.model import Result
from wavebie.solver.engine import Options
from wavebie.solver.run import first_attempt, solve
from wavebie.studies import exact
from wavebie.studies.ladder import Ladder, Rung, label
from wavebie.studies.model import Run, Study
from wavebie.studies.region import sample_region

_USELESS = 0.1  # an estimate that vouches for not even one digit


@dataclass(frozen=True, eq=False)
class ConvergenceSweep:
    """A case for each rung. Their receivers are the case's own, and then the region's samples."""

    case: Case
    ladder: Ladder
    cases: tuple[Case, ...]
    times: Real
    cell_area: float

    @classmethod
    def plan(
        cls,
        source: str | os.PathLike[str] | Mapping[str, Any],
        settings: Sequence[str],
        lists: Mapping[str, Sequence[float]],
    ) -> ConvergenceSweep:
        """Load every case, so that a bad value is found before anything is solved."""
        case = load_case(source, settings)
        if case.harmonic is not None:
            raise InputError(
                "a convergence sweep is for a case in time, and this one has steady tones; solve "
                "it with each --set tolerance=..., and read /errors/estimate in the results"
            )
        if case.problem.in_turn:
            raise InputError(
                "a convergence sweep is for one field, and this case has one for each shot; add "
                "--set shots=together, or keep one source"
            )
        if not (case.problem.scene.curves or case.problem.ground):
            raise InputError(
                "a convergence sweep compares scattered fields, and nothing in this scene "
                "scatters; add a curve or a ground"
            )
        ladder = Ladder.of(case, lists)
        times = Setup.of(case).outputs.times
        samples, area = sample_region(case.problem.scene)
        points = np.vstack([case.receivers, to_pairs(samples)])
        cases = []
        for rung in ladder.rungs:
            changed = load_case(source, [*settings, *(f"{k}={v!r}" for k, v in rung.items())])
            _check_rung(changed, ladder)
            cases.append(replace(changed, receivers=points, time=times, snapshots=None))
        return cls(case, ladder, tuple(cases), times, area)

    def run(self, options: Options = Options()) -> Study:  # noqa: B008 (it is frozen)
        """Solve and compare. A run that overflows is left out, unless all do."""
        first_attempt(self.cases[-1], options)  # the finest is the first to lack memory
        solved, notes = [], list(self.case.notes)
        for rung, case in zip(self.ladder.rungs, self.cases, strict=True):
            try:
                solved.append((rung, solve(case, _labelled(options, label(rung)))))
            except SolveError as error:
                notes.append(f"{label(rung)} is left out: {error}")
        if not solved:
            raise SolveError("\n".join(notes))
        finest = self._finest(solved)
        truth = self._exact(finest)
        runs = []
        for rung, result in solved:
            if truth is None:
                reference = None if result is finest else self._values(finest)
            else:
                reference = self._exact(result) if self.case.problem.is_fundamental else truth
            runs.append(self._compare(rung, result, reference))
            if not (result.within_tolerance or self.ladder.fixes_resolution):
                notes.append(f"{label(rung)}: {result.warnings[-1]}")
        if truth is None and self.ladder.fixes_resolution and finest.error_estimate > _USELESS:
            notes.append(
                f"the finest run is a poor reference: its own estimated error is "
                f"{finest.error_estimate:.1e}; solve the case at that resolution to see why"
            )
        own = len(self.case.receivers)
        best = self._values(finest) if truth is None else truth
        return Study(
            title=self.case.title,
            ladder=self.ladder,
            runs=tuple(runs),
            by_order=self.case.problem.is_fundamental,
            steps=np.arange(float(len(best))) if self.case.problem.is_fundamental else self.times,
            receivers=self.case.receivers,
            reference=best[:, :own],
            reference_norm=float(self._norms(best).max()),
            exact=truth is not None,
            warnings=tuple(notes),
        )

    def _finest(self, solved: list[tuple[Rung, Result]]) -> Result:
        """The last run; among several values of `kappa`, the last with the least error."""
        last = {rung.get("kappa"): result for rung, result in solved}
        return min(last.values(), key=lambda result: result.error_estimate)

    def _values(self, result: Result) -> Real:
        assert result.receivers is not None
        if not self.case.problem.is_fundamental:
            return result.receivers.scattered
        assert result.receivers.coefficients is not None
        return result.receivers.coefficients

    def _exact(self, result: Result) -> Real | None:
        problem, points = self.case.problem, to_complex(self.cases[0].receivers)
        if (source := exact.hidden_source(problem)) is None:
            return None
        if source.signal is not None:
            return exact.point_source_field(source, problem.c, self.times, points)
        gamma, N = result.resolution["kappa"] / problem.c, result.resolution["N"]
        return exact.fundamental_sequence(source, gamma, N, points)

    def _norms(self, values: Real) -> Real:
        """The L2 norm over the region, for each order or time."""
        squares = values[:, len(self.case.receivers) :] ** 2
        return np.sqrt(self.cell_area * squares.sum(axis=1))

    def _compare(self, rung: Rung, result: Result, reference: Real | None) -> Run:
        values, own = self._values(result), len(self.case.receivers)
        run = Run(
            rung,
            result.resolution["nodes"],
            values[:, :own].copy(),
            result.error_estimate,
            result.within_tolerance,
        )
        if reference is None:
            return run
        common = min(len(values), len(reference))
        with np.errstate(over="ignore"):  # an unstable run's error is infinite
            error = abs(values[:common] - reference[:common])
            relative = error / (abs(reference).max() or 1)
            return replace(
                run,
                receiver_error=float(relative[:, :own].max()) if own else None,
                max_error=float(relative.max()),
                l2_errors=self._norms(error),
            )


def _check_rung(case: Case, ladder: Ladder) -> None:
    """Refuse a sweep whose runs would be all alike, or could not be compared."""
    if case.method == "frequency" and {"kappa", "N"} & set(ladder.values):
        raise InputError("only the Laguerre method has kappa and N; add --set method=laguerre")
    fixed_in_time = case.frequencies or (case.kappa is not None and case.N is not None)
    if ladder.varies("tolerance") and fixed_in_time and all(case.M):
        raise InputError.about_options(
            "the resolution is fixed, so the tolerance would change nothing; sweep {M} instead, "
            "or free it with --set M=null"
        )
    inexact = case.problem.is_fundamental and exact.hidden_source(case.problem) is None
    if inexact and (case.kappa is None or ladder.varies("kappa")):
        raise InputError.about_options(
            "coefficients for different kappa cannot be compared; give one {kappa}"
        )


def _labelled(options: Options, name: str) -> Options:
    def progress(stage: str, done: int, total: int) -> None:
        options.progress(f"{name}: {stage}", done, total)

    return replace(options, progress=progress)
