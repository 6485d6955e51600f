"""The response by frequency that traces imply, in the band that their signals excited."""

from __future__ import annotations

import math

import numpy as np
from scipy.ndimage import maximum_filter1d

from wavebie.analysis.excitation import free_field
from wavebie.analysis.records import (
    ENDS_EARLY,
    KEEPS_MEAN,
    ends_on_an_offset,
    even_traces,
    first_echo,
    missed_arrivals,
    named,
    trace_error,
    transform,
)
from wavebie.analysis.responses import Response, Samples, modulus
from wavebie.arrays import Complex, Mask, Real, to_complex
from wavebie.errors import InputError
from wavebie.geometry.graph.network import OUTER
from wavebie.physics.drives import find_drives
from wavebie.physics.sources import PlaneWave, PointSource
from wavebie.physics.spectrum import Spectrum
from wavebie.planning.thresholds import SAFETY
from wavebie.results.model import Result

EXCITED = 1e-2
"""The share of its peak, or -40 dB, down to which a signal's spectrum counts as excited."""
COARSE = (
    "the traces are sampled too coarsely for the signals, whose top is lost or folds back; get "
    "more with `wavebie evaluate RESULT --set time.samples=N -o FILE`"
)
_NOTICEABLE = 0.03  # of a spectrum's peak, or a quarter of a decibel: an error worth a warning
_QUIET = 1e-3  # of a trace's peak, or -60 dB: where sound has died away
_RINGING = 0.05  # of the same: a record that ends louder does not show how the rest dies away
_STRETCH = 0.1  # of the record; the last few such stretches show how the sound dies away
_LAGS = (1, 2, 3)  # stretches before the last; beats can make any one of them look far louder
_SLOWEST = 0.98  # the ratio of those stretches that stands for no decay at all
_PER_FRINGE = 8  # frequencies in one over the record's length
_PER_OCTAVE = 96  # at least


class TraceResponse(Response):
    """The Fourier transform of each trace, over that of the signals.

    Its error has four parts: the solver's, the sound after the end of the record, that before its
    start, and the aliases of what is above half the rate of sampling.
    """

    def __init__(self, result: Result) -> None:
        traces = even_traces(result)
        assert traces.time is not None
        self._time, self._end = traces.time, float(traces.time[-1])
        super().__init__(result, self._end)
        self._length, self._noise = float(np.ptp(self._time)), trace_error(result)
        self._rate = (len(self._time) - 1) / self._length
        self._stretch = max(4, round(_STRETCH * len(self._time)))
        self._unknown, self.gaps = missed_arrivals(self.problem, traces)
        """`gaps` are the warnings of sound that is not in the record, however quiet its end is."""
        self._on_source = np.isnan(traces.total).any(axis=0)
        self._completed = self._reached_before_the_start()
        self._values = np.nan_to_num(np.where(self._completed, traces.scattered, traces.total))

        count = _PER_FRINGE * len(self._time) // 2
        self._survey = np.linspace(0, self._rate / 2, count + 1)
        signals, aliases = self._survey_signals()
        self._excited = signals >= EXCITED
        self._excited[:_PER_FRINGE] = False  # the record must hold one period
        if not self._excited.any():
            raise InputError(
                "the signals excite no frequency that these traces can show: they are silent, or "
                "the traces are too short or too coarse; raise time.end or time.samples"
            )
        shown = slice(np.flatnonzero(self._excited)[-1] + 1)
        self._survey, self._excited = self._survey[shown], self._excited[shown]
        self.has_mean = bool(signals[0] > EXCITED)
        """Whether the signals excite the frequency 0."""
        self._errors = self._survey_errors(signals[shown], aliases[shown])
        self.frequencies, self.grid = self._choose_frequencies()

    def knows(self, frequency: Real) -> Mask:
        return np.interp(frequency, self._survey, self._excited, right=0.0) > 1 - 1e-9

    def at(self, frequency: Real) -> Samples:
        spectra, errors = zip(
            *(e.spectrum(frequency, self._end) for e in self.references), strict=True
        )
        total = transform(self._values, self._time, frequency) + self._incident(frequency)
        total[:, self._on_source] = np.nan
        size = modulus(spectra)[:, None]
        nearest = np.rint(frequency / self._survey[1]).astype(int).clip(0, len(self._survey) - 1)
        other = self._errors[nearest] + abs(total) * modulus(errors)[:, None] / size
        return Samples(
            total / size,
            self._free(spectra, frequency) / size,
            np.broadcast_to(self._noise * self._length / size, total.shape),
            np.where(self._unknown, math.inf, other / size),
            # Parseval's identity, on the positive frequencies.
            self._noise * math.sqrt(self._length / 2) / size[:, 0],
        )

    def _reached_before_the_start(self) -> Mask:
        """Receivers that a plane wave passes too early. Its exact spectrum stands in there."""
        points = to_complex(self.points)
        early = np.zeros(len(points), bool)
        for wave in (each for each in self.problem.sources if isinstance(each, PlaneWave)):
            early |= wave.signal.support[0] + wave.path(points) / self.problem.c < self._time[0]
        return early & (self.problem.region_of(points) == OUTER)

    def _passed_before_the_start(self) -> Mask:
        """Receivers that sound has reached by then, though it may have left them quiet again."""
        points, first = to_complex(self.points), np.full(len(self.points), math.inf)
        for each in self.emitters:
            time, values = each.sampled(self._end, self._rate)
            if not values.any():
                continue
            onset = time[np.argmax(abs(values) > _QUIET * abs(values).max())]
            # Boundary data may be right beside a receiver.
            travel = first_echo(self.problem, each.source, points) if each.source else 0.0
            if isinstance(each.source, PointSource):
                travel = np.minimum(travel, each.source.path(points) / self.problem.speeds[1])
            first = np.minimum(first, onset + travel)
        return first < self._time[0]

    def _incident(self, frequency: Real) -> Complex:
        """What the transformed values lack of the total field."""
        out = np.zeros((len(frequency), len(self.points)), complex)
        problem, points = self.problem, to_complex(self.points)[self._completed]
        for source, each in (
            zip(problem.sources, self.emitters, strict=False) if len(points) else ()
        ):
            if (
                isinstance(source, PlaneWave)
                or problem.region_of(np.array([source.position])) == OUTER
            ):
                spectrum = each.spectrum(frequency, self._end)[0][:, None]
                out[:, self._completed] += spectrum * free_field(problem, source, points, frequency)
        return out

    def _survey_signals(self) -> tuple[Real, Real]:
        """Relative to their peak: the signals' spectrum, and the most that folds onto it."""
        drives = find_drives(self.problem, self._end)
        top = Spectrum(drives, self._end, self._length).bulk() / math.pi
        above = np.linspace(self._rate / 2, max(1.5 * self._rate, top), len(self._survey))
        both = np.concatenate([self._survey, above])
        spectra = {each: abs(each.spectrum(both, self._end)[0]) for each in self.emitters}
        signals = modulus([spectra[each] for each in self.references])
        every = sum((each / (each.max() or 1.0) for each in spectra.values()), np.zeros(len(both)))
        beyond = np.maximum.accumulate(every[len(self._survey) :][::-1])[::-1]
        aliases = 2 * np.interp(self._rate - self._survey, above, beyond)
        return signals[: len(self._survey)] / (signals.max() or 1.0), aliases

    def _survey_errors(self, signals: Real, aliases: Real) -> Real:
        """All but the solver's, `(survey, receivers)`. Adds the warnings."""
        size = abs(transform(self._values, self._time, self._survey))[self._excited]
        peak, noise = size.max(axis=0), self._noise * self._length
        gain = (size / signals[self._excited, None]).max(axis=0)
        folded = SAFETY * np.outer(aliases, gain)
        tail = self._tail()
        # A trace that starts with a step leaks that over ω, or over its own slowest rate of change.
        omega = np.maximum(2 * math.pi * self._survey, 1 / self._length)
        head = SAFETY * np.outer(1 / omega, abs(self._values[:2]).max(axis=0))
        quiet = np.maximum(_QUIET * abs(self._values).max(axis=0), self._noise)
        loud = abs(self._values[:2]).max(axis=0) > quiet
        loud |= self._passed_before_the_start() & ~self._unknown
        self._unknown |= loud
        self.incomplete = self._unknown.copy()
        """The receivers that `gaps` are about."""
        if loud.any():
            self.gaps.append(
                f"the sound has begun before the traces start, at {named(loud)}; give the signal "
                "a longer delay"
            )
        self.warnings += self.gaps
        cut = tail[self._excited].max(axis=0) > np.maximum(_NOTICEABLE * peak, noise)
        ending = abs(self._values[-self._stretch :]).max(axis=0)
        cut &= ending > quiet
        self._unknown |= cut & (ending > _RINGING * abs(self._values).max(axis=0))
        if (offset := cut & self.has_mean & ends_on_an_offset(self._values)).any():
            self.warnings.append(KEEPS_MEAN.format(named(offset)))
            cut &= ~offset  # for which a later end is no cure
        if cut.any():
            self.warnings.append(ENDS_EARLY.format(named(cut)))
        if aliases[self._excited].max() > EXCITED / SAFETY:
            self.warnings.append(COARSE)
        return folded + tail + head

    def _tail(self) -> Real:
        """The sound after the end, if it goes on dying away as in the last stretches.

        Far from its frequency, what follows the end is at most half of what the last stretch leaks.
        Near it, the stretches form a geometric series, which a window shows free of leaks.
        """
        count, width = self._stretch, round(2 * _PER_FRINGE / _STRETCH)
        hann = 2 * np.hanning(count)[:, None]

        def envelope(run: slice, window: Real | float) -> Real:
            spectrum = transform(self._values[run] * window, self._time[run], self._survey)
            return maximum_filter1d(abs(spectrum), width, axis=0)

        final = slice(-count, None)
        last, ratio = envelope(final, hann), np.zeros(())
        for lag in _LAGS:
            before = envelope(slice(-(lag + 1) * count, -lag * count), hann)
            ratio = np.maximum(ratio, (last / np.where(before > 0, before, math.inf)) ** (1 / lag))
        ratio = np.minimum(ratio, _SLOWEST)
        return SAFETY * (envelope(final, 1.0) / 2 + last * ratio / (1 - ratio))

    def _choose_frequencies(self) -> tuple[Real, Real]:
        """Round ones at about the record's resolution, and a grid that resolves every fringe."""
        low, high = self._survey[self._excited][[0, -1]]
        wanted = min(1 / self._length, (high - low) / 20 or math.inf)
        decade = math.floor(math.log10(wanted))
        step = max(n * 10.0**decade for n in (1, 2, 5) if n * 10.0**decade <= wanted * (1 + 1e-9))
        shown = np.round(step * np.arange(math.floor(low / step), high / step + 1), -decade)
        knee = min(max(low, self._survey[1] * _PER_OCTAVE / math.log(2)), high)
        below = np.geomspace(low, knee, math.ceil(_PER_OCTAVE * math.log2(knee / low)) + 1)
        above = self._survey[self._survey > knee + self._survey[1] / 2]
        return shown[self.knows(shown)], np.concatenate([below, above])
