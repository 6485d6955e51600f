"""The two solves of a band of tones, compared at some points."""

from __future__ import annotations

import math

import numpy as np

from wavebie.arrays import Complex, Mask, Real
from wavebie.fields.band import Band
from wavebie.fields.steady_sources import free_field
from wavebie.planning import thresholds
from wavebie.synthesis.sampling import Contour, Sweep

ROUNDING = 5e-14
"""Rounding error that both solves may share, relative to the field and its unknowns."""
POLE_SHIFT = 6e-15
"""Relative shift of a resonance's frequency that rounding may cause in both solves alike. The
largest one observed was half of this."""
# A pole is real if its residue exceeds this many times the two solves' disagreement on it.
_RESIDUE = 3.0
# Largest error in a false pole's field, relative to its unknowns, that two solves were seen to
# share.
_SHARED = 1e-11
_VALUES = 1 << 21  # Maximum number of values in one temporary array.


class BandSizes:
    """The largest of each kind so far, at each frequency of a band."""

    def __init__(self, band: Band) -> None:
        self._band = band
        sizes = np.zeros((7, len(band.sampling.frequencies)))
        self.peak, self.incident, self.difference, self.between, self.slope = sizes[:5]
        self.residue, self.doubt = sizes[5:]
        self.sweep_residues: list[Complex] = []
        """Of each comparison in a complete sweep: `(2, rows, poles)`, for the two solves."""

    def compare(self, values: Complex, others: Complex, lags: Real) -> tuple[Complex, Complex]:
        """From the samples of the two solves, the first one's values and its excess."""
        sampling = self._band.sampling
        first = sampling.combine(values, lags, False)
        raise_to(self.between, sampling.interpolation_error(values, lags)[None])
        raise_to(self.slope, sampling.slope(values, lags)[None])
        if isinstance(sampling, Sweep) and sampling.complete:
            pair = sampling.residues(values, lags, False), sampling.residues(others, lags, True)
            self.sweep_residues.append(np.array(pair))
        if isinstance(sampling, Contour):
            residue = sampling.moment(values, lags, False, 1)
            raise_to(self.residue, residue)
            raise_to(self.doubt, residue - sampling.moment(others, lags, True, 1))
        return first, first - sampling.combine(others, lags, True)

    def read(
        self, points: Complex, counted: Mask | bool = True, shown: int | None = None
    ) -> Complex:
        """The scattered field at points that are outputs at the `counted` frequencies.

        Those after the first `shown` are only compared, as neighbours of the others.
        """
        is_output = np.arange(len(points))[:, None] < (len(points) if shown is None else shown)
        band, problem, wanted = self._band, self._band.primary.problem, self._band.sampling.wanted
        out = np.empty((len(points), len(wanted)), complex)
        step = max(1, _VALUES // max(len(band.check.unknowns), len(wanted)))
        for run in (slice(start, start + step) for start in range(0, len(points), step)):
            part = points[run]
            solves = band.primary.field(part), band.check.field(part)
            out[run], excess = self.compare(*solves, band.lags(part))
            raise_to(
                self.difference,
                excess * counted / np.where(is_output[run], 1, thresholds.NEIGHBOURS),
            )
            out[run] += free_field(problem, wanted, part, reflected=True)
            seen = is_output[run] & counted
            raise_to(self.peak, out[run] * seen)
            raise_to(self.incident, np.nan_to_num(free_field(problem, wanted, part)) * seen)
        return out[:shown]

    def scale(self, error: Real, tolerance: float) -> tuple[Real, Mask]:
        """The peak; or the incident one, and True, where the other is too faint to resolve."""
        faint = (self.peak <= thresholds.UNREACHED * self.incident) & (self.incident > 0)
        faint &= ~(error < thresholds.MET * tolerance * self.peak)
        return np.where(faint, self.incident, self.peak), faint

    @property
    def has_pole(self) -> Mask:
        """A false pole leaves a residue too: its large unknowns times the error of their field."""
        primary = self._band.primary
        shared = (primary.accuracy + _SHARED) * (largest_unknown(self._band) + self.peak)
        return self.residue > _RESIDUE * self.doubt + shared


def largest_unknown(band: Band) -> Real:
    """At each frequency, in the units of the field. Near a resonance it outgrows the field."""
    problem, sampling, unknowns = band.primary.problem, band.sampling, band.primary.unknowns
    sizes = abs(unknowns).max(axis=1, initial=0.0)
    sizes *= math.sqrt(min(m.nominal_density for m in problem.media))
    if not isinstance(sampling, Sweep):
        return abs(sampling.combine(sizes[None], np.zeros(1), False)[0])
    return np.interp(sampling.frequencies, sampling.fits[0].nodes, sizes)


def raise_to(largest: Real, values: Complex | Real) -> None:
    """In place, for each column of the values."""
    np.maximum(largest, abs(values).max(axis=0, initial=0.0), out=largest)
