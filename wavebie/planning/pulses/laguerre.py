"""Attempts of the Laguerre method, in whichever of `κ`, `N` and `M` the case leaves free."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from wavebie.errors import CaseError
from wavebie.planning import costs, heuristics
from wavebie.planning import thresholds as limits
from wavebie.planning.errors import Errors, Stop
from wavebie.planning.meshing import Meshing
from wavebie.planning.pulses.planner import Attempt, Planner
from wavebie.synthesis.laguerre import Laguerre

OTHER_METHOD = "use method: frequency (leave out kappa and N)"


def stiffness_advice(stiffness: float, counts: Sequence[int]) -> str:
    limit = heuristics.LAGUERRE_SPACING
    return (
        f"N, M and kappa cannot work together: N·kappa/c times the node spacing is "
        f"{stiffness:.0f}, and above {limit:.0f} the recursion loses its digits; raise M to "
        f"{math.ceil(max(counts) / 2 * stiffness / limit)}, or lower N or kappa"
    )


def series_of(attempt: Attempt) -> tuple[Laguerre, Laguerre]:
    """The series of the solve and of its check."""
    series, longer = attempt.transform, attempt.check_transform
    assert isinstance(series, Laguerre)
    assert isinstance(longer, Laguerre)
    return series, longer


class LaguerrePlanner(Planner):
    """The check has a longer series on more nodes."""

    most_attempts = limits.LAGUERRE_MOST_ATTEMPTS
    too_large = f"lower N, kappa or M, shorten the run, {OTHER_METHOD}"

    def cure(self) -> str:
        ground = self.setup.problem.ground
        if ground is None or not ground.condition.admittance:
            return super().cure()
        return (
            "ground.boundary absorbs, and so needs nodes as far as the wave travels; "
            f"{OTHER_METHOD}, put the absorber on a patch, shorten the run"
        )

    def first(self, limit: float | None = None) -> Attempt:
        setup, series = self.setup, heuristics.laguerre(self.setup)
        first = self._attempt(series, 0)
        if self.cost(first).seconds > limits.SECONDS_IF_UNREACHABLE and setup.case.fixes_nodes:
            # A long check of a recursion that has no digits left would tell nothing new.
            stiffness = heuristics.laguerre_stiffness(
                series, first.meshing.discretise(first.counts)
            )
            if stiffness > heuristics.LAGUERRE_HOPELESS:
                raise CaseError(stiffness_advice(stiffness, first.counts))
        return self._patient(first, limits.LAGUERRE_PATIENCE_FACTOR + 1, limit)

    def cost(self, attempt: Attempt) -> costs.Cost:
        layouts, (series, longer) = attempt.meshing.layouts, series_of(attempt)
        check = costs.laguerre(layouts, attempt.check_counts, longer.N)
        own = costs.laguerre(layouts, attempt.counts, series.N)
        return replace(check, seconds=check.seconds + own.seconds)

    def describe(self, attempt: Attempt) -> str:
        return (
            f"the Laguerre method with N = {series_of(attempt)[0].N:,} (checked on "
            f"{sum(attempt.check_counts):,} nodes, as N and kappa need)"
        )

    def expect(self, attempt: Attempt, errors: Errors, following: Attempt) -> Errors:
        order = heuristics.laguerre_order(self.setup)
        gain = (series_of(attempt)[0].N / max(series_of(following)[0].N, 1)) ** order
        space = self._expected_space(attempt, errors, following)
        return replace(errors, space=space, time=errors.time * gain)

    def _attempt(self, series: Laguerre, level: float) -> Attempt:
        setup, longer = self.setup, series
        if not setup.problem.is_fundamental:
            longer = replace(series, N=heuristics.longer_series(series.N))
        meshing = Meshing(setup, heuristics.laguerre_demand(setup, series))
        counts = meshing.counts(level)
        spacing = heuristics.laguerre_spacing(longer, setup.problem.speeds[0])
        check_counts = meshing.spaced(meshing.finer(counts), spacing)
        return Attempt(series, longer, meshing, level, counts, check_counts)

    def _improve(self, attempt: Attempt, errors: Errors, seconds: float) -> Attempt | Stop:
        case, tolerance, series = self.setup.case, self.setup.tolerance, series_of(attempt)[0]
        before = attempt.history[-1][1] if attempt.history else math.inf
        stalls = attempt.stalls + (limits.TRUSTED > errors.total > limits.LAGUERRE_STALLED * before)
        others = min(limits.MINOR * tolerance, errors.time)
        free = any(count and not M for count, M in zip(attempt.counts, case.M, strict=True))
        finer = free and errors.space > limits.LAGUERRE_NODE_SHARE * others
        longer = case.N is None and errors.time > max(limits.SHORT_BAND * tolerance, errors.space)
        if stalls == limits.LAGUERRE_MOST_STALLS or not (finer or longer):
            return Stop.NO_GAIN
        if longer:
            series = replace(series, N=math.ceil(limits.LENGTHENING * series.N))
            finer &= errors.space >= limits.MINOR * tolerance
        return replace(
            self._attempt(series, attempt.level + finer),
            history=((attempt.level, errors.total),),
            stalls=stalls,
            number=attempt.number,
            allowance=attempt.allowance,
        )
