"""What a spectrum can be of."""

from __future__ import annotations

from dataclasses import replace

from wavebie.analysis.far_spectra import FarSpectrum, cross_sections, diffusion
from wavebie.analysis.levels import Levels, levels
from wavebie.errors import InputError
from wavebie.results.model import Result
from wavebie.results.shots import one_shot
from wavebie.solver.restore import wavelengths_of


def spectrum_of(
    result: Result,
    reference: Result | None = None,
    *,
    quantity: str = "level",
    bands: int | None = None,
    facing: float | None = None,
) -> Levels | FarSpectrum:
    result, reference = one_shot(result), reference and one_shot(reference)
    found = _by_frequency(result, reference, quantity, bands, facing)
    return found if bands else replace(found, wavelength=wavelengths_of(result, found.frequency))


def _by_frequency(
    result: Result, reference: Result | None, quantity: str, bands: int | None, facing: float | None
) -> Levels | FarSpectrum:
    if quantity == "diffusion":
        return diffusion(result, bands, reference, facing)
    if quantity not in ("level", "cross-section"):
        raise InputError(
            f"there is no quantity {quantity!r}; choose level, cross-section or diffusion"
        )
    if facing is not None:
        raise InputError.about_options(
            "{facing} is for the diffusion coefficient; add {quantity} diffusion"
        )
    return (levels if quantity == "level" else cross_sections)(result, bands, reference)
