"""The Laguerre method, with whichever of `κ`, `N` and `M` are free refined to the tolerance."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebie.errors import CaseError
from wavebie.estimate.measure import Measurement
from wavebie.linear.recursion import solve_orders
from wavebie.methods.expansion import Expansion
from wavebie.methods.laguerre import Laguerre
from wavebie.methods.right_hand_side import right_hand_side
from wavebie.resolution import costs, heuristics
from wavebie.resolution.meshing import Meshing
from wavebie.resolution.setup import Setup
from wavebie.solver.advice import OTHER_METHOD, laguerre_advice, stiffness_advice
from wavebie.solver.engine import Engine
from wavebie.solver.solution import Forecast, Solution

_MOST_ATTEMPTS = 8


@dataclass(frozen=True, eq=False)
class _Attempt:
    """A solve, and its check with a longer series on more nodes."""

    series: Laguerre
    longer: Laguerre
    meshing: Meshing
    level: float
    counts: tuple[int, ...]
    check_counts: tuple[int, ...]


class LaguerreRefinement:
    """Lengthens the series or adds nodes, whichever the measured error asks for."""

    def __init__(self, setup: Setup, engine: Engine) -> None:
        self._setup, self._engine, self._estimator = setup, engine, engine.estimator(setup)
        self._first = first = self._attempt(heuristics.laguerre(setup), 0)
        if self._cost(first).seconds > heuristics.CONSOLATION and all(setup.case.M):
            # A long check of a recursion that has no digits left would tell nothing new.
            stiffness = heuristics.laguerre_stiffness(
                first.series, first.meshing.walls(first.counts), setup.problem.c
            )
            if stiffness > heuristics.LAGUERRE_HOPELESS:
                raise CaseError(stiffness_advice(stiffness, first.counts))
        engine.require(
            self._cost(first),
            f"the Laguerre method with N = {first.series.N:,} (checked on "
            f"{sum(first.check_counts):,} nodes, as N and kappa need)",
            f"lower N, kappa or M, shorten the run, {OTHER_METHOD}",
        )

    def forecast(self) -> Forecast:
        first, cost = self._first, self._cost(self._first)
        walls = first.meshing.walls(first.counts)
        return Forecast(
            first.series, walls, "dense", cost.seconds, cost.memory() + self._engine.reserved
        )

    def run(self) -> Solution:
        attempt = self._first
        allowance = max(heuristics.PATIENCE, 4 * self._cost(attempt).seconds)
        best = self._solve(attempt)
        found, failures = best.measurement, 0
        for _ in range(_MOST_ATTEMPTS):
            following = self._improve(attempt, found)
            if following is None:
                break
            attempt, cost = following, self._cost(following)
            allowance -= cost.seconds
            if allowance < 0 or not self._engine.fits(cost):
                break
            latest = self._solve(attempt)
            failures += 0.1 > latest.measurement.total > 0.8 * found.total
            found = latest.measurement
            if found.total < best.measurement.total:
                best = latest
            if failures == 2:
                break
        return replace(best, advice=laguerre_advice(self._setup.case, best))

    def _attempt(self, series: Laguerre, level: float) -> _Attempt:
        setup, longer = self._setup, series
        if not setup.problem.is_fundamental:
            longer = replace(series, N=heuristics.longer_series(series.N))
        meshing = Meshing(setup, heuristics.laguerre_demand(setup, series))
        spacing = heuristics.laguerre_spacing(longer, setup.problem.c)
        check_counts = meshing.spaced(meshing.check_counts(level + 1), spacing)
        return _Attempt(series, longer, meshing, level, meshing.counts(level), check_counts)

    def _cost(self, attempt: _Attempt) -> costs.Cost:
        problem = self._setup.problem
        check = costs.laguerre(problem, attempt.check_counts, attempt.longer.N)
        own = costs.laguerre(problem, attempt.counts, attempt.series.N)
        return replace(check, seconds=check.seconds + own.seconds)

    def _solve(self, attempt: _Attempt) -> Solution:
        primary, _ = self._expand(attempt, checking=False)
        check, sizes = self._expand(attempt, checking=True)
        # The later partial sums say nothing of data whose coefficients rise again beyond them.
        seen = sizes[attempt.series.N : attempt.longer.N + 1].max()
        beyond = sizes[attempt.longer.N + 1 :].max(initial=0.0)
        floor = 1e-3 * self._setup.tolerance * sizes.max()
        measurement = replace(
            self._estimator(primary, check),
            tail_ratio=max(1.0, beyond / max(seen, floor)) if floor > 0 else 1.0,
        )
        return Solution(primary, check, measurement, "dense")

    def _expand(self, attempt: _Attempt, checking: bool) -> tuple[Expansion, np.ndarray]:
        """The solve, and the size of the data's coefficients, which go on past `N` for a check."""
        series = attempt.longer if checking else attempt.series
        counts = attempt.check_counts if checking else attempt.counts
        problem, walls = self._setup.problem, attempt.meshing.walls(counts)
        plain = all(wall.grid.curve.periodic and not wall.grid.arcs[0].warp for wall in walls)
        reach = heuristics.laguerre_reach(problem.scene, series, problem.c, plain)
        further = checking and not problem.is_fundamental
        done, stage = 0, f"{'checking' if checking else 'solving'} on {sum(counts)} nodes"

        def advance(orders: int) -> None:
            nonlocal done
            done += orders
            self._engine.options.progress(stage, done, series.N + 1)

        advance(0)
        with np.errstate(all="ignore"):  # an unstable recursion overflows, and measures as infinite
            rhs = right_hand_side(
                problem, walls, replace(series, N=series.N * (3 if further else 1))
            )
            unknowns = solve_orders(
                walls, series.modes(problem.c), reach, rhs[: series.N + 1], advance
            )
        # The sum in time multiplies the errors of the coefficients, so they get every digit.
        expansion = Expansion(problem, walls, series, unknowns, heuristics.FINEST)
        if reach is None and self._setup.case.tolerance is None and not checking:
            expansion = replace(expansion, plain_depth=heuristics.PAPER_DEPTH)
        return expansion, abs(rhs).max(axis=1)

    def _improve(self, attempt: _Attempt, found: Measurement) -> _Attempt | None:
        case, tolerance, series = self._setup.case, self._setup.tolerance, attempt.series
        if found.total <= 0.9 * tolerance:
            return None
        # A recursion that is losing its footing also spoils the later partial sums.
        finer = not all(case.M) and found.space > min(0.3 * tolerance, found.time) / 10
        longer = case.N is None and found.time > max(0.45 * tolerance, found.space)
        if not (finer or longer):
            return None
        if longer:
            series = replace(series, N=math.ceil(1.4 * series.N))
        return self._attempt(
            series, attempt.level + (finer and not (longer and found.space < tolerance / 3))
        )
