"""A user's own formula in the frequency, to set beside a spectrum."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wavebie.analysis.bands import exact_centres
from wavebie.analysis.far_spectra import FarSpectrum
from wavebie.analysis.levels import Levels
from wavebie.arrays import Real
from wavebie.case.formulas.expression import Formula
from wavebie.case.formulas.parser import parse
from wavebie.case.formulas.tokens import FormulaError
from wavebie.errors import InputError


@dataclass(frozen=True)
class Overlay:
    formula: Formula

    @classmethod
    def of(cls, text: str) -> Overlay:
        if not isinstance(text, str):
            raise InputError('the formula must be a text in f, such as "20*log10(f)"')
        try:
            return cls(parse(text, ("f",)))
        except FormulaError as error:
            raise InputError.about_options("{formula}: {fault}", fault=str(error)) from error

    def __call__(self, frequency: Real) -> Real:
        """NaN where it is undefined or infinite."""
        values = self.formula(f=frequency)
        if not np.isfinite(values).any():
            raise InputError.about_options(
                "{formula} has no finite value from f = {low:g} to {high:g}; look for a root or a "
                "logarithm of a negative number, or a division by zero",
                low=frequency[0],
                high=frequency[-1],
            )
        return np.where(np.isfinite(values), values, np.nan)

    def beside(self, found: Levels | FarSpectrum) -> Real:
        """At its frequencies, or at the exact centres of its bands."""
        return self(exact_centres(found.frequency, found.edges))
