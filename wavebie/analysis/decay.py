"""Schroeder's curve `∫_t^∞ u² dt`, and the reverberation times of ISO 3382 fitted to it.

The curve is known only within bounds: the record ends, and its samples have errors. A time's
uncertainty is how far it moves between those bounds, and a time that moves far is left out.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, signal

from wavebie.analysis.bands import Bands
from wavebie.analysis.modes.sector import crossing_time
from wavebie.analysis.records import KEEPS_MEAN, even_traces, trace_error
from wavebie.analysis.tail import FEWEST, STRETCHES, Tail, tail_of
from wavebie.analysis.trace_response import COARSE, TraceResponse
from wavebie.arrays import Real, to_complex
from wavebie.errors import InputError
from wavebie.physics.problem import Problem
from wavebie.results.model import Result
from wavebie.results.shots import one_shot

RANGES = {"EDT": (0.0, -10.0), "T20": (-5.0, -25.0), "T30": (-5.0, -35.0)}
"""The decibels between which a line is fitted. Each time is that line's for a fall of 60 dB."""
_HEADROOM = 10.0  # dB from the foot of a range down to what is unknown, as the standard asks
_ONSET = 0.01  # of the largest u²; the standard starts a response 20 dB below that
_ONSET_SLACK = 0.05  # of that, since a crest which only just reaches it may lie between samples
_ORDER = 3  # of the Butterworth band-pass, which is usual for octaves and thirds
_FINER = 8  # times the rate; a digital filter keeps its analogue shape only far below half the rate
_SINC, _KAISER = 64, 20.0  # samples each way, and their window: good to 1e-9 up to `_HIGHEST`
_HIGHEST = 0.9  # of half the trace's rate: the highest edge of a band
_LONGER = 4.0  # a decay must last so many times that of the filtered signal, or it is the signal's
_OFFSET = 0.05  # of a trace's energy in its mean: the whole curve is then that of the offset
_FEWEST = 8 * _FINER  # samples in a fit
_OVER = 1e-4  # of a signal's energy that is still to come, when it counts as over
_LATE = 0.75  # of the record after the direct sound: the part that shows how the rest dies away
# A time jumps where a level stretch of the curve enters the fit, so tails are tried in steps.
_TAIL_STEP = 0.03  # of the energy at the foot of the fit
_DITHER = 1e-20  # of the largest sample
_NUDGES = ((-1, -1), (-1, 1), (1, -1), (1, 1))  # the true ends of a fit lie between samples
_MARGIN = 1.5  # on the change of a time between the bounds of its curve
_LEAST, _MOST = 0.005, 0.1  # relative uncertainties: that of the filters, and the most to be shown
_ENDS = "the traces end before the sound has fallen far enough; solve again with a later time.end"
_NOISE = "the solver's error hides the foot of the decay; tighten the tolerance"
_GAP = "some of the sound is not in the traces"
_STEPS = "the curve falls in steps, and the fit depends on which of them it takes in"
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
    uncertainties: dict[str, float]
    """How far each may be from that of an endless, exact record; NaN likewise."""
    reasons: dict[str, str]
    """Why a time is not given."""


@dataclass(frozen=True, eq=False)
class Decays:
    title: str
    receiver: int
    point: Real
    time: Real
    bands: list[Decay]
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class DecayRecord:
    """A trace, with all that is known of it."""

    step: float
    trace: Real
    drives: list[Real]
    """The signals from their start, `_FINER` times as densely and for as long."""
    noise: float = 0.0
    """A bound on the error of each sample."""
    travel: float = 0.0
    """From the trace's start to when the start of the signals has reached every wall."""
    round_trip: float = 0.0
    """The longest silence between two echoes."""
    complete: bool = True
    """Whether it starts before the sound, and holds the first echoes."""

    @cached_property
    def fine(self) -> Real:
        """The trace `_FINER` times as densely, and then a silence of half its length."""
        padded = np.pad(self.trace, (0, len(self.trace) // 2))
        taps = signal.firwin(2 * _FINER * _SINC + 1, 1 / _FINER, window=("kaiser", _KAISER))
        return np.asarray(signal.resample_poly(padded, _FINER, 1, window=taps))

    @cached_property
    def tail(self) -> Tail | None:
        """None if the record is too short to show how the sound dies away."""
        rests = (_to_come(each**2) for each in self.drives)
        over = max((np.count_nonzero(each > _OVER * each[0]) for each in rests), default=0)
        free = len(self.trace) - over / _FINER - max(self.travel, 0) / self.step
        trip = self.round_trip / self.step
        late = min(max(_LATE * free, STRETCHES * trip), free)
        # The late record is cut into whole hops, so a short one is taken more densely.
        finer = _FINER if late < _FINER * FEWEST else 1
        if late < 2 * trip or finer * late < FEWEST:
            return None
        samples = self.fine[: _FINER * (len(self.trace) - 1) + 1 : _FINER // finer]
        return tail_of(
            samples[-int(finer * late) :], self.step / finer, self.noise, self.round_trip
        )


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
    response, point = TraceResponse(result), traces.points[receiver]
    bands = Bands.within(response.grid[0], min(response.grid[-1], _HIGHEST * rate / 2), per_octave)
    runs = bands.runs(response.grid)
    bands = bands[np.array([response.knows(response.grid[run]).all() for run in runs], bool)]
    sampled = [each.sampled(time[-1], _FINER * rate) for each in response.emitters]
    since = np.linspace(0, np.ptp(time), _FINER * (len(time) - 1) + 1)
    record = DecayRecord(
        1 / rate,
        trace,
        [np.interp(at[0] + since, at, values, right=0.0) for at, values in sampled],
        trace_error(result),
        max(at[0] for at, _ in sampled) - time[0] + _travel(response.problem, point),
        2 * crossing_time(response.problem),
        not response.incomplete[receiver],
    )
    found = [
        decay_of(record, *band)
        for band in [(None, None), *zip(bands.nominal.tolist(), bands.edges, strict=True)]
    ]
    warnings = list(response.gaps)
    if response.has_mean and trace.mean() ** 2 > _OFFSET * (trace**2).mean():
        warnings.append(KEEPS_MEAN.format(f"receiver {receiver}"))
    return Decays(result.title, receiver, point, time, found, warnings + _left_out(found))


def _travel(problem: Problem, point: Real) -> float:
    """About the longest way from a source to a receiver by one wall, as a time."""
    low, high = problem.scene.box
    centre = np.array([(low + high) / 2])
    inward = max((each.path(centre)[0] for each in problem.sources), default=0.0)
    outward = abs(to_complex(point[None]) - centre)[0]
    return float(inward + outward) / problem.c + crossing_time(problem) / 2


def _left_out(found: list[Decay]) -> list[str]:
    """For each reason, a warning that names the times and their bands."""
    warnings = []
    for reason in (_GAP, _ENDS, _NOISE, COARSE, _STEPS, _BRIEF):
        places: dict[str, list[str]] = {}
        for band in found:
            if names := ", ".join(name for name, why in band.reasons.items() if why == reason):
                label = "the whole trace" if band.frequency is None else f"{band.frequency:g}"
                places.setdefault(names, []).append(label)
        if places:
            listed = "; ".join(f"{names} for {', '.join(at)}" for names, at in places.items())
            warnings.append(f"left out ({listed}): {reason}")
    return warnings


def band_pass(edges: Real | None, step: float) -> Real:
    """Second-order sections for a record's `fine` samples. With no edges, they change nothing."""
    if edges is None:
        return np.array([[1.0, 0, 0, 1, 0, 0]])
    return np.asarray(signal.butter(_ORDER, edges, "bandpass", fs=_FINER / step, output="sos"))


def decay_of(
    record: DecayRecord, frequency: float | None = None, edges: Real | None = None
) -> Decay:
    """In the band between two `edges`, whose name is `frequency`, or of the whole trace."""
    band, count = band_pass(edges, record.step), _FINER * (len(record.trace) - 1) + 1
    energy, ringing = np.split(_filtered_energy(band, record.fine), [count])
    heard, most = _to_come(energy), math.inf
    if record.tail:
        gain = abs(signal.sosfreqz(band, record.tail.frequency, fs=_FINER / record.step)[1]) ** 2
        later = record.tail.through(gain) * _FINER / record.step
        most = (math.sqrt(later) + math.sqrt(ringing.sum())) ** 2
    rest = heard + min(_likely_tail(energy), most)
    # Bounds on the energy of what is wrong or missing, by the reason that each would give.
    doubts = {
        _GAP: 0.0 if record.complete else math.inf,
        _ENDS: most,
        _NOISE: record.noise**2 * count,
        COARSE: _folded(record, band) * heard[0],
    }
    cause = max(doubts, key=lambda reason: doubts[reason])
    unknown = max(rest[-1], doubts[_NOISE], doubts[COARSE])
    own = [_filtered_energy(band, each) for each in record.drives if each.any()]
    own_curves = [(each, _to_come(each) + _likely_tail(each)) for each in own]
    times, uncertainties, reasons = {}, {}, {}
    for name, span in RANGES.items():
        fitted, spread = _fall_time(energy, rest, span), math.inf
        # A signal that falls too fast to be fitted is no limit, but one that does not fall is.
        least = max((_fall_time(*each, span) for each in own_curves), default=0.0)
        foot = rest[0] * 10 ** (span[1] / 10)
        if not (doubts[cause] < foot and unknown < foot * 10 ** (-_HEADROOM / 10)):
            reasons[name] = cause
        elif not _LONGER * least < fitted < math.inf:
            reasons[name] = _BRIEF
        else:
            spread = _spread(energy, [rest], span, fitted)
            if spread > _MOST * fitted:
                reasons[name] = _STEPS
            bounds = _bounds(energy, record.noise, doubts[COARSE], most, foot)
            spread = max(spread, _spread(energy, bounds, span, fitted))
            if spread > _MOST * fitted:
                reasons.setdefault(name, cause)
        unit = math.nan if name in reasons else record.step / _FINER
        times[name], uncertainties[name] = unit * fitted, unit * spread
    with np.errstate(all="ignore"):
        curve = np.where(rest > 2 * unknown, 10 * np.log10(rest / rest[0]), np.nan)[::_FINER]
    return Decay(frequency, curve, times, uncertainties, reasons)


def _filtered_energy(band: Real, samples: Real) -> Real:
    # In exact silence a filter's state would sink to subnormal numbers, which are very slow.
    dither = _DITHER * abs(samples).max() * np.sin(np.arange(len(samples)))
    return np.asarray(signal.sosfilt(band, samples + dither) ** 2)


def _bounds(energy: Real, noise: float, folded: float, tail: float, foot: float) -> Iterator[Real]:
    """The extreme curves, if each sample is off by `noise`, and with these other energies."""
    tails = np.linspace(0, tail, 2 + int(tail / (_TAIL_STEP * foot)))
    for sign in (-1, 1):
        heard = _to_come(np.maximum(np.sqrt(energy) + sign * noise, 0) ** 2)
        heard = np.maximum(np.sqrt(heard) + sign * math.sqrt(folded), 0) ** 2
        yield from (heard + each for each in tails)


def _to_come(energy: Real) -> Real:
    """The integral from each sample to the end, by the trapezoid rule."""
    return np.cumsum(energy[::-1])[::-1] - energy / 2


def _likely_tail(energy: Real) -> float:
    """What follows if the last two quarters start a geometric series; at most ten more of them."""
    quarter = len(energy) // 4
    before, last = energy[-2 * quarter : -quarter].sum(), energy[-quarter:].sum()
    return float(last**2 / max(before - last, last / 10)) if last else 0.0


def _folded(record: DecayRecord, band: Real) -> float:
    """The most of a signal's energy in a band that is an alias from above half the trace's rate."""
    size, shares = 2 * _FINER * len(record.trace), [0.0]
    bins, period = np.arange(size // 2 + 1), size // _FINER
    aliases = abs((bins + period // 2) % period - period // 2)
    gain = abs(signal.sosfreqz(band, bins[: period // 2 + 1], fs=size)[1][aliases]) ** 2
    for drive in (each for each in record.drives if each.any()):
        power = gain * abs(fft.rfft(drive, size)) ** 2
        shares.append(power[bins > aliases].sum() / power.sum())
    return float(max(shares))


def _spread(
    energy: Real, curves: Iterable[Real], span: tuple[float, float], fitted: float
) -> float:
    """The uncertainty of a `fitted` time, if its curve may be any of these."""
    others = (_fall_time(energy, each, span, *nudges) for each in curves for nudges in _NUDGES)
    return _MARGIN * max(abs(each - fitted) for each in others) + _LEAST * fitted


def _fall_time(
    energy: Real, rest: Real, span: tuple[float, float], start: int = 0, stop: int = 0
) -> float:
    """Samples for 60 dB, by least squares; 0 if the fall is too steep to be fitted.

    `rest` is the energy still to come. `start` and `stop` move the ends of the fit by a sample.
    """
    top, foot = rest[0] * 10 ** (np.array(span) / 10)
    if not rest[-1] < foot:
        return math.inf
    onset = np.argmax(energy >= _ONSET * (1 + start * _ONSET_SLACK) * energy.max())
    first = max(max(int(onset), int(np.argmax(rest <= top))) + start, 0)
    levels = rest[first : int(np.argmax(rest < foot)) + stop]
    if len(levels) < _FEWEST or not levels.all():
        return 0.0
    centred = np.arange(len(levels)) - (len(levels) - 1) / 2
    slope = centred @ (10 * np.log10(levels)) / (centred @ centred)
    return float(-60 / slope) if slope < 0 else math.inf
