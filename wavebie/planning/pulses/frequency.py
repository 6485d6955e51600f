"""Attempts of the frequency method: which of band, damping and nodes to improve, and how far."""

from __future__ import annotations

import math
from dataclasses import asdict, replace

from wavebie.errors import CaseError
from wavebie.planning import compiling, costs, heuristics
from wavebie.planning import thresholds as limits
from wavebie.planning.errors import Errors, Stop
from wavebie.planning.meshing import Meshing
from wavebie.planning.pulses.planner import Attempt, Planner
from wavebie.planning.pulses.ringing import is_likely_brief, short_series
from wavebie.planning.pulses.stages import stages
from wavebie.synthesis.frequency import Frequencies

# Largest damping times run length that a case may fix. Far less already leaves only rounding.
_MOST_GROWTH = 50


def band_of(attempt: Attempt) -> Frequencies:
    assert isinstance(attempt.transform, Frequencies)
    return attempt.transform


class FrequencyPlanner(Planner):
    """The check has the interleaved frequencies and, unless `M` is fixed, fewer nodes."""

    most_attempts = limits.MOST_ATTEMPTS
    too_large = "loosen the tolerance, lower the frequency or M, or shorten the run"
    _spares_compiling = False
    """Whether the iterative solver was passed over only because it had to be compiled."""

    def first(self, limit: float | None = None) -> Attempt:
        """With the solver that fits in memory and is the quicker."""
        attempt, choices = None, []
        for solver in heuristics.solvers(self.setup):
            plan = self._plan(self.setup.tolerance, solver, 1.0)
            meshing = self._meshing(plan, attempt)
            blank = Attempt(plan, plan, meshing, 0, (), (), solver, self.setup.tolerance)
            choices.append(attempt := self._changed(blank, plan, 0))
        attempt = min(choices, key=self._rank)
        if attempt.solver != "iterative" and compiling.solver_seconds("iterative"):
            quickest = min(choices, key=lambda each: self.cost(each).seconds)
            self._spares_compiling = quickest.solver == "iterative"
        while limit is not None and self.cost(attempt).seconds > limit:
            if attempt.accuracy >= limits.LOOSEST:
                break
            attempt = self._looser(attempt, min(10 * attempt.accuracy, limits.LOOSEST))
        return self._patient(attempt, limits.PATIENCE_FACTOR, limit)

    def _rank(self, attempt: Attempt) -> tuple[bool, float]:
        cost = self.cost(attempt)
        return not self.fits(cost), cost.seconds + compiling.solver_seconds(attempt.solver)

    def cost(self, attempt: Attempt) -> costs.Cost:
        plan = band_of(attempt)
        short = short_series(self.setup, plan) if is_likely_brief(self.setup) else None
        each = [
            costs.frequencies(stage.layouts, stage.counts, stage.plan, attempt.solver)
            for counts in (attempt.counts, attempt.check_counts)
            for stage in stages(self.setup, attempt.meshing, plan, counts, short)
        ]
        largest = max(each, key=costs.Cost.memory)
        unknowns = (
            48
            * (len(each) > 2 or bool(short))
            * plan.count
            * sum(attempt.counts)
            * len(self.setup.shots)
        )
        seconds = sum(cost.seconds for cost in each) + costs.LOADING * (
            attempt.solver == "iterative"
        )
        nodes = sum(attempt.counts) + sum(attempt.check_counts)
        seconds += bool(short) * costs.CONTINUED_VALUE * plan.count * nodes * len(self.setup.shots)
        seconds += costs.initial_data(self.setup.problem, nodes, plan)
        return replace(largest, seconds=seconds, shared=largest.shared + unknowns)

    def describe(self, attempt: Attempt) -> str:
        nodes = max(sum(attempt.counts), sum(attempt.check_counts))
        return f"a solve with {nodes:,} nodes and {band_of(attempt).count:,} frequencies"

    def expect(self, attempt: Attempt, errors: Errors, following: Attempt) -> Errors:
        plan, wider = band_of(attempt), band_of(following)
        tighter, time = following.accuracy / attempt.accuracy, errors.time
        halving = errors.halving
        if plan.filtered:
            now, then, half = (
                heuristics.filter_error(self.setup, cut_off)
                for cut_off in (plan.cut_off, wider.cut_off, wider.cut_off / 2)
            )
            time *= (
                then / now / max(errors.tail_ratio, 1.0)
                if now
                else (plan.top / wider.top) ** _order(errors)
            )
            halving = half / then if then else halving
        elif wider.top > plan.top:
            time *= min(tighter, 0.01)
        space = self._expected_space(attempt, errors, following)
        if errors.wraps_around or following.stalls > attempt.stalls:
            space *= tighter
        return replace(
            errors, space=space, time=time, halving=halving, wraps_around=False, tail_ratio=1.0
        )

    def _plan(self, accuracy: float, solver: str, stretch: float) -> Frequencies:
        setup = self.setup
        if fixed := setup.case.frequencies:
            span = setup.end - setup.origin
            if fixed.period <= span or fixed.damping * span > _MOST_GROWTH:
                raise CaseError(
                    f"the key frequencies cannot cover t = {setup.origin:g} to {setup.end:g}: the "
                    f"period must be longer than that, and damping times that below "
                    f"{_MOST_GROWTH}; change them, or leave the key out"
                )
            return Frequencies(setup.origin, setup.end, **asdict(fixed))
        noisy = solver == "hierarchical"
        return heuristics.frequencies(
            setup.spectrum, setup.origin, setup.end, accuracy, noisy, stretch
        )

    def _meshing(self, plan: Frequencies, earlier: Attempt | None) -> Meshing:
        wavenumber = heuristics.wavenumber(self.setup, plan)
        if earlier and wavenumber == heuristics.wavenumber(self.setup, band_of(earlier)):
            return earlier.meshing
        return Meshing(self.setup, heuristics.demand(self.setup, wavenumber))

    def _changed(self, attempt: Attempt, plan: Frequencies, level: float) -> Attempt:
        meshing = self._meshing(plan, attempt)
        counts = meshing.counts(level + 1)
        changed = replace(
            attempt,
            transform=plan,
            check_transform=plan.interleaved,
            meshing=meshing,
            level=level,
            counts=counts,
            check_counts=self._check_counts(meshing, counts),
        )
        if self._spares_compiling:  # a larger attempt may repay compiling the iterative solver
            return min(changed, replace(changed, solver="iterative"), key=self._rank)
        return changed

    def _check_counts(self, meshing: Meshing, counts: tuple[int, ...]) -> tuple[int, ...]:
        """A fixed `M` is checked on more nodes, unless the whole resolution is one that this
        planner might have chosen, as in a stored case."""
        case = self.setup.case
        as_planned = not meshing.is_users_own(counts)
        huge = sum(counts) > limits.HUGE and meshing.is_ample(counts)
        if case.check == "coarser" or (case.check == "auto" and (as_planned or huge)):
            return meshing.coarser(counts)
        rows = zip(case.M, meshing.finer(counts), meshing.coarser(counts), strict=True)
        return tuple(finer if M else coarser for M, finer, coarser in rows)

    def _looser(self, attempt: Attempt, accuracy: float) -> Attempt:
        """The band and the nodes of a looser tolerance, to be done within a time limit."""
        plan = self._plan(accuracy, attempt.solver, 1.0)
        loose = replace(self.setup, case=replace(self.setup.case, tolerance=accuracy))
        wanted = Meshing(loose, heuristics.demand(loose, heuristics.wavenumber(loose, plan))).wanted
        meshing = self._meshing(plan, attempt)
        level = min(math.log((1 + sum(wanted)) / (1 + sum(meshing.wanted)), meshing.step), 0)
        return self._changed(replace(attempt, accuracy=accuracy), plan, level)

    def _improve(self, attempt: Attempt, errors: Errors, seconds: float) -> Attempt | Stop:
        case, tolerance = self.setup.case, self.setup.tolerance
        if case.check == "auto" and all(case.M) and attempt.check_counts < attempt.counts:
            return replace(attempt, check_counts=attempt.meshing.finer(attempt.counts))
        free = case.frequencies is None
        band_is_short = free and errors.time > limits.SHORT_BAND * tolerance
        can_tighten = free and attempt.accuracy > limits.FINEST
        # The accuracy is relative to the field on the walls, so a faint output needs a finer one.
        needed = tolerance * errors.loudness
        faint = needed < limits.FAINT * attempt.accuracy
        if can_tighten and faint and not (band_is_short and errors.time > errors.space):
            accuracy = max(needed, limits.MOST_TIGHTENING * attempt.accuracy)
            return self._tighter(attempt, accuracy, levels=1)
        if errors.rounding > max(limits.MET * tolerance, errors.space + errors.time):
            return Stop.NO_GAIN
        if band_is_short and errors.time > limits.MINOR * errors.space:
            return self._wider(attempt, errors, seconds)
        # In a long run the nodes' error in a first echo also comes early, like wrap-around. So
        # damping is added again only if it has halved the error.
        if can_tighten and errors.wraps_around and errors.space < attempt.wrapped / 2:
            share = limits.WRAP_MARGIN * min(tolerance / errors.space, 1)
            blamed = replace(attempt, wrapped=errors.space)
            return self._tighter(blamed, share * attempt.accuracy, levels=0)
        if errors.space < limits.MINOR * errors.time:
            return Stop.NO_GAIN
        return self._finer(attempt, errors, seconds)

    def _tighter(self, attempt: Attempt, accuracy: float, levels: float) -> Attempt:
        """More damping, and the band that goes with it."""
        accuracy, earlier = max(accuracy, limits.FINEST), band_of(attempt)
        plan = self._plan(accuracy, attempt.solver, attempt.stretch)
        if earlier.filtered and plan.top < earlier.top:
            plan = heuristics.with_band(plan, earlier.top, plan.count)
        fresh = replace(attempt, accuracy=accuracy, history=())
        return self._changed(fresh, plan, attempt.level + levels)

    def widest(self, attempt: Attempt, seconds: float) -> Frequencies:
        """Roughly the widest band solved in `seconds`, and at least that of this attempt."""
        plan = band_of(attempt)
        for _ in range(math.ceil(math.log(limits.HOPELESS_WIDENING, limits.LEAST_WIDENING))):
            wider = heuristics.wider(plan, limits.LEAST_WIDENING)
            if not self._affordable(self._changed(attempt, wider, attempt.level), seconds):
                break
            plan = wider
        return plan

    def quick_top(self, attempt: Attempt) -> float:
        """The top of a band that takes a few seconds, even if that is below this attempt's."""
        plan = self.widest(attempt, limits.SECONDS_IF_UNREACHABLE)
        while plan.count > limits.FEWEST_QUICK and not self._affordable(
            self._changed(attempt, plan, attempt.level), limits.SECONDS_IF_UNREACHABLE
        ):
            plan = heuristics.wider(plan, 1 / limits.LEAST_WIDENING)
        return plan.top

    def _wider(self, attempt: Attempt, errors: Errors, seconds: float) -> Attempt | Stop:
        plan, attempt = band_of(attempt), replace(attempt, history=())
        if not plan.filtered:
            # Either the band is too narrow or the nodes do not resolve its top, so improve both.
            wider = heuristics.wider(plan, limits.SHARP_WIDENING)
            return self._changed(attempt, wider, attempt.level + 1)
        excess = min(errors.time / (limits.BAND_TARGET * self.setup.tolerance), 1 / limits.FINEST)
        needed = limits.WIDENING_MARGIN * excess ** (1 / _order(errors))
        # At wavefronts, the spectrum predicts the needed band better than the observed order does.
        foreseen = heuristics.error_beyond(self.setup, plan.cut_off)
        at_fronts = 0 < limits.FRONT_SHARE * foreseen < errors.time < math.inf
        if at_fronts:
            needed = heuristics.widening(self.setup, plan, excess)

        def widened(factor: float) -> Attempt:
            return self._changed(attempt, heuristics.wider(plan, factor), attempt.level)

        least = max(needed / limits.WIDENING_SLACK, limits.LEAST_WIDENING)
        hopeless = needed > limits.HOPELESS_WIDENING or not self._affordable(
            widened(least), attempt.allowance
        )
        # A burst beyond the band defies the observed order: the band must be widened to include it.
        attempt = self._limited_if_hopeless(attempt, hopeless and errors.tail_ratio < limits.BURST)
        seconds = min(seconds, attempt.allowance)
        factor = min(max(needed, limits.LEAST_WIDENING), limits.MOST_WIDENING)
        if at_fronts and not hopeless and needed <= limits.MOST_WIDENING**2:
            # Widen in one step, since a small second step would nearly double the time.
            factor = max(needed, limits.LEAST_WIDENING)
        if hopeless:
            # Above a recording's Nyquist frequency there are only artefacts of its spline.
            held = heuristics.within_samples(self.setup.spectrum, heuristics.wider(plan, factor))
            if held.count * limits.WIDENING_MARGIN < plan.count * limits.LEAST_WIDENING:
                return Stop.NO_GAIN
            factor = (held.count - 0.5) / plan.count
        while not self._affordable(following := widened(factor), seconds):
            if (
                factor := factor / limits.WIDENING_STEP
            ) < limits.LEAST_WIDENING / limits.WIDENING_MARGIN:
                break
        return following

    def _limited_if_hopeless(self, attempt: Attempt, hopeless: bool) -> Attempt:
        """With little time left if the tolerance is out of reach, unless the user sets the time."""
        if not hopeless or attempt.allowance == math.inf:
            return attempt
        return replace(attempt, allowance=min(attempt.allowance, limits.SECONDS_IF_UNREACHABLE))

    def _finer(self, attempt: Attempt, errors: Errors, seconds: float) -> Attempt | Stop:
        case, step, error = self.setup.case, attempt.meshing.step, errors.space
        change = error / attempt.history[-1][1] if attempt.history else 0.0
        stalled, fixed = change > limits.STALLED, all(case.M) or not any(attempt.counts)
        attempt = replace(attempt, history=(*attempt.history, (step**attempt.level, error)))
        ample = all(n >= w for n, w in zip(attempt.counts, attempt.meshing.wanted, strict=True))
        if stalled and any(case.M) and not ample:
            return Stop.NO_GAIN
        if abs(change - 1) < limits.FLAT or (
            (stalled or (fixed and ample)) and error < limits.RESOLVED
        ):
            # If nodes do not help, it is wrap-around, or noise that the damping amplifies.
            attempt = replace(attempt, stalls=attempt.stalls + 1)
            if attempt.stalls > limits.MOST_STALLS - fixed:
                return Stop.NOISE
            if case.frequencies is None:
                attempt = replace(attempt, stretch=attempt.stretch * limits.STALL_STRETCH)
                return self._tighter(attempt, attempt.accuracy * limits.STALL_TIGHTENING, levels=0)
        if fixed or (stalled and any(case.M)):
            return Stop.NO_GAIN
        target = limits.NODE_TARGET * self.setup.tolerance
        # Beside a jump in the data the error falls no faster than the square of the spacing.
        order = 2 if errors.data > error / 2 else heuristics.known_order(self.setup)
        if order < limits.SLOW_ORDER and change > limits.RINGING and error < limits.TRUSTED:
            levels = math.log(error / target, step) / order
            needed = self._changed(attempt, band_of(attempt), attempt.level + levels)
            attempt = self._limited_if_hopeless(
                attempt, not self._affordable(needed, attempt.allowance)
            )
            seconds = min(seconds, attempt.allowance)
        factor = heuristics.next_scale(attempt.history, target, step)
        # With interleaved frequencies, an attempt one level up can reuse the last solve as its
        # check.
        plan = band_of(attempt) if case.frequencies else band_of(attempt).interleaved
        following = self._changed(attempt, plan, attempt.level + round(math.log(factor, step), 6))
        if self._affordable(following, seconds):
            return following
        return self._changed(attempt, plan, attempt.level + 1)


def _order(errors: Errors) -> float:
    """The observed order of convergence in the width of a filtered band."""
    order = math.log2(errors.halving) if 1 < errors.halving < math.inf else 0.0
    return max(order, limits.SLOWEST_ORDER)
