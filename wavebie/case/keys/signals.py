"""Signals. A new pulse is one more entry in `_PULSES`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from wavebie.arrays import Real
from wavebie.case import limits
from wavebie.case.files.samples import read_samples
from wavebie.case.files.text import decode, read_bytes
from wavebie.case.files.wav import is_wav, read_wav
from wavebie.case.formulas.expression import Formula
from wavebie.case.grammar.kind import Either, Then
from wavebie.case.grammar.lists import ListOf, check_length
from wavebie.case.grammar.records import Fields, Key, Record, Tagged, Variant, required
from wavebie.case.grammar.scalars import (
    DEGREES,
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    Choice,
    FileName,
    FormulaIn,
    count,
)
from wavebie.case.keys.points import COLUMNS
from wavebie.case.reporting import Invalid, Place
from wavebie.physics.signals import FormulaSignal, Gaussian, Ricker, SampledSignal, Signal

AMPLITUDE = Key(REAL, "a factor on the signal")
PHASE = Key(DEGREES, "the degrees by which a steady tone lags", only_tones=True)
NO_SIGNAL = "remove it, and give 'amplitude' and 'phase' if they are not 1 and 0"

_DEGREES = {"linear": 1, "cubic": 3, "quintic": 5}
# A spline through a resolved signal passes its samples by a few per cent at most.
_OVERSHOOT = 0.1

_PULSES = Tagged(
    "type",
    {
        "ricker": Variant(
            {"frequency": required(POSITIVE, "the peak frequency")},
            lambda fields: Ricker(fields["frequency"]),
        ),
        "gaussian": Variant(
            {
                "width": required(POSITIVE, "the standard deviation in time"),
                "frequency": Key(NON_NEGATIVE, "the frequency of the carrier", default=0.0),
            },
            lambda fields: Gaussian(fields["width"], frequency=fields["frequency"]),
        ),
    },
    common={
        "delay": Key(REAL, "the time of the centre; by default it is about to arrive at t = 0"),
        "amplitude": AMPLITUDE,
    },
)


def _check_samples(times: Real, values: Real, place: Place, row: Callable[[int], Place]) -> None:
    """`row` gives the place of each sample."""
    check_length(len(times), 2, limits.SAMPLES, place)
    place.spend(2 * len(times))
    backwards = np.flatnonzero(np.diff(times) <= 0)
    for n in backwards[:5]:
        row(n + 1).report(
            f"the time {times[n + 1]:.12g} does not come after {times[n]:.12g}; sort the samples, "
            "with each time once and with enough digits"
        )
    if backwards.size:
        raise Invalid
    if times[-1] <= 0:
        place.fail("the samples end by t = 0, and a signal is zero before that; shift the times")
    if abs(values[times < 0]).max(initial=0) > 1e-12 * abs(values).max():
        place.note("the signal is cut to zero before t = 0; shift the times to keep all of it")


def _written(fields: Fields, place: Place) -> Fields:
    times, values = np.array(fields["times"]), np.array(fields["values"])
    if len(times) != len(values):
        place.fail(f"{len(times)} times but {len(values)} values; give one value for each time")
    given = fields.source["times"]
    _check_samples(times, values, place, lambda n: fields.at("times").child(given, int(n)))
    return fields


def _from_file(fields: Fields, place: Place) -> Fields:
    path = fields.pop("file")
    data, inside = read_bytes(path, fields.at("file")), fields.at("file").within(path)
    misplaced = "columns" if is_wav(data) else "channel"
    if misplaced in fields:
        fields.at(misplaced).fail("wrong for this file; a WAV takes 'channel', a table 'columns'")
    if is_wav(data):
        times, values = read_wav(data, fields.pop("channel", None), inside)
        _check_samples(times, values, inside, lambda n: inside)
    else:
        table = read_samples(decode(data, inside), inside, fields.pop("columns", ()))
        times, values = table.values.T
        _check_samples(times, values, inside, lambda n: inside.on_line(table.lines[n]))
    fields.update(times=times.tolist(), values=values.tolist())
    return fields


_SAMPLED = {
    "interpolation": Key(Choice(tuple(_DEGREES)), "between the samples", default="quintic"),
    "amplitude": AMPLITUDE,
}
_NUMBERS = ListOf(REAL, "a list of numbers", 2, limits.SAMPLES)
_WRITTEN = {
    "times": required(_NUMBERS, "the times of the samples, rising"),
    "values": required(_NUMBERS, "the value at each time"),
}
_FILE = {
    "file": required(FileName(), "a table of time and value, or a WAV file"),
    "columns": COLUMNS,
    "channel": Key(count(1, 2**16), "which channel of a WAV file, counted from 1"),
}
DESCRIBED_SIGNAL = Either(
    (
        _PULSES,
        Then(Record(_FILE | _SAMPLED, marks=("file",)), _from_file),
        Then(Record(_WRITTEN | _SAMPLED, marks=("times", "values")), _written),
    ),
    "{type: ricker, ...}, {type: gaussian, ...}, {file} or {times, values}",
    name="signal",
)
SIGNAL = Either(
    (DESCRIBED_SIGNAL, FormulaIn(("t",))), f"a formula in t, {DESCRIBED_SIGNAL.expected}"
)


def build_signal(value: Any, travel: Callable[[], float] = lambda: 0.0) -> tuple[Signal, float]:
    """The signal and its amplitude. A pulse's missing `delay` is filled in, in `value` too.

    `travel()` is how much later than the signal its wave first meets the scene.
    """
    if isinstance(value, Formula):
        return FormulaSignal(value), 1.0
    amplitude = value.get("amplitude", 1.0)
    if "type" in value:
        pulse = _PULSES.build(value)
        if "delay" not in value:
            value["delay"] = REAL.read(pulse.half_duration - travel(), value.at("delay"))
        return replace(pulse, delay=value["delay"]), amplitude
    degree = _DEGREES[value["interpolation"]]
    signal = SampledSignal(np.array(value["times"]), np.array(value["values"]), degree)
    if degree > 1:
        _check_spline(signal, value.place)
    return signal, amplitude


def _check_spline(signal: SampledSignal, place: Place) -> None:
    try:
        with np.errstate(all="ignore"):
            overshoot = signal.overshoot
    except (ValueError, np.linalg.LinAlgError):
        overshoot = np.nan
    if not np.isfinite(overshoot):
        place.fail("the times are too uneven for a spline; use interpolation: linear")
    if overshoot > _OVERSHOOT:
        place.note(
            f"the spline overshoots the samples by {overshoot:.0%} of their peak; if the signal "
            "has jumps or kinks, use interpolation: linear"
        )
