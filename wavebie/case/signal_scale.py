"""Notes on signals that are far too slow or too fast for the scene, as mixed units make them."""

import math
from collections.abc import Iterator

import numpy as np

from wavebie.case.grammar.records import Fields
from wavebie.case.keys.sources import source_count
from wavebie.case.keys.times import last_output
from wavebie.case.reporting import Place
from wavebie.case.walls import Stated
from wavebie.errors import GeometryError
from wavebie.physics.boundary import SignalData, SourceTrace
from wavebie.physics.filters import Impulse, LowPassed, unprocessed
from wavebie.physics.problem import Problem
from wavebie.physics.signals import Gaussian, Ricker, SampledSignal, Signal
from wavebie.physics.tones import Burst, Chirp, Sine

# Periods, in crossing times. Slow signals are in honest use, so the limit depends on the evidence.
_SLOW_IF_TIMES_AGREE = 1e5  # The case's own output times are on the signal's scale.
_SLOW_PULSE = 3e3  # No output times say either way, and the user typed the frequency.
_SLOW = 100.0  # The output times are far too short, or the times came from a table.
_FAST = 1 / 300  # A wall of this many wavelengths takes hours.
_TIMES_AGREE = 0.1  # the last output time, in periods


def note_signal_scales(fields: Fields, stated: list[Stated], problem: Problem) -> None:
    """Compare the period of each pulse and table with the time in which a wave crosses."""
    try:
        size = max((outline.size for outline in problem.scene.outlines), default=0.0)
    except GeometryError:  # The solver reports this; the case must load, so that it can be drawn.
        return
    # Each direction takes the length that is least likely to raise a false alarm.
    others = [*problem.singular_points, *(complex(*point) for point in fields["receivers"])]
    points = np.array([*problem.scene.box, *others])
    extent = math.hypot(np.ptp(points.real), np.ptp(points.imag))
    end = last_output(fields)
    for whole, place in _signals(fields, stated, problem):
        if (periods := _periods(signal := unprocessed(whole))) is None:
            continue
        shortest, typical = periods
        if isinstance(whole, LowPassed):
            typical = max(typical, 1 / whole.frequency)
        is_table = isinstance(signal, SampledSignal)
        if end is None:
            slow = _SLOW if is_table else _SLOW_PULSE
        else:
            slow = _SLOW_IF_TIMES_AGREE if end >= _TIMES_AGREE * shortest else _SLOW
        if shortest > slow * extent / problem.c:
            cause = (
                "its times may be in ms or µs, or be sample numbers"
                if is_table
                else "its frequency may be in kHz or MHz, or its width in ms or µs"
            )
            place.note(_note(shortest, extent, problem.c, "slow", cause))
        elif typical < _FAST * size / problem.c:
            cause = "c may be missing or too small, or the lengths may be in mm"
            place.note(_note(typical, size, problem.c, "fast", cause))


def _note(period: float, size: float, c: float, verdict: str, cause: str) -> str:
    return (
        f"the signal is very {verdict} for this scene: its period is about {period:.2g}, and a "
        f"wave crosses {size:.2g} in {size / c:.2g} at c = {c:g}; {cause}. No unit is converted, "
        "so give lengths, times and c in the same units"
    )


def _signals(
    fields: Fields, stated: list[Stated], problem: Problem
) -> Iterator[tuple[Signal, Place]]:
    first = 0
    for entry in fields["sources"]:
        yield problem.sources[first].signal, entry.at("signal")
        first += source_count(entry)
    # Many bodies may share one condition.
    for wall in {id(each.condition): each for each in stated}.values():
        if isinstance(data := wall.condition.data, SignalData | SourceTrace) and data.signal:
            yield data.signal, wall.boundary.at("data")


def _periods(signal: Signal) -> tuple[float, float] | None:
    """The period of the signal's quickest change, and of its bulk. Both are exact for a sine."""
    if isinstance(signal, Ricker | Sine | Burst):
        return 1 / signal.frequency, 1 / signal.frequency
    if isinstance(signal, Impulse):
        return 1 / signal.bandwidth, 1 / signal.bandwidth
    if isinstance(signal, Chirp):
        period = 1 / max(signal.first, signal.last, 1 / signal.duration)
        return period, period
    if isinstance(signal, Gaussian):
        period = 1 / math.hypot(signal.frequency, 1 / (2 * math.pi * signal.width))
        return period, period
    if not isinstance(signal, SampledSignal) or not signal.values.any():
        return None
    steps, values = np.diff(signal.times), signal.values / abs(signal.values).max()
    with np.errstate(all="ignore"):
        shortest = 2 * math.pi / (abs(np.diff(values)) / steps).max()
    # The energy over its total variation, on which noise and jumps have little effect.
    energy = steps @ (values[1:] ** 2 + values[:-1] ** 2) / 2
    variation = abs(np.diff(values * abs(values), prepend=0, append=0)).sum() / 2
    # A table that starts at half its peak is a switch, however long it then holds.
    return (0.0 if abs(values[0]) > 0.5 else float(shortest)), float(4 * energy / variation)
