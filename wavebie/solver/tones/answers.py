"""The best that is known so far at each frequency."""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Index, Real
from wavebie.estimate.peaks import Peaks
from wavebie.estimate.tones import ToneMeasurement
from wavebie.fields.band import Band
from wavebie.planning import thresholds
from wavebie.planning.errors import Stop
from wavebie.planning.setup import Setup
from wavebie.planning.tones import heuristics as tones

_MEASURED = ("scale", "cross_section", "faint", "scattered", "pattern")
_BY_SHOT = (*_MEASURED, "errors", "rounded")


class Answers:
    """Arrays with a row for each of the `frequencies`, which rise.

    All but `resonant` have an axis for the shots before that, even if there is only one.
    """

    def __init__(self, setup: Setup) -> None:
        self.frequencies = tones.every_frequency(setup)
        count, angles = len(self.frequencies), setup.case.far_field
        shape = len(setup.shots), count
        self.errors, self.resonant = np.full(shape, np.inf), np.zeros(count, bool)
        self.scale, self.cross_section = np.zeros((2, *shape))
        self.faint, self.rounded = np.zeros((2, *shape), bool)
        self.scattered = np.zeros((*shape, len(setup.outputs.receivers)), complex)
        self.pattern = np.zeros((*shape, 0 if angles is None else len(angles)), complex)
        self.stops: dict[float, Stop] = {}
        """Why refinement ended, at the frequencies where it fell short."""
        self.peaks: list[list[Peaks]] = []
        """For each range in which all resonances were found, those of each shot."""
        self.unfilled = False
        """Whether the time limit kept some band from getting the tones that it needs."""
        self.solves = 0
        """Systems that were solved, those of checks and failed attempts included."""
        self._owners = np.full(count, -1)
        self._bands: dict[int, Band] = {}

    def rows(self, frequencies: Real | tuple[float, ...]) -> Index:
        return np.searchsorted(self.frequencies, frequencies)

    def offer(self, band: Band, found: list[ToneMeasurement], errors: Real) -> None:
        """Keep the frequencies at which the worst shot is better than it was."""
        self._make_room(np.setdiff1d(band.sampling.frequencies, self.frequencies))
        self._keep_peaks([shot.peaks for shot in found if shot.peaks])
        rows = self.rows(band.sampling.frequencies)
        better = (errors.max(axis=0) < self.errors[:, rows].max(axis=0)) | (self._owners[rows] < 0)
        # Where a further attempt is no better, the earlier estimate may have been a lucky one.
        kept = self.errors[:, rows]
        self.errors[:, rows] = np.clip(errors, kept, thresholds.SAFETY * kept)
        rows, number = rows[better], max(self._bands, default=-1) + 1
        self._owners[rows], self.errors[:, rows] = number, errors[:, better]
        self.rounded[:, rows] = [(shot.rounding > shot.space)[better] for shot in found]
        for name in _MEASURED:
            getattr(self, name)[:, rows] = [getattr(shot, name)[better] for shot in found]
        self._bands[number] = band
        self._bands = {owner: self._bands[owner] for owner in np.unique(self._owners) if owner >= 0}

    def stop(self, frequencies: Real, why: Stop) -> None:
        self.stops.update(dict.fromkeys(frequencies.tolist(), why))

    def _make_room(self, new: Real) -> None:
        """For tones that a sweep has added."""
        if not len(new):
            return
        rows = self.rows(new)
        for name in _BY_SHOT:
            setattr(self, name, np.insert(getattr(self, name), rows, 0, axis=1))
        self.frequencies = np.insert(self.frequencies, rows, new)
        self.resonant = np.insert(self.resonant, rows, False)
        self._owners = np.insert(self._owners, rows, -1)

    def _keep_peaks(self, new: list[Peaks]) -> None:
        """A later sweep replaces those within its range, and is ignored if it has part of one."""
        if not new:
            return
        low, high = new[0].low, new[0].high
        others = [old for old in self.peaks if not (low <= old[0].low and old[0].high <= high)]
        if not any(old[0].low < high and low < old[0].high for old in others):
            self.peaks = [*others, new]

    @property
    def bands(self) -> list[Band]:
        """Each with only the frequencies that it answers for, the lowest first."""
        kept = (
            band.take(np.flatnonzero(self._owners[self.rows(band.sampling.frequencies)] == owner))
            for owner, band in self._bands.items()
        )
        return sorted(kept, key=lambda band: band.sampling.frequencies[0])
