"""The frequency method, refined until it meets the tolerance or is seen not to."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, replace

from wavebie.errors import CaseError
from wavebie.estimate.measure import Measurement
from wavebie.methods.expansion import Expansion
from wavebie.methods.frequency import Frequencies
from wavebie.resolution import costs, heuristics
from wavebie.resolution.meshing import Meshing
from wavebie.resolution.setup import Setup
from wavebie.solver.advice import frequency_advice
from wavebie.solver.engine import Engine
from wavebie.solver.solution import Forecast, Solution

_MOST_ATTEMPTS = 14
_MOST_GROWTH = 50  # e-folds; far fewer leave no digit above rounding
_SEVERAL = 8  # curves, below which there is no tree to speak of


@dataclass(frozen=True, eq=False)
class _Attempt:
    """A pair of solves. The check is `level` steps up the meshing, and the primary one more."""

    plan: Frequencies
    meshing: Meshing
    level: float
    accuracy: float

    @property
    def counts(self) -> tuple[int, ...]:
        return self.meshing.counts(self.level + 1)

    @property
    def check_counts(self) -> tuple[int, ...]:
        return self.meshing.check_counts(self.level)


class FrequencyRefinement:
    """Finds which of band, damping and nodes limits the accuracy, and improves that."""

    def __init__(self, setup: Setup, engine: Engine) -> None:
        self._setup, self._engine, self._estimator = setup, engine, engine.estimator(setup)
        self._fixed_band = setup.case.frequencies is not None
        self._fixed_nodes = all(setup.case.M)
        self._scales: list[tuple[float, float]] = []
        self._stalls, self._stretch = 0, 1.0
        self._allowance, self._short_of_memory = math.inf, False
        self._solver = "dense"
        self._first = self._choose_solver()
        engine.require(
            self._cost(self._first),
            f"a solve with {sum(max(self._first.counts, self._first.check_counts, key=sum)):,} "
            f"nodes and {self._first.plan.count:,} frequencies",
            "loosen the tolerance, lower the frequency or M, or shorten the run",
        )

    def forecast(self) -> Forecast:
        first, cost = self._first, self._cost(self._first)
        memory = cost.memory(self._engine.threads(cost)) + self._engine.reserved
        return Forecast(
            first.plan, first.meshing.walls(first.counts), self._solver, cost.seconds, memory
        )

    def run(self) -> Solution:
        attempt, best = self._first, None
        seconds = self._cost(attempt).seconds
        self._allowance = max(heuristics.PATIENCE, heuristics.PATIENCE_FACTOR * seconds)
        latest = None
        for _ in range(_MOST_ATTEMPTS):
            self._allowance -= self._cost(attempt).seconds
            latest = self._solve(attempt, latest)
            if best is None or not best.measurement.total < latest.measurement.total:
                best = latest
            if latest.measurement.total <= 0.9 * self._setup.tolerance:
                break
            following = self._improve(attempt, latest.measurement)
            if following is None or not self._affordable(following):
                break
            attempt = following
        assert best is not None
        wanted = max(self._first.meshing.wanted) * self._first.meshing.step
        obstacle = "memory" if self._short_of_memory else "noise" if self._stalls > 1 else "time"
        return replace(best, advice=frequency_advice(self._setup.case, best, wanted, obstacle))

    def _choose_solver(self) -> _Attempt:
        """The first attempt with the solver that fits in memory and is the quicker."""
        asked, tolerance = self._setup.case.solver, self._setup.tolerance
        solvers: list[str] = [asked]
        if asked == "auto":
            solvers = ["dense", "hierarchical"][: 1 + (len(self._setup.case.M) >= _SEVERAL)]
        choices, attempt = [], None
        for solver in solvers:
            self._solver = solver
            attempt = self._attempt(self._plan(tolerance), 0, tolerance, attempt)
            cost = self._cost(attempt)
            choices.append((not self._engine.fits(cost), cost.seconds, self._solver, attempt))
        *_, self._solver, attempt = min(choices)
        return attempt

    def _plan(self, accuracy: float) -> Frequencies:
        setup = self._setup
        if fixed := setup.case.frequencies:
            span = setup.end - setup.origin
            if fixed.period <= span or fixed.damping * span > _MOST_GROWTH:
                raise CaseError(
                    f"the key frequencies cannot cover t = {setup.origin:g} to {setup.end:g}: the "
                    f"period must be longer than that, and damping times that below "
                    f"{_MOST_GROWTH}; change them, or leave the key out"
                )
            return Frequencies(setup.origin, setup.end, **asdict(fixed))
        noisy = self._solver == "hierarchical"
        return heuristics.frequencies(
            setup.spectrum, setup.origin, setup.end, accuracy, noisy, self._stretch
        )

    def _attempt(
        self, plan: Frequencies, level: float, accuracy: float, earlier: _Attempt | None
    ) -> _Attempt:
        setup = self._setup
        wavenumber = heuristics.wavenumber(setup, plan)
        if earlier and wavenumber == heuristics.wavenumber(setup, earlier.plan):
            return _Attempt(plan, earlier.meshing, level, accuracy)
        return _Attempt(plan, Meshing(setup, heuristics.demand(setup, wavenumber)), level, accuracy)

    def _cost_of(self, plan: Frequencies, counts: tuple[int, ...]) -> costs.Cost:
        problem = self._setup.problem
        if self._solver == "dense":
            return costs.dense(problem, counts, plan.count)
        return costs.hierarchical(problem, counts, plan.count, plan.top / problem.c)

    def _cost(self, attempt: _Attempt) -> costs.Cost:
        both = [self._cost_of(attempt.plan, c) for c in (attempt.counts, attempt.check_counts)]
        return replace(max(both, key=costs.Cost.memory), seconds=both[0].seconds + both[1].seconds)

    def _affordable(self, attempt: _Attempt) -> bool:
        cost = self._cost(attempt)
        self._short_of_memory = not self._engine.fits(cost)
        return not self._short_of_memory and cost.seconds <= self._allowance

    def _solve(self, attempt: _Attempt, earlier: Solution | None) -> Solution:
        def expand(plan: Frequencies, counts: tuple[int, ...], stage: str) -> Expansion:
            walls, cost = attempt.meshing.walls(counts), self._cost_of(plan, counts)
            stage = f"{stage} on {sum(counts)} nodes"
            unknowns = self._engine.solve_frequencies(walls, plan, self._solver, cost, stage)
            return Expansion(self._setup.problem, walls, plan, unknowns, attempt.accuracy / 30)

        plan = attempt.plan
        twin = plan.interleaved
        check = earlier.primary if earlier else None
        if check is None or (check.transform, check.counts) != (twin, attempt.check_counts):
            check = expand(twin, attempt.check_counts, "checking")
        primary = expand(plan, attempt.counts, "solving")
        measurement = replace(
            self._estimator(primary, check),
            tail_ratio=heuristics.band_tail_ratio(
                self._setup.spectrum, plan, self._setup.tolerance
            ),
        )
        return Solution(primary, check, measurement, self._solver)

    def _improve(self, attempt: _Attempt, found: Measurement) -> _Attempt | None:
        """The next attempt, or None if nothing that is free to change would help."""
        tolerance = self._setup.tolerance
        if found.rounding > max(0.9 * tolerance, found.space + found.time):
            return None
        if not self._fixed_band:
            band_is_short = found.time > 0.45 * tolerance
            can_tighten = attempt.accuracy > heuristics.FINEST
            # A faint output needs its digits of the field on the walls, and more.
            needed = tolerance * found.scale / found.on_walls if found.on_walls else tolerance
            faint = needed < 0.1 * attempt.accuracy
            if can_tighten and faint and not (band_is_short and found.time > found.space):
                return self._tighter(attempt, max(needed, 1e-3 * attempt.accuracy), levels=1)
            if band_is_short and found.time > 0.3 * found.space:
                return self._wider(attempt, found)
            if can_tighten and found.wraps_around:
                share = 0.1 * min(tolerance / found.space, 1)
                return self._tighter(attempt, share * attempt.accuracy, levels=0)
        return None if found.space < 0.3 * found.time else self._finer(attempt, found)

    def _tighter(self, attempt: _Attempt, accuracy: float, levels: float) -> _Attempt:
        """More damping, and the band that goes with it."""
        accuracy = max(accuracy, heuristics.FINEST)
        plan = self._plan(accuracy)
        if attempt.plan.filtered and plan.top < attempt.plan.top:
            plan = heuristics.with_band(plan, attempt.plan.top, plan.count)
        self._scales.clear()
        return self._attempt(plan, attempt.level + levels, accuracy, attempt)

    def _wider(self, attempt: _Attempt, found: Measurement) -> _Attempt | None:
        plan, target = attempt.plan, 0.35 * self._setup.tolerance
        self._scales.clear()
        if not plan.filtered:
            # Either the band is short, or the nodes cannot bear its top.
            wider = heuristics.wider(plan, 1.12)
            return self._attempt(wider, attempt.level + 1, attempt.accuracy, attempt)
        gain = found.sizes.time_at_half / found.sizes.time
        order = math.log2(gain) if 1.2 < gain < math.inf else 0.25
        needed = 1.1 * min(found.time / target, 1e12) ** (1 / order)

        def widened(factor: float) -> _Attempt:
            return self._attempt(
                heuristics.wider(plan, factor), attempt.level, attempt.accuracy, None
            )

        # Convergence away from wavefronts speeds up, so the forecast is given some slack. A burst
        # beyond the band follows no forecast: it has to be reached.
        hopeless = needed > 100 or not self._affordable(widened(max(needed / 1.5, 1.2)))
        if hopeless and found.tail_ratio < 3:
            self._allowance = min(self._allowance, heuristics.CONSOLATION)
        factor = min(max(needed, 1.3), 2.5)
        while factor > 1.4 and not self._affordable(widened(factor)):
            factor /= 1.15
        return widened(factor)

    def _finer(self, attempt: _Attempt, found: Measurement) -> _Attempt | None:
        step, tolerance = attempt.meshing.step, self._setup.tolerance
        stalled = bool(self._scales) and found.space > 0.7 * self._scales[-1][1]
        self._scales.append((step**attempt.level, found.space))
        ample = all(
            n >= wanted for n, wanted in zip(attempt.counts, attempt.meshing.wanted, strict=True)
        )
        flat = stalled and abs(found.space / self._scales[-2][1] - 1) < 0.05
        if flat or ((stalled or (self._fixed_nodes and ample)) and found.space < 0.03):
            # If nodes do not help, it is wrap-around, or noise that the damping amplifies.
            self._stalls += 1
            if self._stalls > (1 if self._fixed_nodes else 2):
                return None
            if not self._fixed_band:
                self._stretch *= 1.3
                return self._tighter(attempt, attempt.accuracy / 30, levels=0)
        if self._fixed_nodes or (stalled and any(self._setup.case.M)):
            return None
        factor = heuristics.next_scale(self._scales, 0.5 * tolerance, step)
        plan = attempt.plan
        if not self._fixed_band:
            plan = plan.interleaved
        following = replace(
            attempt, plan=plan, level=attempt.level + round(math.log(factor, step), 6)
        )
        if self._affordable(following):
            return following
        return replace(following, level=attempt.level + 1)
