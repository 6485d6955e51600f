"""Levels in decibels by frequency or by band, and insertion loss, each with its uncertainty."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebie.analysis.bands import (
    SLACK,
    Bands,
    band_integral,
    shared_frequencies,
    whole_bands,
    worth_a_warning,
)
from wavebie.analysis.records import named, receivers_of
from wavebie.analysis.responses import Response, ToneResponse
from wavebie.analysis.trace_response import TraceResponse
from wavebie.arrays import Complex, Real
from wavebie.errors import InputError
from wavebie.planning.thresholds import SAFETY
from wavebie.reprs import ShortRepr
from wavebie.results.model import Result


@dataclass(frozen=True, eq=False, repr=False)
class Levels(ShortRepr):
    """`level` and `uncertainty` are in decibels, `(frequencies, receivers)`."""

    title: str
    quantity: str
    points: Real
    frequency: Real
    """For bands, their nominal centres."""
    level: Real
    uncertainty: Real
    """Infinite where the error may be as large as the field."""
    transfer: Complex | None
    """The total field over the free one, for `exp(-iωt)`; None for bands and insertion loss."""
    edges: Real | None
    """Of the bands, `(bands, 2)`."""
    warnings: tuple[str, ...]
    wavelength: Real | None = None
    """For each tone, if the case states them by wavelength."""


def levels(result: Result, bands: int | None = None, reference: Result | None = None) -> Levels:
    """The level at each receiver or, with a `reference`, by how much it is lower than there."""
    responses = [response_of(each) for each in (result, reference) if each is not None]
    if reference is not None:
        _require_same_receivers(*responses)
    if bands is None:
        # Traces know every frequency in their band, and tones only their own.
        fewest = min(responses, key=lambda each: isinstance(each, TraceResponse))
        frequency = shared_frequencies(fewest.frequencies, responses)
        first, *others = (_by_frequency(result.title, each, frequency) for each in responses)
        if all(isinstance(each, ToneResponse) for each in responses):
            first = _noting_unshared(first, min(len(each.frequencies) for each in responses))
    else:
        whole = whole_bands(responses, bands)
        first, *others = (_by_band(result.title, each, whole) for each in responses)
    for other in others:
        with np.errstate(invalid="ignore"):
            first = replace(
                first,
                quantity="insertion loss",
                level=other.level - first.level,
                uncertainty=first.uncertainty + other.uncertainty,
                transfer=None,
                warnings=first.warnings + tuple(f"in the reference, {w}" for w in other.warnings),
            )
    return first


def response_of(result: Result) -> Response:
    return ToneResponse(result) if receivers_of(result).time is None else TraceResponse(result)


def _noting_unshared(found: Levels, tones: int) -> Levels:
    """Two sweeps with different steps meet only by chance. One within the other is as meant."""
    if len(found.frequency) >= tones:
        return found
    note = (
        f"only {len(found.frequency)} of {tones} tones are in both the result and its reference; "
        "solve both with the same harmonic, and a count or a per_band"
    )
    return replace(found, warnings=(*found.warnings, note))


def _require_same_receivers(ours: Response, theirs: Response) -> None:
    slack = SLACK * ours.problem.scene.size
    if ours.points.shape != theirs.points.shape or abs(ours.points - theirs.points).max() > slack:
        raise InputError(
            "the result and its reference have different receivers; give both the same, with "
            "`wavebie evaluate RESULT --set receivers=... -o FILE`"
        )
    if _quantity(ours) != _quantity(theirs):
        raise InputError(
            "one result is driven by sources and the other by boundary data; drive both alike"
        )


def _quantity(response: Response) -> str:
    return f"level re {'free field' if response.references[0].source else 'boundary data'}"


def _by_frequency(title: str, response: Response, frequency: Real) -> Levels:
    with np.errstate(all="ignore"):
        at = response.at(frequency)
        transfer = at.total / at.free
        level = 20 * np.log10(abs(transfer))
        uncertainty = _decibels((at.solver_error + at.other_error) / abs(at.total), level)
    shown = title, _quantity(response), response.points, frequency
    return Levels(*shown, level, uncertainty, transfer, None, tuple(response.warnings))


def _by_band(title: str, response: Response, bands: Bands) -> Levels:
    """The energy in each band over that of the free field, for a signal with a flat spectrum."""
    runs, warnings = bands.runs(response.grid), tuple(response.warnings)
    level, uncertainty, unresolved = np.empty((3, len(bands), len(response.points)))
    with np.errstate(all="ignore"):
        at = response.at(response.grid)
        for i, (run, edges) in enumerate(zip(runs, bands.edges, strict=True)):
            (total, halves), (free, free_halves), (solver, _), (other, _) = (
                band_integral(response.grid[run], abs(each[run]) ** 2, edges)
                for each in (at.total, at.free, at.solver_error, at.other_error)
            )
            error = np.minimum(np.sqrt(solver), at.solver_norm[run].max()) + np.sqrt(other)
            changes = abs(np.log10(halves / total)) + abs(np.log10(free_halves / free))
            unresolved[i] = 10 * SAFETY * changes.max(axis=0)
            if isinstance(response, ToneResponse):
                scale, receivers = response.strength**2, slice(len(total))
                power = scale * abs(at.total[run]) ** 2
                missed = response.gaps.missed(response.grid[run], power, edges, receivers)
                unresolved[i] += 10 * np.log10(1 + missed / (scale * total))
            level[i] = 10 * np.log10(total / free)
            uncertainty[i] = _decibels(error / np.sqrt(total), level[i]) + np.fmax(unresolved[i], 0)
    rough = unresolved > worth_a_warning(response.case.fills_bands)
    if rough.any() and isinstance(response, ToneResponse):
        highest = bands.edges[rough.any(axis=1)][-1]
        warnings += (response.gaps.advice(highest, f"at {named(np.logical_or.reduce(rough))}"),)
    shown = title, _quantity(response), response.points, bands.nominal
    return Levels(*shown, level, uncertainty, None, bands.edges, warnings)


def _decibels(share: Real, level: Real) -> Real:
    """The larger of the two changes in level that this relative error of an amplitude allows."""
    change = np.where(share < 1, -20 / math.log(10) * np.log1p(-share), math.inf)
    return np.where(np.isnan(level), np.nan, change)
