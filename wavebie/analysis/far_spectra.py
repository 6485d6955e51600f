"""One number of the far field against frequency: the cross-section or the diffusion coefficient."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wavebie.analysis.bands import Bands
from wavebie.analysis.diffusion import (
    coefficient_bounds,
    diffusion_coefficient,
    normalised,
    reflecting_half,
)
from wavebie.analysis.far_response import FarResponse, Rows, far_responses, shared_rows
from wavebie.arrays import Real
from wavebie.physics.sources import PlaneWave
from wavebie.reprs import ShortRepr
from wavebie.results.model import Result


@dataclass(frozen=True, eq=False, repr=False)
class FarSpectrum(ShortRepr):
    """`value` and `uncertainty` are `(frequencies, columns)`."""

    title: str
    quantity: str
    columns: tuple[str, ...]
    """`result`; with a reference also `reference`, and for diffusion then `normalised`."""
    titles: tuple[str, ...]
    """Of the result, and of any reference."""
    frequency: Real
    """For bands, their nominal centres."""
    value: Real
    uncertainty: Real
    edges: Real | None
    """Of the bands, `(bands, 2)`."""
    warnings: tuple[str, ...]
    wavelength: Real | None = None
    """For each tone, if the case states them by wavelength."""


def cross_sections(result: Result, bands: int | None, reference: Result | None) -> FarSpectrum:
    """The scattering width if a single plane wave drives each result, or else `∫ |pattern|² dθ`."""
    responses = far_responses(result, reference)
    rows, intensities = shared_rows(responses, bands), [_incident(each) for each in responses]
    quantity = "scattering width"
    if not all(intensities):
        quantity, intensities = "integral of |pattern|^2", [1.0] * len(responses)
    columns = [
        np.array(each.cross_section(rows))[..., 0] / intensity
        for each, intensity in zip(responses, intensities, strict=True)
    ]
    return _spectrum(quantity, responses, rows, columns)


def diffusion(
    result: Result, bands: int | None, reference: Result | None, facing: float | None = None
) -> FarSpectrum:
    """Over the half plane that the surface faces, which by default is that of `y > 0`."""
    responses = far_responses(result, reference)
    rows, halves = shared_rows(responses, bands), reflecting_half(responses, facing)
    found = []
    for each, half in zip(responses, halves.chosen, strict=True):
        intensity, error = each.intensity(rows, half)
        found.append((diffusion_coefficient(intensity), *coefficient_bounds(intensity, error)))
    if reference is not None:
        (ours, low, high), (theirs, least, most) = found
        found.append((normalised(ours, theirs), normalised(low, most), normalised(high, least)))
    columns = [np.array([d, np.maximum(d - low, high - d)]) for d, low, high in found]
    return _spectrum(f"diffusion coefficient ({halves})", responses, rows, columns)


def _incident(response: FarResponse) -> float:
    """The squared amplitude of the plane wave, if that is all that drives the scene; else 0."""
    problem = response.problem
    if len(problem.sources) != 1 or any(each.data for each in problem.conditions_in_force):
        return 0.0
    return problem.sources[0].amplitude ** 2 if isinstance(problem.sources[0], PlaneWave) else 0.0


def _spectrum(
    quantity: str, responses: Sequence[FarResponse], rows: Rows, columns: Sequence[Real]
) -> FarSpectrum:
    """Each of `columns` has the values, and below them their uncertainties."""
    frequency, edges = (rows.nominal, rows.edges) if isinstance(rows, Bands) else (rows, None)
    value, uncertainty = np.stack(columns, axis=-1)
    return FarSpectrum(
        responses[0].title,
        quantity,
        ("result", "reference", "normalised")[: len(columns)],
        tuple(each.title for each in responses),
        frequency,
        value,
        uncertainty,
        edges,
        tuple(warning for each in responses for warning in each.warnings),
    )
