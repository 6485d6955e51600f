"""What the drives' spectrum says, before any solve, about a tolerance that is out of reach."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from wavebie.physics.drives import Emission, WallFormula
from wavebie.physics.filters import RINGING, STOP_BAND, unprocessed
from wavebie.physics.signals import FormulaSignal, SampledSignal, Signal
from wavebie.planning import heuristics, thresholds
from wavebie.planning.initial import SMOOTHER
from wavebie.planning.pulses.frequency import FrequencyPlanner, band_of
from wavebie.planning.pulses.planner import Attempt, Planner
from wavebie.synthesis.frequency import LOWER_CUT

# Angular bandwidth needed per unit of a `lowpass` frequency. It is doubled because a long
# recording's transform and traces take as long again as its solves.
_FILTER_ROOM = 2 * (2 * math.pi * STOP_BAND * 1.2)
_FADES = (0.1, 0.05, 0.02, 0.01)  # Fades to propose, as fractions of a recording's length.
# Under a user's time limit, the search for an affordable band stops at this many times
# `REFINEMENT_SECONDS`.
_PATIENT = 12
_LOOSEST = 0.5  # Largest tolerance that a case may ask for.
_QUIET = 0.1  # A proposed fade may only cover samples below this fraction of the peak.
_LONGEST_QUOTE = 80  # Maximum number of characters of a formula that a warning quotes.


@dataclass(frozen=True)
class Outlook:
    """`attainable_error` is roughly what a few seconds give; `cure` is a change to the signal."""

    tolerance: float
    attainable_error: float
    cure: str

    @property
    def warning(self) -> str:
        gain = "no digit at its wavefronts"
        if self.attainable_error <= _LOOSEST:
            error = self.attainable_error
            gain = f"about {error:g} at its wavefronts ('tolerance: {error:g}')"
        return (
            f"a signal jumps, has a kink or is noisy, so the tolerance {self.tolerance:g} will "
            f"probably be missed; a few seconds can reach {gain}. To meet it, {self.cure}"
        )


def outlook(planner: Planner, first: Attempt) -> Outlook | None:
    """None if a band that the solver can afford is likely to meet the tolerance."""
    setup = planner.setup
    if not isinstance(planner, FrequencyPlanner) or setup.case.frequencies:
        return None
    plan = band_of(first)
    if not plan.filtered or heuristics.error_beyond(setup, plan.cut_off) <= setup.tolerance:
        return None
    quick = planner.widest(first, thresholds.SECONDS_IF_UNREACHABLE)
    patient = planner.widest(first, min(first.allowance, _PATIENT * thresholds.REFINEMENT_SECONDS))
    if heuristics.error_beyond(setup, patient.cut_off) <= setup.tolerance:
        return None
    span, spectrum = setup.end - setup.origin, setup.spectrum
    # High enough to keep the signal and to ring for no longer than the run, if that is quick.
    lowpass = max(spectrum.bulk() / math.pi, RINGING / span)
    lowpass = min(lowpass, planner.quick_top(first) / _FILTER_ROOM)
    attainable_error = heuristics.error_beyond(setup, quick.cut_off)
    rough = spectrum.loudest_above(LOWER_CUT * patient.cut_off)
    return Outlook(
        setup.tolerance, _rounded_up(attainable_error), _cure(rough, lowpass, setup.tolerance)
    )


def _rounded_up(value: float) -> float:
    unit = 10.0 ** math.floor(math.log10(value))
    return unit * math.ceil(value / unit)


def _cure(signal: Signal, lowpass: float, tolerance: float) -> str:
    if isinstance(signal, Emission):
        return SMOOTHER
    if isinstance(signal, WallFormula):
        return "ramp the boundary data up from zero, and write its steps in t with erf"
    keys, raw = f"lowpass: {float(f'{lowpass:.2g}'):g}", unprocessed(signal)
    if isinstance(signal, FormulaSignal) and len(text := signal.expression.text) <= _LONGEST_QUOTE:
        return f"filter it: write it as {{formula: '{text}', {keys}}}"
    if isinstance(signal, FormulaSignal):
        return f"filter it: write it as {{formula: ..., {keys}}}"
    if isinstance(raw, SampledSignal) and (fade := _fade(raw, tolerance)):
        keys += f", fade: {float(f'{fade:.1g}'):g}"
    return f"filter it: add '{keys}' to the signal"


def _fade(signal: SampledSignal, tolerance: float) -> float | None:
    """The longest that spares the signal's loud part; None if its ends need none."""
    (start, stop), peak = signal.support, abs(signal.values).max()
    inward = np.minimum(signal.times - start, stop - signal.times) / (stop - start)
    for share in _FADES:
        ends = abs(signal.values[(inward >= 0) & (inward <= share)]).max(initial=0.0)
        if ends < _QUIET * peak:
            return share * (stop - start) if ends > tolerance * peak else None
    return None
