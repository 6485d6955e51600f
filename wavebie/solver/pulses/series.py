"""One solve of the frequency method: in stages, or from the response to an impulse."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np

from wavebie.arrays import Complex, Real, column_norms
from wavebie.fields.discretisation import Discretisation
from wavebie.fields.expansion import Expansion
from wavebie.fields.shots import by_rows
from wavebie.linear.dense import FrequencyJob
from wavebie.planning import costs, heuristics, thresholds
from wavebie.planning.costs import Cost
from wavebie.planning.pulses.planner import Attempt
from wavebie.planning.pulses.ringing import (
    longest_flight,
    low_series,
    ringing_accuracy,
    short_series,
)
from wavebie.planning.pulses.stages import Stage, low_stages, stages
from wavebie.planning.setup import Setup
from wavebie.runtime.workers import background
from wavebie.solver.engine import Engine
from wavebie.solver.pulses.echoes import DecayTest, signal_weights
from wavebie.synthesis.continuation import BOTTOM, TOP, Continuation, Crossover, Part
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.ringing import LATER, WHOLE, continued, ending, influence
from wavebie.synthesis.subbands import Subband


@dataclass(frozen=True)
class Ringing:
    """What solves have shown of how long a scene rings."""

    stretch: float = 1.0
    """For `short_series`."""
    lower: tuple[tuple[float, float], ...] = ()
    """For each `low_series` in turn, the frequency below which it rings on, and the period."""


@dataclass(frozen=True, eq=False)
class _Response:
    """The unknowns on a series, whose band ends at `crossover` if there is a series above it."""

    series: Subband
    unknowns: Complex
    crossover: Crossover = TOP


def stage_name(counts: tuple[int, ...], checking: bool) -> str:
    return f"{'checking' if checking else 'solving'} on {sum(counts)} nodes"


class SeriesSolve:
    """The solve or the check of an attempt, at the frequencies of `plan`.

    `solved` is the last series that was solved at each of its frequencies, here or before.
    """

    def __init__(
        self,
        setup: Setup,
        engine: Engine,
        attempt: Attempt,
        plan: Frequencies,
        checking: bool,
        solved: Expansion | None,
    ) -> None:
        self._setup, self._engine, self._attempt = setup, engine, attempt
        self._plan, self._checking, self.solved = plan, checking, solved
        self._counts = attempt.check_counts if checking else attempt.counts
        self._discretisation: Discretisation = attempt.meshing.discretise(self._counts)
        self._accuracy = heuristics.planned_accuracy(setup, plan)

    def __call__(self, ringing: Ringing) -> tuple[Expansion, Ringing]:
        """Also returns the periods that served, for the check and the next attempt."""
        setup, plan = self._setup, self._plan
        while short := short_series(setup, plan, ringing.stretch):
            # A check takes its solve's periods: on its fewer nodes, errors would pass for ringing.
            if self._checking:
                return self._joined(self._as_before(short, ringing.lower)), ringing
            found = self._until_silent(short)
            if not isinstance(found, float):
                return self._joined(found[0]), replace(ringing, lower=found[1])
            ringing = Ringing(ringing.stretch * found)
        unknowns = self._in_stages(plan, self._accuracy)
        return self._expansion(plan, unknowns), ringing

    def _expansion(self, plan: Frequencies, unknowns: Complex) -> Expansion:
        accuracy = heuristics.evaluation(self._setup, self._plan)
        return Expansion(self._discretisation, plan, unknowns, accuracy)

    def _in_stages(
        self, series: Frequencies, accuracy: float, signal: Real | None = None, low: bool = False
    ) -> Complex:
        """The unknowns at the labels of `series`. For an impulse, `signal` is its later weight."""
        setup, attempt, discretisation = self._setup, self._attempt, self._discretisation
        parts = (low_stages if low else stages)(
            setup, attempt.meshing, self._plan, self._counts, series
        )
        # More nodes bring smaller residuals, so that a refinement helps whichever is at fault.
        refined = min((1 + sum(attempt.meshing.wanted)) / (1 + sum(self._counts)), 1.0) ** 4
        loudest = np.full(len(setup.shots), np.finfo(float).tiny)

        def allowed(stage: Stage, rhs: Complex) -> Real:
            nonlocal loudest
            by_shot = column_norms(np.atleast_3d(rhs))
            by_shot *= 1.0 if signal is None else signal[stage.run, None]
            loudest = np.maximum(loudest, by_shot.max(axis=0))
            sizes = abs(stage.window(stage.plan.labels)) * (by_shot / loudest).max(axis=1)
            if attempt.solver == "hierarchical" and signal is None:
                return heuristics.compression(series, sizes)
            return heuristics.residuals(setup, series, accuracy * refined, sizes, self._checking)

        unknowns = np.zeros((series.count, discretisation.size, *setup.problem.shot_axis), complex)

        def add(stage: Stage, own: Discretisation, solved: Complex) -> None:
            np.multiply(solved.T, stage.window(stage.plan.labels), out=solved.T)
            if own is not discretisation:
                solved = by_rows(partial(discretisation.resampled, own), solved)
            unknowns[stage.run] += solved

        # While the workers solve one stage, the one before is added and the next is set up.
        engine, stencil_radius = self._engine, heuristics.stencil_radius(setup, self._plan)
        ahead = attempt.solver == "iterative" and engine.can_work_ahead(self._cost(parts[-1]))
        with background(ahead and len(parts) > 1) as start:
            coming: Callable[[], Any] = partial(self._set_up, parts[0], False)
            adding = start(lambda: None)
            for stage, following in zip_longest(parts, parts[1:]):
                own, guess, job = coming()
                if following:
                    coming = start(partial(self._set_up, following, ahead))
                name, accuracies = stage_name(stage.counts, self._checking), partial(allowed, stage)
                given = (
                    attempt.solver,
                    stencil_radius,
                    self._cost(stage),
                    name,
                    accuracies,
                    guess,
                    job,
                )
                solved = engine.solve_frequencies(own, stage.plan, *given)
                del given, guess, job
                adding()
                adding = start(partial(add, stage, own, solved))
            adding()
        if not low:
            self.solved = self._expansion(series, unknowns)
        return unknowns

    def _cost(self, stage: Stage) -> Cost:
        return costs.frequencies(stage.layouts, stage.counts, stage.plan, self._attempt.solver)

    def _set_up(
        self, stage: Stage, with_job: bool
    ) -> tuple[Discretisation, Complex | None, FrequencyJob[Any] | None]:
        """A stage's nodes, its guess, and its job."""
        finest, cost = stage.layouts is self._attempt.meshing.layouts, self._cost(stage)
        own = self._discretisation if finest else stage.layouts.discretise(stage.counts)
        guess, job = self._guess(stage.plan, own) if cost.iterates else None, None
        if with_job and own.size:
            stencil_radius = heuristics.stencil_radius(self._setup, self._plan)
            job = self._engine.job(self._attempt.solver, own, stencil_radius, cost)
            job.ready(stage.plan.modes())
        return own, guess, job

    def _guess(self, series: Frequencies, nodes: Discretisation) -> Complex | None:
        """The solve before, between its frequencies. The damping confines it to one period."""
        if not (earlier := self.solved):
            return None
        known = earlier.transform
        assert isinstance(known, Frequencies)
        same = all(getattr(known, n) == getattr(series, n) for n in ("origin", "period", "damping"))
        if not same or not earlier.discretisation.is_like(nodes):
            return None
        values = continued(known, earlier.unknowns, series.labels)
        return by_rows(partial(nodes.resampled, earlier.discretisation), values)

    def _until_silent(
        self, short: Subband
    ) -> tuple[list[_Response], tuple[tuple[float, float], ...]] | float:
        """Responses on ever lower bands, and `Ringing.lower`, such that each has died away.

        If most of the band rings on, it returns a factor for the period of `short` instead.
        """
        setup, plan = self._setup, self._plan
        responses, lower = [self._response(short)], list[tuple[float, float]]()
        decay_test = DecayTest(setup, plan, self._expansion(short, responses[0].unknowns))
        # An attempt with more nodes also demands a quieter tail, in case the tail caused the error.
        meshing = self._attempt.meshing
        refined = min((1 + sum(meshing.counts(1))) / (1 + sum(self._counts)), 1.0) ** 4
        left = thresholds.RUNG * ringing_accuracy(setup, plan) * refined
        while (series := (last := responses[-1]).series).impulse:
            silence, gathered = self._silence(series)
            omega, end = decay_test.end(series, last.unknowns, silence, last.crossover)
            # The size of the tail, summed from each frequency upwards.
            above = gathered * np.cumsum(end[::-1], axis=0)[::-1].max(axis=1)
            if (excess := float(above[0]) / left) <= 1:
                break
            factor = thresholds.LONGER_RINGING * excess ** (1 / thresholds.TAIL_ORDER)
            factor = min(thresholds.MOST_LENGTHENING, factor)
            rings = _quiet_from(omega, above, thresholds.TAIL_SHARE * left)
            period = series.period * thresholds.MOST_LENGTHENING
            if rings * series.period > thresholds.TAIL_RADIANS:
                rings = _quiet_from(omega, above, thresholds.HIGH_SHARE * left)
                period = series.period * factor
            if low := low_series(setup, plan, series, rings, period):
                passed = abs(1 - low[1].below(1j * omega))
                left -= min(thresholds.HIGH_SHARE * left, gathered * float((passed @ end).max()))
            elif not lower:
                return factor
            else:  # the last response is solved again, for longer
                rings = lower.pop()[0]
                responses.pop()
                if not (low := low_series(setup, plan, responses[-1].series, rings, period)):
                    return period / short.period
            lower.append((rings, period))
            responses.append(self._response(*low))
        return responses, tuple(lower)

    def _as_before(self, short: Subband, lower: tuple[tuple[float, float], ...]) -> list[_Response]:
        responses = [self._response(short)]
        for rings, period in lower:
            if low := low_series(self._setup, self._plan, responses[-1].series, rings, period):
                responses.append(self._response(*low))
        return responses

    def _response(self, series: Subband, crossover: Crossover = TOP) -> _Response:
        accuracy, weights = self._accuracy, None
        if series.impulse:
            accuracy /= self._silence(series)[1]
            weights = influence(signal_weights(self._setup, series.labels.imag))
        unknowns = self._in_stages(series, accuracy, weights, low=crossover != TOP)
        return _Response(series, unknowns, crossover)

    def _silence(self, series: Frequencies) -> tuple[float, float]:
        """The share of the period that must be silent, and how often the signal gathers it."""
        # The quiet stretch must outlast a wave's flight between walls, or an echo could still come.
        silence = max(thresholds.LAST_RINGING, longest_flight(self._setup) / series.period)
        # Convolution with a long signal can add up a faint ringing over the signal's whole length.
        start, stop = self._setup.problem.sources[0].signal.support
        lasting = min(stop - start, self._plan.end - self._plan.origin)
        return silence, max(lasting / (series.period * silence), 1.0)

    def _joined(self, responses: list[_Response]) -> Expansion:
        lows = [*(each.crossover for each in responses[1:]), BOTTOM]
        parts = []
        for each, low in zip(responses, lows, strict=True):
            silence, gathered = self._silence(each.series)
            # One of the two solves drops half as much again of the tail as both may have lost, so
            # that their difference shows that loss. It drops a little more, since a slow tail's
            # wrap-around hides some of it, and also more of the onset. The offset decides which
            # solve does so, since a solve may be the next attempt's check.
            losses = LATER + ending(silence, -max(gathered / 2, 0.75))
            gate = WHOLE if self._plan.offset else WHOLE + losses
            parts.append(
                Part(each.series, gate if each.series.impulse else (), low, each.crossover)
            )
        unknowns = np.concatenate([each.unknowns for each in responses])
        continuation = Continuation(tuple(parts), self._setup.problem.sources[0].signal)
        return replace(self._expansion(self._plan, unknowns), continuation=continuation)


def _quiet_from(omega: Real, above: Real, level: float) -> float:
    """The first of the frequencies at which a falling curve is within the level, or the last."""
    return float(omega[min((~(above <= level)).sum(), len(omega) - 1)])
