"""The best that is known so far at each frequency."""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Index, Real
from wavebie.estimate.tones import ToneMeasurement
from wavebie.methods.band import Band
from wavebie.resolution import thresholds, tones
from wavebie.resolution.setup import Setup
from wavebie.solver.planner import Stop


class Answers:
    """Arrays with a row for each of the `frequencies`, which rise."""

    def __init__(self, setup: Setup) -> None:
        self.frequencies = tones.every_frequency(setup)
        count, angles = len(self.frequencies), setup.case.far_field
        self.errors = np.full(count, np.inf)
        self.scale, self.cross_section = np.zeros((2, count))
        self.faint, self.resonant, self.rounded = np.zeros((3, count), bool)
        self.scattered = np.zeros((count, len(setup.outputs.receivers)), complex)
        self.pattern = np.zeros((count, 0 if angles is None else len(angles)), complex)
        self.stops: dict[int, Stop] = {}
        """Why refinement ended, at the rows where it fell short."""
        self.solves = 0
        """Systems that were solved, those of checks and failed attempts included."""
        self._owners = np.full(count, -1)
        self._bands: dict[int, Band] = {}

    def rows(self, frequencies: Real | tuple[float, ...]) -> Index:
        return np.searchsorted(self.frequencies, frequencies)

    def offer(self, band: Band, found: ToneMeasurement, errors: Real) -> None:
        """Keep whatever is better than what there is."""
        rows = self.rows(band.sampling.frequencies)
        better = (errors < self.errors[rows]) | (self._owners[rows] < 0)
        # Where a further attempt is no better, the earlier estimate may have been a lucky one.
        self.errors[rows] = np.minimum(errors, thresholds.SAFETY * self.errors[rows])
        rows, number = rows[better], max(self._bands, default=-1) + 1
        self._owners[rows], self.errors[rows] = number, errors[better]
        self.rounded[rows] = (found.rounding > found.space)[better]
        for name in ("scale", "cross_section", "faint", "scattered", "pattern"):
            getattr(self, name)[rows] = getattr(found, name)[better]
        self._bands[number] = band
        self._bands = {owner: self._bands[owner] for owner in np.unique(self._owners) if owner >= 0}

    def stop(self, frequencies: Real, why: Stop) -> None:
        self.stops.update(dict.fromkeys(self.rows(frequencies).tolist(), why))

    @property
    def bands(self) -> list[Band]:
        """Each with only the frequencies that it answers for, the lowest first."""
        kept = (
            band.take(np.flatnonzero(self._owners[self.rows(band.sampling.frequencies)] == owner))
            for owner, band in self._bands.items()
        )
        return sorted(kept, key=lambda band: band.sampling.frequencies[0])
