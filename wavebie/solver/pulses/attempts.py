"""Carrying out an attempt: two solves, and the measurement of their error."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wavebie.arrays import Real
from wavebie.fields.expansion import Expansion
from wavebie.linear.recursion import solve_orders
from wavebie.planning import heuristics, thresholds
from wavebie.planning.compiling import SNAPSHOT_LOOPS
from wavebie.planning.pulses.frequency import band_of
from wavebie.planning.pulses.laguerre import series_of
from wavebie.planning.pulses.planner import Attempt
from wavebie.planning.pulses.ringing import short_series
from wavebie.planning.setup import Setup
from wavebie.solver.engine import Engine
from wavebie.solver.pulses.series import Ringing, SeriesSolve, stage_name
from wavebie.solver.pulses.snapshots import repays_compiling
from wavebie.solver.pulses.solution import Solution
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.laguerre import Laguerre

# The data's Laguerre coefficients are inspected up to this many times the check's order.
_LOOK_AHEAD = 3


class Attempts:
    """Runs attempts at one case."""

    def __init__(self, setup: Setup, engine: Engine) -> None:
        self._setup, self._engine, self._estimator = setup, engine, engine.estimator(setup)
        self._ringing = Ringing()
        self._solved: Expansion | None = None

    def __call__(self, attempt: Attempt, earlier: Solution | None) -> Solution:
        """The solve of `earlier` is not done again if it is one of the two."""
        if isinstance(attempt.transform, Laguerre):
            primary, _ = self._by_order(attempt, checking=False)
            check, sizes = self._by_order(attempt, checking=True)
            tail_ratio = max(
                heuristics.series_tail_ratio(shot, *series_of(attempt), self._setup.tolerance)
                for shot in sizes.T
            )
        else:
            plan = band_of(attempt)
            done = (
                {(earlier.primary.transform, earlier.primary.counts): earlier.primary}
                if earlier
                else {}
            )
            both = [(plan.interleaved, attempt.check_counts, True), (plan, attempt.counts, False)]
            if short_series(self._setup, plan, self._ringing.stretch):
                both.reverse()  # the solve goes first, to find how long the scene rings
            solved = {
                checking: done.get((each, counts)) or self.by_frequency(attempt, each, checking)
                for each, counts, checking in both
            }
            primary, check = solved[False], solved[True]
            tail_ratio = heuristics.band_tail_ratio(
                self._setup.spectrum, plan, self._setup.tolerance
            )
        if self._measures_compiled(attempt, primary):
            primary, check = (replace(each, compiled=True) for each in (primary, check))
        return Solution(primary, check, self._estimator(primary, check, tail_ratio), attempt.solver)

    def _measures_compiled(self, attempt: Attempt, primary: Expansion) -> bool:
        """Yes if the run loads numba anyway, unless the loop for pixels is still to be compiled."""
        if not (frames := self._setup.outputs.frames):
            return attempt.solver == "iterative"
        loaded = attempt.solver == "iterative" or repays_compiling(primary, frames, self._engine)
        return loaded and not SNAPSHOT_LOOPS.seconds_to_repay()

    def by_frequency(self, attempt: Attempt, plan: Frequencies, checking: bool) -> Expansion:
        solve = SeriesSolve(self._setup, self._engine, attempt, plan, checking, self._solved)
        expansion, self._ringing = solve(self._ringing)
        self._solved = solve.solved
        return expansion

    def _by_order(self, attempt: Attempt, checking: bool) -> tuple[Expansion, Real]:
        """The solve, and the size of the data by order and shot; past `N` too, for a check."""
        series = series_of(attempt)[checking]
        counts = attempt.check_counts if checking else attempt.counts
        problem, discretisation = self._setup.problem, attempt.meshing.discretise(counts)
        stencil_radius = heuristics.laguerre_stencil_radius(discretisation, series)
        further = _LOOK_AHEAD if checking and not problem.is_fundamental else 1
        done = 0

        def advance(orders: int) -> None:
            nonlocal done
            done += orders
            self._engine.advance(stage_name(counts, checking), done, series.N + 1)

        advance(0)
        with np.errstate(all="ignore"):  # an unstable recursion overflows, and measures as infinite
            rhs = discretisation.right_hand_side(replace(series, N=further * series.N))
            unknowns = solve_orders(
                discretisation.equations,
                series.modes(),
                stencil_radius,
                rhs[: series.N + 1],
                advance,
            )
        # The sum in time amplifies errors in the coefficients, so evaluate them to full accuracy.
        expansion = Expansion(discretisation, series, unknowns, thresholds.FINEST)
        if stencil_radius is None and self._setup.case.tolerance is None and not checking:
            expansion = replace(expansion, plain_depth=heuristics.PAPER_DEPTH)
        return expansion, abs(np.atleast_3d(rhs)).max(axis=1, initial=0.0)
