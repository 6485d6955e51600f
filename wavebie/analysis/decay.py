"""Schroeder's curve `∫_t^∞ u² dt`, and the reverberation times of ISO 3382 fitted to it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import signal

from wavebie.analysis.bands import Bands
from wavebie.analysis.records import KEEPS_MEAN, even_traces, trace_error
from wavebie.analysis.trace_response import COARSE, TraceResponse
from wavebie.arrays import Real
from wavebie.errors import InputError
from wavebie.results.model import Result
from wavebie.results.shots import one_shot

RANGES = {"EDT": (0.0, -10.0), "T20": (-5.0, -25.0), "T30": (-5.0, -35.0)}
"""The decibels between which a line is fitted. Each time is that line's for a fall of 60 dB."""
_HEADROOM = 10.0  # dB from the foot of a range down to what is unknown, as the standard asks
_ONSET = 0.01  # of the largest u²; the standard starts a response 20 dB below that
_ORDER = 3  # of the Butterworth band-pass, which is usual for octaves and thirds
_HIGHEST = 0.9  # of half the rate: a band's upper edge, beyond which the filter loses its shape
_LONGER = 4.0  # a decay must last so many times that of the filtered signal, or it is the signal's
_SLOWEST = 0.9  # the ratio of the last two quarters' energy that stands for no decay at all
_OFFSET = 0.05  # of a trace's energy in its mean: the whole curve is then that of the offset
_FEWEST = 8  # samples in a fit
_ENDS = "the traces end before the sound has fallen far enough; solve again with a later time.end"
_NOISE = "the solver's error hides the foot of the decay; tighten the tolerance"
_BRIEF = (
    "the sound dies nearly as fast as the signal and the filter; use a shorter pulse, wider bands"
)


@dataclass(frozen=True, eq=False)
class Decay:
    """One band of one trace. `curve` is in decibels, and NaN where the record cannot tell."""

    frequency: float | None
    """The band's nominal centre; None for the whole trace."""
    curve: Real
    times: dict[str, float]
    """For each of `RANGES`; NaN if it cannot be given."""
    reasons: dict[str, str]
    """Why not."""


@dataclass(frozen=True, eq=False)
class Decays:
    title: str
    receiver: int
    point: Real
    time: Real
    bands: list[Decay]
    warnings: list[str]


def decays(result: Result, receiver: int = 0, per_octave: int = 1) -> Decays:
    """Of a receiver's whole trace, and then of each band that the signals excited."""
    result = one_shot(result)
    traces = even_traces(result)
    time = traces.time
    assert time is not None
    if not 0 <= receiver < len(traces.points):
        raise InputError(f"there is no receiver {receiver}; give 0 to {len(traces.points) - 1}")
    trace, rate = traces.total[:, receiver], (len(time) - 1) / float(np.ptp(time))
    if not (np.isfinite(trace).all() and trace.any()):
        raise InputError(f"receiver {receiver} is silent or on a point source; choose another")
    response, noise = TraceResponse(result), trace_error(result)
    bands = Bands.within(response.grid[0], min(response.grid[-1], _HIGHEST * rate / 2), per_octave)
    runs = bands.runs(response.grid)
    bands = bands[np.array([response.knows(response.grid[run]).all() for run in runs], bool)]
    drives = []
    for emitter in response.emitters:
        instants, values = emitter.sampled(time[-1], rate)
        drives.append(np.interp(instants[0] + time - time[0], instants, values, right=0.0))
    found = [
        decay_of(time, trace, drives, noise, *band)
        for band in [(None, None), *zip(bands.nominal.tolist(), bands.edges, strict=True)]
    ]
    warnings = response.gaps + [each for each in response.warnings if each == COARSE]
    if response.has_mean and trace.mean() ** 2 > _OFFSET * (trace**2).mean():
        warnings.append(KEEPS_MEAN.format(f"receiver {receiver}"))
    for reason in (_ENDS, _NOISE, _BRIEF):
        if names := [name for name in RANGES if any(d.reasons.get(name) == reason for d in found)]:
            warnings.append(f"some of {', '.join(names)} are left out: {reason}")
    return Decays(result.title, receiver, traces.points[receiver], time, found, warnings)


def decay_of(
    time: Real,
    trace: Real,
    drives: list[Real],
    noise: float,
    frequency: float | None = None,
    edges: Real | None = None,
) -> Decay:
    """`drives` are the signals at the same steps, and `noise` bounds the error of each sample."""
    step = float(np.ptp(time)) / (len(time) - 1)
    if edges is not None:
        band = signal.butter(_ORDER, edges, "bandpass", fs=1 / step, output="sos")
        trace, drives = signal.sosfilt(band, trace), [signal.sosfilt(band, d) for d in drives]
    curve, unknown = _schroeder(trace**2)
    with np.errstate(all="ignore"):
        floor = 10 * np.log10(noise**2 * len(trace) / (trace**2).sum())
    own = [(d**2, _schroeder(d**2)[0]) for d in drives if d.any()]
    times, reasons = {}, {}
    for name, (top, foot) in RANGES.items():
        fitted = step * _fall_time(trace**2, curve, top, foot)
        # A signal that falls too fast to be fitted is no limit, but one that does not fall is.
        least = max((step * _fall_time(*each, top, foot) for each in own), default=0.0)
        if unknown > foot - _HEADROOM and unknown > floor:
            reasons[name] = _ENDS
        elif floor > foot - _HEADROOM:
            reasons[name] = _NOISE
        elif not _LONGER * least < fitted < math.inf:
            reasons[name] = _BRIEF
        times[name] = math.nan if name in reasons else fitted
    return Decay(
        frequency, np.where(curve > max(unknown, floor) + 3, curve, np.nan), times, reasons
    )


def _schroeder(energy: Real) -> tuple[Real, float]:
    """The curve in decibels, and the level of what comes after the record.

    That part is extrapolated from the last two quarters, and is included in the curve.
    """
    quarter = len(energy) // 4
    before, last = energy[-2 * quarter : -quarter].sum(), energy[-quarter:].sum()
    ratio = min(last / before, _SLOWEST) if before else _SLOWEST
    tail = last * ratio / (1 - ratio)
    rest = np.cumsum(energy[::-1])[::-1] + tail
    with np.errstate(all="ignore"):
        return 10 * np.log10(rest / rest[0]), float(10 * np.log10(tail / rest[0]))


def _fall_time(energy: Real, curve: Real, top: float, foot: float) -> float:
    """Samples for 60 dB, by least squares; 0 if the fall is too steep to be fitted."""
    onset = int(np.argmax(energy >= _ONSET * energy.max()))
    if not curve[-1] < foot:
        return math.inf
    chosen = onset + np.flatnonzero((curve[onset:] <= top) & (curve[onset:] >= foot))
    if len(chosen) < _FEWEST:
        return 0.0
    slope = np.polyfit(chosen, curve[chosen], 1)[0]
    return float(-60 / slope) if slope < 0 else math.inf
