"""Octaves and thirds of the base-ten series of IEC 61260, and integrals over them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.interpolate import PchipInterpolator

from wavebie.arrays import Index, Mask, Real
from wavebie.errors import InputError

_REFERENCE = 1000.0  # the centre of a band
_NOMINAL = (1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8)
SLACK = 1e-9
"""Frequencies that differ by this share are the same."""
_ROUGH, _PROMISED = 0.4, 0.1  # decibels in a band's integral, on fixed tones and on chosen ones
PER_OCTAVE = (1, 3)
"""The bands that an octave may be cut into."""
_FEWEST_IN_BAND = 7  # frequencies, so that half of them still show the error of the integral


def exact_centres(frequency: Real, edges: Real | None) -> Real:
    """Of bands with these `edges (bands, 2)`; with none, the frequencies themselves."""
    return frequency if edges is None else np.sqrt(edges.prod(axis=1))


class SampledResponse(Protocol):
    """A response that is known at some frequencies, and integrated over a rising `grid`."""

    grid: Real

    def knows(self, frequency: Real) -> Mask: ...


@dataclass(frozen=True, eq=False)
class Bands:
    """Each is so many `thirds` wide, and its centre `numbers` thirds from the reference."""

    thirds: int
    numbers: Index

    @classmethod
    def within(cls, low: float, high: float, per_octave: int) -> Bands:
        """The whole bands between two frequencies."""
        if per_octave not in PER_OCTAVE:
            raise InputError(f"bands must be 1 for octaves or 3 for thirds, not {per_octave!r}")
        thirds = 3 // int(per_octave)
        first, last = (10 * math.log10(each / _REFERENCE) / thirds for each in (low, high))
        numbers = np.arange(math.ceil(first + 0.5 - SLACK), math.floor(last - 0.5 + SLACK) + 1)
        return cls(thirds, thirds * numbers)

    def __getitem__(self, chosen: Mask) -> Bands:
        return Bands(self.thirds, self.numbers[chosen])

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def nominal(self) -> Real:
        """The round frequencies that name them."""
        return np.array([float(f"{_NOMINAL[n % 10]}e{n // 10 + 3}") for n in self.numbers.tolist()])

    @property
    def edges(self) -> Real:
        """`(bands, 2)`."""
        return _REFERENCE * 10 ** (
            (self.numbers[:, None] + self.thirds * np.array([-0.5, 0.5])) / 10
        )

    def runs(self, grid: Real) -> list[slice]:
        """For each band, the shortest run of a rising grid that spans it."""
        low, high = self.edges.T
        starts = np.searchsorted(grid, low * (1 + SLACK), "right") - 1
        stops = np.searchsorted(grid, high * (1 - SLACK)) + 1
        return [slice(max(start, 0), stop) for start, stop in zip(starts, stops, strict=True)]


def whole_bands(responses: Sequence[SampledResponse], per_octave: int) -> Bands:
    low, high = max(each.grid[0] for each in responses), min(each.grid[-1] for each in responses)
    bands = Bands.within(low, high, per_octave)
    for each in responses:
        known = [each.knows(each.grid[run]) for run in bands.runs(each.grid)]
        bands = bands[np.array([len(k) >= _FEWEST_IN_BAND and k.all() for k in known], bool)]
    if not len(bands):
        raise InputError(
            "no band is covered whole: traces need a signal that excites all of it, and tones "
            f"need harmonic: {{from, to, bands: {per_octave}}}, with a per_band of "
            f"{_FEWEST_IN_BAND - 1} or more"
        )
    return bands


def shared_frequencies(frequency: Real, responses: Sequence[SampledResponse]) -> Real:
    """Those of them that every response knows."""
    frequency = frequency[np.all([each.knows(frequency) for each in responses], axis=0)]
    if not len(frequency):
        raise InputError(
            "the result and its reference share no frequency; solve both with the same signal, or "
            "the same tones"
        )
    return frequency


def nearest_rows(grid: Real, frequency: Real) -> tuple[Index, Mask]:
    """Where in a rising grid each frequency is, and whether it is there at all."""
    rows = np.searchsorted(grid[:-1], frequency * (1 - SLACK))
    return rows, abs(grid[rows] - frequency) <= SLACK * frequency


def band_integral(frequency: Real, power: Real, edges: Real) -> tuple[Real, Real]:
    """Of `power (frequencies, columns)`, and the same with either half of the samples left out.

    The interpolant keeps the samples' shape, and so stays positive beside a peak.
    """
    finite = np.isfinite(power).all(axis=0)
    power, last = np.where(finite, power, 0.0), len(frequency) - 1
    picks = (np.unique([0, *range(*run), last]) for run in ((last,), (0, last, 2), (1, last, 2)))
    whole, *halves = (PchipInterpolator(frequency[i], power[i]).integrate(*edges) for i in picks)
    return np.where(finite, whole, np.nan), np.array(halves)


def worth_a_warning(fills_bands: bool) -> float:
    """The error of a band's integral, in decibels, above which the user is told of it."""
    return _PROMISED if fills_bands else _ROUGH
