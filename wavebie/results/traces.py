"""Receivers' traces as a table or as sound."""

import struct
from pathlib import Path

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.errors import InputError
from wavebie.results.marks import CREATOR
from wavebie.results.model import FarField, Receivers
from wavebie.results.resampling import PASSED, resampled

PLAYABLE_RATES = range(1_000, 768_001)
"""From the lowest that carries a useful band of sound to the highest of audio hardware."""
FALLBACK_RATE = 8_000
"""The lowest standard rate, which makes a short trace last longest."""
PEAK = 0.9
"""Below full scale, so that a player's resampling does not clip."""

_UNEVENNESS = 1e-4  # of a step: allows for times typed with few digits
_WAV_LIMIT = 2**32 - 1024  # Sizes are 32-bit numbers, and include the header.
_MOST_CHANNELS = 16_383  # A frame's size is a 16-bit number.
_FFMPEG_CHANNELS = 512


def write_csv(path: Path, receivers: Receivers, field: str) -> None:
    """A header, and a row for each time or frequency, in digits that read back exactly.

    No text of the user's is written, so a spreadsheet finds no formula.
    """
    names = [f"{field}_{i} (x={x!r} y={y!r})" for i, (x, y) in enumerate(receivers.points.tolist())]
    (axis, along), values = receivers.axis, getattr(receivers, field)
    if receivers.frequency is not None:
        names, values = _in_parts(names, values)
    _write_table(path, [axis, *names], along, values)


def write_far_field(path: Path, far: FarField) -> None:
    """The same, with a row for each frequency: the cross-section, and then the pattern."""
    names = [f"pattern_{i} (degrees={angle!r})" for i, angle in enumerate(far.angle.tolist())]
    names, values = _in_parts(names, far.pattern)
    table = np.column_stack([far.cross_section, values])
    _write_table(path, ["frequency", "cross_section", *names], far.frequency, table)


def write_total_pattern(path: Path, far: FarField) -> None:
    """The same for the far field with the point sources' own, which has no cross-section."""
    assert far.total is not None
    names = [f"total_{i} (degrees={angle!r})" for i, angle in enumerate(far.angle.tolist())]
    names, values = _in_parts(names, far.total)
    _write_table(path, ["frequency", *names], far.frequency, values)


def _in_parts(names: list[str], values: Complex) -> tuple[list[str], Real]:
    """Two columns for each: the real part, and the imaginary one."""
    parts = [f"{part}_{name}" for name in names for part in ("re", "im")]
    return parts, np.ascontiguousarray(values, complex).view(float)


def _write_table(path: Path, names: list[str], first: Real, rest: Real) -> None:
    with path.open("w", encoding="ascii", newline="") as file:
        print(*names, sep=",", file=file)
        for value, row in zip(first.tolist(), rest, strict=True):
            print(",".join(map(repr, [value, *row.tolist()])), file=file)


def write_wav(
    path: Path, receivers: Receivers, field: str, rate: int | None, resample: int | None = None
) -> list[str]:
    """32-bit floats, a channel for each receiver, all on one scale. Returns notes for the user."""
    from scipy.io import wavfile  # Slow to import, and needed only here.

    if receivers.time is None:
        raise InputError("steady tones have no traces in time to play: export them to .csv")
    values = getattr(receivers, field)
    time, channels = receivers.time, values.shape[1]
    rate, notes = _choose_rate(time, rate if resample is None else resample, resample is not None)
    count = len(values) if resample is None else int(np.ptp(time) * rate * (1 + 1e-12)) + 1
    if channels > _MOST_CHANNELS or 4 * channels * max(rate, count) > _WAV_LIMIT:
        raise InputError("these traces are too many or too long for a WAV file: export to .csv")
    if not (finite := np.isfinite(values)).all():
        notes.append("Values that are not finite, as on a point source, are silence.")
        values = np.where(finite, values, 0.0)
    if resample is not None:
        if count < 2:
            raise InputError(
                f"the traces last {np.ptp(time):.3g} s, less than one sample at {rate} a second: "
                "use --rate, which slows them down"
            )
        values = resampled(values, (len(time) - 1) / float(np.ptp(time) * rate), count)
    if (2 * values.mean(axis=0) ** 2 > (values**2).mean(axis=0)).any():
        notes.append(
            "Most of a trace is an offset, which cannot be heard: use a signal with no mean, such "
            "as an impulse with 'highpass'."
        )
    full_scale = float(np.abs(values).max()) / PEAK or 1.0
    notes.append(f"Multiply the samples by {full_scale:.9g} to get the {field} field.")
    wavfile.write(path, rate, (values / full_scale).astype(np.float32))
    _append_info(path, {b"ISFT": CREATOR, b"ICMT": " ".join(notes)})
    if channels > _FFMPEG_CHANNELS:
        notes.append(
            f"The file has {channels} channels, and ffmpeg and players built on it read at most "
            f"{_FFMPEG_CHANNELS}: for them, keep fewer receivers with `wavebie evaluate`."
        )
    return notes


def _choose_rate(time: Real, rate: int | None, resampling: bool) -> tuple[int, list[str]]:
    step = float(time[-1] - time[0]) / max(len(time) - 1, 1)
    if step <= 0 or np.abs(np.diff(time) - step).max() > _UNEVENNESS * step:
        raise InputError(
            "a WAV file needs two or more evenly spaced times: "
            "give `time: {end, samples}` to `wavebie evaluate`, or export to .csv"
        )
    own = 1 / step
    if rate is not None:
        if rate < 1:
            raise InputError(f"the rate must be at least one sample a second, not {rate}")
        why = "as asked"
    elif round(own) in PLAYABLE_RATES:
        rate, why = round(own), "the nearest whole rate"
    else:
        rate, why = FALLBACK_RATE, "since that is no audible rate in seconds"
    if abs(rate * step - 1) < 1e-9:
        notes = [f"The file plays {rate} samples a second: one unit of time is one second."]
    elif resampling:
        lost = f" What is above {PASSED * rate:g} Hz is filtered out." * (rate < own)
        notes = [f"The traces are resampled from {own:.9g} to {rate} samples a second.{lost}"]
    else:
        notes = [
            f"The traces have {own:.9g} samples per unit of time. The file plays {rate} a second "
            f"({why}), with no resampling: one unit of time lasts {own / rate:.9g} s. "
            "For the true speed at a standard rate, use --resample 48000."
        ]
    if time[0] != 0:
        notes.append(f"The first sample is at t = {time[0]:.9g}.")
    return rate, notes


def _append_info(path: Path, entries: dict[bytes, str]) -> None:
    """Add a RIFF list of texts, which SciPy does not write."""
    body = b"INFO"
    for tag, text in entries.items():
        data = text.encode() + b"\0"
        body += struct.pack("<4sI", tag, len(data)) + data + b"\0" * (len(data) % 2)
    with path.open("r+b") as file:
        end = file.seek(0, 2) + file.write(struct.pack("<4sI", b"LIST", len(body)) + body)
        file.seek(4)
        file.write(struct.pack("<I", end - 8))
