"""The far field of steady tones as powers, by frequency or by band, with bounds on their errors."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from wavebie.analysis.bands import (
    Bands,
    band_integral,
    nearest_rows,
    shared_frequencies,
    whole_bands,
    worth_a_warning,
)
from wavebie.analysis.tone_gaps import ToneGaps
from wavebie.arrays import Mask, Real
from wavebie.errors import InputError
from wavebie.planning.thresholds import SAFETY
from wavebie.results.model import Result
from wavebie.solver.restore import case_of

_SPARE_ORDERS = 8  # of a pattern's Fourier series, beyond twice those that the scene's size allows
_PATTERN, _CROSS_SECTION = slice(-2, -1), slice(-1, None)  # their places in a result's peaks

Rows = Real | Bands
"""Frequencies, or bands of them."""


class FarResponse:
    """`name` is what messages call the result. `grid` has its frequencies, rising."""

    def __init__(self, result: Result, name: str = "this result") -> None:
        far, errors = result.far_field, result.errors
        if far is None or errors is None:
            raise InputError(
                f"{name} has no far field: "
                + (
                    "add one with `wavebie evaluate RESULT --set far_field.count=360 -o FILE`"
                    if errors
                    else "that is for steady tones, so solve a case with 'harmonic' and 'far_field'"
                )
            )
        self._case = case_of(result)
        self.name, self.title, self.problem = name, result.title, self._case.problem
        self._gaps = ToneGaps(result, self._case, np.empty(0, complex))
        self.warnings: list[str] = []
        self.grid, rows = np.unique(far.frequency, return_index=True)
        self.degrees, columns = np.unique(far.angle % 360, return_index=True)
        self._size, self._section = abs(far.pattern[np.ix_(rows, columns)]), far.cross_section[rows]
        estimate = errors.estimate[np.searchsorted(errors.frequency, self.grid)]
        # The estimate of a faint field is relative to the incident one, and says nothing of it.
        faint = np.isin(self.grid, result.expansion.get("faint", ()))
        self._estimate = np.where((estimate < 1) & ~faint, estimate, math.inf)

    def knows(self, frequency: Real) -> Mask:
        return nearest_rows(self.grid, frequency)[1]

    def cross_section(self, rows: Rows) -> tuple[Real, Real]:
        """`∫ |pattern|² dθ` and its error, `(rows, 1)`."""
        error = np.where(np.isfinite(self._estimate), self._section, 1.0) * self._estimate
        return self._on(rows, self._section[:, None], error[:, None], _CROSS_SECTION)

    def intensity(self, rows: Rows, chosen: Mask | slice = slice(None)) -> tuple[Real, Real]:
        """`|pattern|²` and its error, `(rows, directions)`, in the `chosen` ones of `degrees`."""
        # The estimate is relative to the peak over all directions, which may lie between the
        # stored ones. A series of n terms is at most √n times its root mean square.
        radians = 2 * math.pi * self.grid * self.problem.scene.size / self.problem.c
        peak = np.sqrt((2 * radians + _SPARE_ORDERS) * self._section / (2 * math.pi))
        peak = np.maximum(peak, self._size.max(axis=1))
        error = (self._estimate * np.where(peak > 0, peak, 1.0))[:, None]
        size = self._size[:, chosen]
        return self._on(rows, size**2, error * (2 * size + error), _PATTERN)

    def _on(self, rows: Rows, power: Real, error: Real, output: slice) -> tuple[Real, Real]:
        """At those frequencies, or the mean over each band."""
        if not isinstance(rows, Bands):
            picked = nearest_rows(self.grid, rows)[0]
            return power[picked], error[picked]
        mean, solver, change = np.empty((3, len(rows), power.shape[1]))
        for i, (run, edges) in enumerate(zip(rows.runs(self.grid), rows.edges, strict=True)):
            tones, width = self.grid[run], np.ptp(edges)
            whole, halves = band_integral(tones, power[run], edges)
            missed = self._gaps.missed(tones, power[run], edges, output)
            mean[i] = whole / width
            change[i] = (SAFETY * abs(halves - whole).max(axis=0) + missed) / width
            solver[i] = band_integral(tones, error[run], edges)[0] / width
        share = 10 ** (worth_a_warning(self._case.fills_bands) / 10) - 1
        if (rough := change.max(axis=1) > share * mean.max(axis=1)).any():
            self.warnings.append(self._gaps.advice(rows.edges[rough][-1], f"in {self.name}"))
        return mean, np.where(np.isnan(solver), math.inf, solver) + change


def far_responses(result: Result, reference: Result | None) -> list[FarResponse]:
    others = [] if reference is None else [FarResponse(reference, "the reference")]
    return [FarResponse(result), *others]


def shared_rows(responses: Sequence[FarResponse], bands: int | None) -> Rows:
    """The frequencies that all of them have or, with `bands`, the whole bands."""
    if bands is None:
        return shared_frequencies(responses[0].grid, responses)
    return whole_bands(responses, bands)
