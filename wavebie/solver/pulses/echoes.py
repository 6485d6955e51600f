"""How loud the end of a response to an impulse is, on the walls and at the receivers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wavebie.arrays import Complex, Real, evenly
from wavebie.estimate.probes import wall_probes
from wavebie.fields.continued_field import BandSamples
from wavebie.fields.expansion import Expansion
from wavebie.planning.setup import Setup
from wavebie.synthesis.continuation import Crossover
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.ringing import LEAD, WHOLE, continued, ending

# Number of points by the walls, and at most as many receivers, at which the decay is tested.
_PROBES = 24
# Maximum e-folds of damping over the period in the decay test. The series' own damping would hide
# the late response, which the outputs do show.
_SLIGHT_FADING = 0.2
# Only one frequency in this many is evaluated. The tail is brief, so its spectrum varies slowly.
_STRIDE = 3
# Frequencies whose relative weight is below this times the potentials' accuracy are skipped.
_WEAK = 0.03


def signal_weights(setup: Setup, omega: Real) -> Real:
    """The largest of the signal's spectrum within a step and a half of these even frequencies.

    It has no damping, which would hide the frequencies that come late, as in a chirp.
    """
    step = omega[1] - omega[0]
    found = setup.spectrum.heights(omega[0] + step * (np.arange(len(omega) + 3) - 1.5))
    return np.max([found[:-2], found[1:-1], found[2:]], axis=0)


class DecayTest:
    """Compares the tails of responses with `first`, which has the whole band and comes first."""

    def __init__(self, setup: Setup, plan: Frequencies, first: Expansion) -> None:
        self._setup, self._plan, self._first = setup, plan, first
        receivers = evenly(setup.outputs.receivers, _PROBES)
        self._groups = [(wall_probes(first, _PROBES, 2.0).points, 0.0), (receivers, None)]
        self._loudest: list[Real] = []

    def end(
        self, series: Frequencies, response: Complex, silence: float, crossover: Crossover
    ) -> tuple[Real, Real]:
        """Some rising frequencies, and what the end of the response adds from each to the next.

        That is `(frequencies, probes × shots)`, as a share of the loudest on the walls, or else at
        the receivers. The end is the last share `silence` of the period, below the crossover,
        with what wraps round: the gate opens more sharply than it closes, and spreads that further.
        """
        damping = min(self._plan.damping, _SLIGHT_FADING / series.period)
        s = damping + 1j * series.labels.imag
        weights = signal_weights(self._setup, s.imag) * abs(crossover.below(s)) / series.period
        starts = np.arange(0, series.count, _STRIDE)
        weights = np.add.reduceat(weights, starts)
        significant = weights >= _WEAK * self._first.accuracy * weights.max()
        starts, weights = starts[significant], weights[significant]
        at = s[np.minimum(starts + _STRIDE // 2, series.count - 1)]
        # Stack the tail and the full response as extra right-hand sides, so that they share
        # kernels.
        gates = [ending(silence) + LEAD] + [WHOLE] * (not self._loudest)
        stacked = np.dstack([continued(series, response, at, gate) for gate in gates])
        samples = BandSamples(self._plan.origin, self._plan.end, tuple(at.tolist()), series.top)
        both = replace(self._first, transform=samples, unknowns=stacked)
        sizes = [
            abs(both.field(points, None, depth)).swapaxes(0, 1) * weights[:, None, None]
            for points, depth in self._groups
            if len(points)
        ]
        shots = len(self._setup.shots)
        self._loudest = self._loudest or [each[..., shots:].sum(0).max(0) for each in sizes]
        shares = [
            each[..., :shots] / np.where(loudest == 0, np.inf, loudest)
            for each, loudest in zip(sizes, self._loudest, strict=True)
        ]
        return s[starts].imag, np.hstack(shares).reshape(len(starts), -1)
