"""The answers at the tones that a result holds, for other outputs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wavebie.arrays import Real
from wavebie.errors import CaseError
from wavebie.estimate.tones import measure_shots
from wavebie.fields.band import Band
from wavebie.fields.ground_window import Windowed
from wavebie.planning.errors import Stop
from wavebie.planning.setup import Setup
from wavebie.planning.tones import heuristics as tones
from wavebie.results.model import Result
from wavebie.results.notes import TOO_FEW_TONES
from wavebie.solver.restore import case_of
from wavebie.solver.tones.answers import Answers
from wavebie.solver.tones.records import bands_of


def with_stored_tones(setup: Setup, result: Result) -> Setup:
    """If the solver chose the tones, and no others are asked for, those that it chose."""
    case, output = setup.case, result.receivers or result.far_field
    if not (case.fills_bands and output and output.frequency is not None):
        return setup
    if case.document["harmonic"] != case_of(result).document["harmonic"]:
        return setup
    return replace(setup, outputs=replace(setup.outputs, times=output.frequency))


def answers_of(result: Result, setup: Setup) -> Answers:
    """With their error measured anew."""
    answers, bands = Answers(setup), bands_of(result, setup.problem)
    solved = np.sort(np.concatenate([band.sampling.frequencies for band in bands]))
    if len(missing := np.setdiff1d(answers.frequencies, solved)):
        nearest = float(solved[abs(solved - missing[0]).argmin()])
        raise CaseError(
            f"the frequency {missing[0]:.10g} was not solved for; the nearest that was is "
            f"{nearest!r}. Give that, or solve again"
        )
    for whole in bands:
        if len(chosen := np.flatnonzero(np.isin(whole.sampling.frequencies, answers.frequencies))):
            band = whole.take(chosen)
            _check_window(setup, band)
            found = measure_shots(setup, band)
            totals = [shot.total for shot in found]
            answers.offer(band, found, np.maximum(totals, _at_least(result, band)))
    answers.solves = result.resolution["solves"]
    answers.unfilled = TOO_FEW_TONES in result.warnings
    answers.resonant = np.isin(answers.frequencies, result.expansion["resonant"])
    for frequency, why in result.expansion["stops"]:
        answers.stop(np.intersect1d([frequency], answers.frequencies), Stop[why])
    return answers


def _at_least(result: Result, band: Band) -> Real:
    """The stored error at a resonance, and where no digit was known: there the two solves may agree
    and both be wrong."""
    assert result.errors is not None
    frequencies, stored = band.sampling.frequencies, np.atleast_2d(result.errors.estimate)
    known = np.isin(frequencies, result.errors.frequency)
    rows = np.searchsorted(result.errors.frequency, frequencies).clip(0, stored.shape[1] - 1)
    stored = np.minimum(stored[:, rows], 1.0) * known
    return np.where((stored == 1) | np.isin(frequencies, result.expansion["resonant"]), stored, 0.0)


def _check_window(setup: Setup, band: Band) -> None:
    """Beyond its window the ground is wrong in both solves alike."""
    grid, frames = band.check.discretisation, setup.outputs.frames
    if not isinstance(grid, Windowed) or grid.window is None:
        return
    if frames and not np.isin(band.sampling.frequencies, frames.times).any():
        setup = replace(setup, outputs=replace(setup.outputs, frames=None))
    low, high = tones.plateau(setup)
    if low < grid.window.low or high > grid.window.high:
        raise CaseError(
            f"the absorbing ground was solved from x = {grid.window.low:.4g} to "
            f"{grid.window.high:.4g}, and these outputs need it from {low:.4g} to {high:.4g}; "
            "solve again with them in the case (for a plot, with --set snapshots=true)"
        )
