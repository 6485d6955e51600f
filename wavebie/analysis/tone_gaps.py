"""What an integral over the tones of a result may miss between them, and what to do about it."""

from __future__ import annotations

import math

import numpy as np

from wavebie.analysis.bands import SLACK
from wavebie.arrays import Complex, Mask, Real
from wavebie.case.model import Case
from wavebie.planning.tones.bands import FEWEST_PER_FRINGE, echo_spread, steps_needed
from wavebie.planning.tones.heuristics import is_lossless_room
from wavebie.planning.tones.trapping import may_ring
from wavebie.results.model import Result
from wavebie.results.notes import TOO_FEW_TONES

_STANDARD_ERRORS = 4.0  # of a mean whose samples fall at unrelated places of the interference
_STEPS_A_PEAK = 2.0  # in its half width
_MOST_ADVISED = 2000  # steps in a band


class ToneGaps:
    """For the powers at some `receivers`; with none, for those of the far field."""

    def __init__(self, result: Result, case: Case, receivers: Complex) -> None:
        self._case, self._spread = case, echo_spread(case.problem, receivers, not len(receivers))
        self._searched, self._is_old = (
            result.expansion.get("searched", []),
            "searched" not in result.expansion,
        )
        self._hurried = TOO_FEW_TONES in result.warnings
        self._peaks = np.array(rows) if (rows := result.expansion.get("peaks")) else None

    def missed(self, tones: Real, power: Real, edges: Real, outputs: slice) -> Real:
        """The error of the integral of `power (tones, columns)` that its own samples do not show.

        `outputs` are the columns' places in the result's list of peaks.
        """
        missed = np.zeros(power.shape[1])
        if np.diff(tones).max() * self._spread * FEWEST_PER_FRINGE > 1:
            missed += _STANDARD_ERRORS * power.std(axis=0) / math.sqrt(len(tones)) * np.ptp(edges)
        if not self._is_searched(edges):
            return missed + (math.inf if may_ring(self._case.problem, *edges) else 0.0)
        if self._peaks is None:
            return missed
        peaks = self._peaks[self._within(edges, np.diff(tones).max())]
        if len(peaks) and is_lossless_room(self._case):
            return missed + math.inf
        return missed + peaks[:, 2:][:, outputs].sum(axis=0) + _inflated(tones, power, peaks)

    def advice(self, edges: Real, where: str) -> str:
        """For the highest band that is too rough."""
        centre, steps = math.sqrt(edges.prod()), steps_needed(self._spread, edges)
        if self._is_old and may_ring(self._case.problem, *edges):
            return "this result was not searched for resonances between its tones; solve it again"
        if self._hurried:
            return TOO_FEW_TONES
        if self._case.fills_bands:
            return (
                f"the band at {centre:.3g} has resonances or echoes that are too sharp to be "
                f"resolved, {where}; let a wall or the medium absorb a little, or loosen the "
                "tolerance"
            )
        if self._peaks is not None and (inside := self._within(edges, 0.0)).any():
            narrowest = max(self._peaks[inside, 1].min(), SLACK * centre)
            steps = max(steps, math.ceil(_STEPS_A_PEAK * np.ptp(edges) / narrowest))
        harmonic = self._case.document["harmonic"]
        given = harmonic.get("per_band") if isinstance(harmonic, dict) else None
        cure = "give harmonic: {from, to, bands}, so that the solver chooses them"
        if given:
            cure = "leave out harmonic.per_band, so that the solver chooses them"
        if given and (steps := max(steps, 2 * given)) <= _MOST_ADVISED:
            cure += f", or raise harmonic.per_band to {steps} or more"
        return f"the tones are too far apart for the band at {centre:.3g}, {where}; {cure}"

    def _within(self, edges: Real, margin: float) -> Mask:
        assert self._peaks is not None
        at, reach = self._peaks[:, 0], self._peaks[:, 1] + margin
        return (at + reach >= edges[0]) & (at - reach <= edges[1])

    def _is_searched(self, edges: Real) -> bool:
        reached = edges[0]
        for low, high in self._searched:
            reached = max(reached, high) if low <= reached * (1 + SLACK) else reached
        return bool(reached >= edges[1] * (1 - SLACK))


def _inflated(tones: Real, power: Real, peaks: Real) -> Real:
    """A tone on a narrow peak counts for its whole step. This is the energy that would raise the
    integral by as many decibels as their excess over their neighbours."""
    steps = np.gradient(tones)
    distance = (abs(tones[:, None] - peaks[:, 0]) + peaks[:, 1]).min(axis=1, initial=np.inf)
    on_peak = distance < steps / 4
    padded = np.pad(power, ((1, 1), (0, 0)), mode="reflect")
    usual = np.minimum(power, (padded[:-2] + padded[2:]) / 2)
    whole, rest = steps @ power, steps @ np.where(on_peak[:, None], usual, power)
    with np.errstate(all="ignore"):
        return np.nan_to_num(whole * (whole / rest - 1), posinf=math.inf)
