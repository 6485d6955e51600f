"""One solve of the frequency method: in stages, or from the response to an impulse."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from wavebie.arrays import Complex, Real, evenly
from wavebie.estimate.probes import wall_probes
from wavebie.methods.discretisation import Discretisation
from wavebie.methods.expansion import Expansion
from wavebie.methods.frequency import Frequencies
from wavebie.methods.ringing import KEPT, continued, influence
from wavebie.methods.shots import by_rows
from wavebie.resolution import costs, heuristics, thresholds
from wavebie.resolution.ringing import longest_flight, short_series
from wavebie.resolution.setup import Setup
from wavebie.resolution.stages import Stage, stages
from wavebie.solver.engine import Engine
from wavebie.solver.planner import Attempt

_PROBES = 24
_SLIGHT_FADING = 0.2  # e-folds over the short period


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

    def __call__(self, stretch: float) -> tuple[Expansion, float]:
        """Also returns the `stretch` of `short_series` that served, to start from next time."""
        while short := short_series(self._setup, self._plan, stretch):
            unknowns, excess = self._from_impulse(short)
            if unknowns is not None:
                return self._expansion(self._plan, unknowns), stretch
            stretch *= min(4.0, thresholds.LONGER_RINGING * excess ** (1 / thresholds.TAIL_ORDER))
        return self._expansion(self._plan, self._in_stages(self._plan, self._accuracy)), stretch

    def _expansion(self, plan: Frequencies, unknowns: Complex) -> Expansion:
        accuracy = heuristics.evaluation(self._setup, self._plan)
        return Expansion(self._discretisation, plan, unknowns, accuracy)

    def _in_stages(
        self, series: Frequencies, accuracy: float, signal: Real | None = None
    ) -> Complex:
        """The unknowns at the labels of `series`. For an impulse, `signal` is its later weight."""
        setup, attempt, discretisation = self._setup, self._attempt, self._discretisation
        parts = stages(setup, attempt.meshing, self._plan, self._counts, series)
        # More nodes bring smaller residuals, so that a refinement helps whichever is at fault.
        refined = min((1 + sum(attempt.meshing.wanted)) / (1 + sum(self._counts)), 1.0) ** 4
        loudest = np.full(len(setup.shots), np.finfo(float).tiny)

        def allowed(stage: Stage, rhs: Complex) -> Real:
            nonlocal loudest
            by_shot = np.linalg.norm(np.atleast_3d(rhs), axis=1)
            by_shot *= 1.0 if signal is None else signal[stage.run, None]
            loudest = np.maximum(loudest, by_shot.max(axis=0))
            sizes = abs(stage.window(stage.plan.labels)) * (by_shot / loudest).max(axis=1)
            if attempt.solver == "hierarchical" and signal is None:
                return heuristics.compression(series, sizes)
            return heuristics.residuals(setup, series, accuracy * refined, sizes, self._checking)

        unknowns = np.zeros((series.count, discretisation.size, *setup.problem.shot_axis), complex)
        for stage in parts:
            own = discretisation if stage is parts[-1] else stage.layouts.discretise(stage.counts)
            cost = costs.frequencies(stage.layouts, stage.counts, stage.plan, attempt.solver)
            solved = self._engine.solve_frequencies(
                own,
                stage.plan,
                attempt.solver,
                heuristics.rule_reach(setup, self._plan),
                cost,
                stage_name(stage.counts, self._checking),
                partial(allowed, stage),
                self._guess(stage.plan, own) if cost.iterates else None,
            )
            np.multiply(solved.T, stage.window(stage.plan.labels), out=solved.T)
            if own is not discretisation:
                solved = by_rows(partial(discretisation.resampled, own), solved)
            unknowns[stage.run] += solved
        self.solved = self._expansion(series, unknowns)
        return unknowns

    def _guess(self, series: Frequencies, nodes: Discretisation) -> Complex | None:
        """The solve before, between its frequencies. The damping confines it to one period."""
        if not (earlier := self.solved):
            return None
        known = earlier.transform
        assert isinstance(known, Frequencies)
        same = all(getattr(known, n) == getattr(series, n) for n in ("origin", "period", "damping"))
        if not same or not earlier.discretisation.is_like(nodes):
            return None
        values = continued(known, earlier.unknowns.reshape(known.count, -1), series.labels)
        values = values.reshape(series.count, *earlier.unknowns.shape[1:])
        return by_rows(partial(nodes.resampled, earlier.discretisation), values)

    def _from_impulse(self, short: Frequencies) -> tuple[Complex | None, float]:
        """The unknowns, if the response has died away; and its end over what is allowed."""
        plan, signal = self._plan, self._setup.problem.sources[0].signal
        spectrum = plan.of_signal(signal, short.origin)[:, 0]
        # The largest of the signal's spectrum near each of the fewer frequencies.
        weight = np.zeros(short.count + 2)
        place = np.rint(plan.labels.imag * short.period / (2 * np.pi) - short.offset).astype(int)
        np.maximum.at(weight, place.clip(0) + 1, abs(spectrum))
        weight = np.maximum(np.maximum(weight[:-2], weight[2:]), weight[1:-1])
        # A silence proves nothing unless it outlasts a wave on its way to another wall.
        silence = max(thresholds.LAST_RINGING, longest_flight(self._setup) / short.period)
        # A long signal may gather a faint ringing for as long as it lasts.
        lasting = min(signal.support[1] - signal.support[0], plan.end - plan.origin)
        gathered = max(lasting / (short.period * silence), 1.0)
        accuracy = self._accuracy / gathered
        response = self._in_stages(short, accuracy, influence(weight))
        shape, flat = response.shape[1:], response.reshape(short.count, -1)

        def between(s: Complex, kept: float) -> Complex:
            return continued(short, flat, s, kept).reshape(len(s), *shape)

        excess = 0.0
        # A check takes its solve's period: on its fewer nodes, errors would pass for ringing.
        if not self._checking:
            # The run's own damping would hide the end, which the outputs show in full.
            damping = min(plan.damping, _SLIGHT_FADING / short.period)
            line = replace(plan, period=short.period, damping=damping, count=short.count)
            kept, less = (between(line.labels, KEPT - cut) for cut in (0, silence))
            whole, last = self._expansion(line, kept), self._expansion(line, kept - less)
            excess = self._share(last, whole, weight) / (thresholds.RUNG * accuracy)
        if not excess <= 1:
            return None, excess
        unknowns = between(plan.labels, KEPT)
        if not plan.offset:
            # One of two solves loses half as much again as both may have, so that the difference
            # shows it. The offset decides which, since a solve may be the next attempt's check.
            unknowns -= gathered / 2 * (unknowns - between(plan.labels, KEPT - silence))
        np.multiply(unknowns.T, spectrum, out=unknowns.T)
        return unknowns, excess

    def _share(self, part: Expansion, whole: Expansion, weight: Real) -> float:
        """The field of the one over that of the other, on the walls and at the receivers."""
        groups = (
            wall_probes(whole, _PROBES, 2.0).points,
            evenly(self._setup.outputs.receivers, _PROBES),
        )
        shares = [0.0]
        for points, depth in zip(groups, (0.0, None), strict=True):
            for pair in zip(part.shots, whole.shots, strict=True) if len(points) else ():
                some, every = ((abs(e.field(points, None, depth)) @ weight).max() for e in pair)
                shares.append(some / every if every else 0.0)
        return float(np.max(shares))
