"""The field at the receivers by frequency, with its error, from traces or from tones."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wavebie.analysis.bands import nearest_rows
from wavebie.analysis.excitation import emitters_of, free_field
from wavebie.analysis.records import receivers_of
from wavebie.analysis.tone_gaps import ToneGaps
from wavebie.arrays import Complex, Mask, Real, to_complex
from wavebie.results.model import Result
from wavebie.solver.restore import case_of


@dataclass(frozen=True, eq=False)
class Samples:
    """Fields `(frequencies, receivers)` for a signal of modulus 1, and bounds on their errors."""

    total: Complex
    free: Complex
    solver_error: Real
    other_error: Real
    solver_norm: Real
    """`(frequencies,)`. Over a band, its largest value bounds the L² norm of the solver's error."""


class Response(ABC):
    """`frequencies` are those to show, and `grid` those to integrate over; both rise."""

    frequencies: Real
    grid: Real
    warnings: list[str]

    def __init__(self, result: Result, end: float) -> None:
        self.case, self.points = case_of(result), receivers_of(result).points
        self.problem = self.case.problem
        self.emitters, self.warnings = emitters_of(self.problem, end), []
        """The warnings are those of the analysis, and not the result's own."""
        self.references = [each for each in self.emitters if each.source] or self.emitters
        """What levels are relative to: the sources or, if there are none, the boundary data."""

    @abstractmethod
    def knows(self, frequency: Real) -> Mask:
        """Where `at` may be asked."""

    @abstractmethod
    def at(self, frequency: Real) -> Samples: ...

    def _free(self, spectra: Sequence[Complex], frequency: Real) -> Complex:
        """The sources' free field for these spectra, or else the strongest of the data."""
        points = to_complex(self.points)
        out = np.zeros((len(frequency), len(points)), complex)
        for each, spectrum in zip(self.references, spectra, strict=True):
            if each.source:
                out += spectrum[:, None] * free_field(self.problem, each.source, points, frequency)
            else:
                out = np.where(abs(spectrum[:, None]) > abs(out), spectrum[:, None], out)
        return out


class ToneResponse(Response):
    """Steady tones as they were solved."""

    def __init__(self, result: Result) -> None:
        super().__init__(result, 0.0)
        receivers, errors = receivers_of(result), result.errors
        assert receivers.frequency is not None and errors is not None
        self.grid, rows = np.unique(receivers.frequency, return_index=True)
        self.gaps = ToneGaps(result, self.case, to_complex(self.points))
        self.frequencies, self._total = self.grid, receivers.total[rows]
        rows = np.searchsorted(errors.frequency, self.grid)
        known = errors.estimate[rows] < 1
        self._errors = np.where(known, errors.estimate[rows], math.inf)
        self._errors[known] *= errors.scale[rows][known]

    @property
    def strength(self) -> float:
        """The modulus of the signals, by which `at` divides the fields."""
        return float(modulus([np.array(each.amplitude) for each in self.references]))

    def knows(self, frequency: Real) -> Mask:
        return nearest_rows(self.grid, frequency)[1]

    def at(self, frequency: Real) -> Samples:
        phasors = [each.phasor(frequency) for each in self.references]
        rows, size = nearest_rows(self.grid, frequency)[0], self.strength
        total = (self._total[rows] / size).astype(complex)
        free = self._free(phasors, frequency) / size
        error = np.broadcast_to(self._errors[rows, None] / size, total.shape)
        return Samples(total, free, error, np.zeros(total.shape), np.full(len(rows), math.inf))


def modulus(spectra: Sequence[Complex | Real]) -> Real:
    """Of several signals together."""
    return np.sqrt(sum(abs(each) ** 2 for each in spectra))
