"""Signals that are given by samples, written out or in a file."""

from collections.abc import Callable, Mapping

import numpy as np

from wavebie.arrays import Real
from wavebie.case import limits
from wavebie.case.files.text import decode, read_bytes
from wavebie.case.grammar.kind import Kind, Then
from wavebie.case.grammar.lists import ListOf, Row, check_length
from wavebie.case.grammar.records import Fields, Key, Record, required
from wavebie.case.grammar.scalars import POSITIVE, REAL, Choice, FileName, count
from wavebie.case.keys.points import COLUMNS
from wavebie.case.reporting import Invalid, Place
from wavebie.physics.filters import FadedSamples
from wavebie.physics.signals import SampledSignal

_DEGREES = {"linear": 1, "cubic": 3, "quintic": 5}
# A spline through a resolved signal passes its samples by a few per cent at most.
_OVERSHOOT = 0.1
_ON_SAMPLE = 1e-6  # of the mean step: an end of `trim` that only rounding keeps off a sample

_NUMBERS = ListOf(REAL, "a list of numbers", 2, limits.SAMPLES)
_WRITTEN = {
    "times": Key(_NUMBERS, "the times of the samples, rising"),
    "values": required(_NUMBERS, "the value at each time"),
}
_FILE = {
    "file": required(FileName(), "a table of time and value or of values alone, or a WAV file"),
    "columns": COLUMNS,
    "column": Key(count(1, limits.LINE_LENGTH), "with step or rate, the values' column, from 1"),
    "channel": Key(count(1, 2**16), "which channel of a WAV file, counted from 1"),
}
_SAMPLED = {
    "step": Key(POSITIVE, "the spacing of samples that have no times"),
    "rate": Key(POSITIVE, "or how many there are in a unit of time"),
    "time_scale": Key(POSITIVE, "a factor on the times, such as 1e-6 for microseconds"),
    "trim": Key(Row((REAL, REAL), "[from, to]"), "the times between which samples are kept"),
    "fade": Key(POSITIVE, "the time over which each end fades"),
    "interpolation": Key(Choice(tuple(_DEGREES)), "between the samples", default="quintic"),
}


def sample_forms(common: Mapping[str, Key]) -> tuple[Kind, Kind]:
    """`{file}` and `{times, values}`, with the keys that every signal takes.

    Both are read as the second: the keys that only lead to the times are used up.
    """
    return (
        Then(Record({**_FILE, **_SAMPLED, **common}, marks=("file",)), _from_file),
        Then(Record({**_WRITTEN, **_SAMPLED, **common}, marks=("times", "values")), _written),
    )


def build_samples(fields: Fields, delay: float) -> SampledSignal:
    """The spline through valid samples, that much later."""
    times, values = np.array(fields["times"]) + delay, np.array(fields["values"])
    if (np.diff(times) <= 0).any():
        fields.at("delay").fail("the samples' times are lost in its rounding; shorten it")
    signal = SampledSignal(times, values, _DEGREES[fields["interpolation"]])
    if "fade" in fields:
        signal = FadedSamples(times, values, signal.degree, fade=fields["fade"])
        if 2 * fields["fade"] > (lasts := np.ptp(signal.support)) * (1 + _ON_SAMPLE):
            fields.at("fade").fail(f"the samples last {lasts:.6g}; give at most half of that")
    if signal.degree > 1:
        _check_spline(signal, fields.place)
    return signal


def _step(fields: Fields) -> float | None:
    if "step" in fields and "rate" in fields:
        fields.at("rate").fail("'step' is given too; keep one of the two")
    return 1 / fields.pop("rate") if "rate" in fields else fields.pop("step", None)


def _written(fields: Fields, place: Place) -> Fields:
    values, step = np.array(fields["values"]), _step(fields)
    if ("times" in fields) == bool(step):
        place.fail("the values need 'times', 'step' or 'rate'; give exactly one of them")
    if step:
        return _finished(fields, step * np.arange(len(values)), values, place, lambda n: place)
    times, given = np.array(fields["times"]), fields.source["times"]
    if len(times) != len(values):
        place.fail(f"{len(times)} times but {len(values)} values; give one value for each time")
    return _finished(fields, times, values, place, lambda n: fields.at("times").child(given, n))


def _from_file(fields: Fields, place: Place) -> Fields:
    # Most cases name no file, and these take long to import.
    from wavebie.case.files.samples import read_samples, read_values
    from wavebie.case.files.wav import is_wav, read_wav

    path = fields.pop("file")
    data, inside = read_bytes(path, fields.at("file")), fields.at("file").within(path)
    for misplaced in ("columns", "column") if is_wav(data) else ("channel",):
        if misplaced in fields:
            fields.at(misplaced).fail(
                "wrong for this file; a WAV takes 'channel', a table 'columns'"
            )
    step = _step(fields)
    if is_wav(data):
        if step:
            place.fail("a WAV file has its own rate; remove 'step' or 'rate', or use 'time_scale'")
        times, values = read_wav(data, fields.pop("channel", None), inside)
        return _finished(fields, times, values, inside, lambda n: inside)
    text, columns = decode(data, inside), fields.pop("columns", ())
    if "column" in fields and (columns or not step):
        fields.at("column").fail("it goes with 'step' or 'rate'; with times, give only 'columns'")
    if step:
        columns = [fields.pop("column")] if "column" in fields else columns
        table = read_values(text, inside, step, columns)
    else:
        table = read_samples(text, inside, columns, is_scaled="time_scale" in fields)
    times, values = table.values.T
    return _finished(fields, times, values, inside, lambda n: inside.on_line(table.lines[n]))


def _finished(
    fields: Fields, times: Real, values: Real, place: Place, row: Callable[[int], Place]
) -> Fields:
    """The fields with these samples, checked, scaled and trimmed. `row` has each one's place."""
    check_length(len(times), 2, limits.SAMPLES, place)
    place.spend(2 * len(times))
    backwards = np.flatnonzero(np.diff(times) <= 0)
    for n in backwards[:5].tolist():
        row(n + 1).report(
            f"the time {times[n + 1]:.12g} does not come after {times[n]:.12g}; sort the samples, "
            "with each time once and with enough digits"
        )
    if backwards.size:
        raise Invalid
    times = times * fields.pop("time_scale", 1.0)
    if abs(times).max() > limits.LARGEST:
        place.fail(f"the times pass the limit of {limits.LARGEST:g}; use other units")
    if "trim" in fields:
        (start, stop), slack = fields.pop("trim"), _ON_SAMPLE * np.ptp(times) / len(times)
        kept = (times >= start - slack) & (times <= stop + slack)
        if kept.sum() < 2:
            fields.at("trim").fail(
                f"this leaves fewer than two samples; give [from, to] between {times[0]:.6g} and "
                f"{times[-1]:.6g}"
            )
        times, values = times[kept], values[kept]
    delayed = times + max(fields.get("delay", 0.0), 0.0)
    cure = f"'delay: {-times[0]:.12g}' shifts the times to keep all of it"
    if delayed[-1] <= 0:
        place.fail(f"the samples end by t = 0, and a signal is zero before that; {cure}")
    lost = delayed < -_ON_SAMPLE * (times[1] - times[0])
    if abs(values[lost]).max(initial=0) > 1e-12 * abs(values).max():
        place.note(f"the signal is cut to zero before t = 0; {cure}")
    fields.update(times=times.tolist(), values=values.tolist())
    return fields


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
