"""What comes of a task."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Mask, Real
from wavebie.estimate.peaks import Peaks
from wavebie.estimate.tones import ToneMeasurement
from wavebie.fields.band import Band
from wavebie.planning.tones.task import Diagnosis


@dataclass(frozen=True, eq=False)
class Outcome:
    """A solved band, with its errors. The masks are as in `Diagnosis`."""

    band: Band
    by_shot: list[ToneMeasurement]
    shot_errors: Real
    """`(shots, frequencies)`."""
    singular: Mask
    resonant: Mask
    alone: Mask

    @property
    def peaks(self) -> list[Peaks]:
        """Those of each shot; none unless this is a complete sweep."""
        return [shot.peaks for shot in self.by_shot if shot.peaks]

    def missed_poles(self, tolerance: float, located: bool) -> tuple[Complex, Real]:
        """Those that need more tones, and are located or not; and the doubt in each.

        They are the same for all shots, but matter to each differently.
        """
        if not (peaks := self.peaks):
            return np.empty(0, complex), np.empty(0)
        tones, first = np.array(self.band.sampling.frequencies), peaks[0]
        chosen = np.any([each.matter(tones) for each in peaks], axis=0)
        chosen &= first.allow(tolerance) & ((first.blur < 1) == located)
        return (first.frequency - 1j * first.half_width)[chosen], first.doubt[chosen]

    def diagnosis(self, tolerance: float) -> Diagnosis:
        space, series, rounding, has_pole = (
            np.max([getattr(shot, cause) for shot in self.by_shot], axis=0)
            for cause in ("space", "series", "rounding", "has_pole")
        )
        causes = self.shot_errors.max(axis=0), space, series, rounding, has_pole
        blurred = bool(len(self.missed_poles(tolerance, located=False)[0]))
        return Diagnosis(
            self.band.sampling, *causes, self.singular, self.resonant, self.alone, blurred
        )
