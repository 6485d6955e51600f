"""How much of each frequency the drives hold, roughly: enough to plan with."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wavebie.arrays import Real, evenly
from wavebie.enclosure import Partition
from wavebie.physics.drives import Drive, Emission
from wavebie.physics.filters import Delayed
from wavebie.physics.panels import fade, finite_values, merged_panels, smooth_panels
from wavebie.physics.signals import Pulse, SampledSignal, Signal

_FEWEST_SAMPLES, _MOST_SAMPLES = 1 << 14, 1 << 22
_PER_FEATURE = 12  # samples on a polynomial panel, for its spectrum to end well below the aliases
_FAINT = 1e-13  # of the peak
_RECORDED = 64  # samples; fewer are the outline of a signal, whose spline is meant as it is
_SEEN_TAIL = 4  # times a frequency, up to which a spectrum must be known to judge its tail
_MOST_MERGED = 4096  # so many panels are set by an oscillation, and would not merge


@dataclass(frozen=True, eq=False)
class _Record:
    """Even samples `(times, columns)` of one drive at `lag + t`, relative to the drive's peak."""

    signal: Signal
    lag: float
    t: Real
    values: Real
    chief: bool = True
    """False for a detail that rides on a larger signal."""
    complete: bool = True
    gain: Callable[[Real], Real] | None = None

    def spectrum(self, damping: float, end: float) -> tuple[Real, Real]:
        """`ω`, and `|F(damping + iω)|` with time counted from `end`, below the aliases."""
        step = self.t[1] - self.t[0]
        weighted = (
            self.values * np.exp(np.minimum(damping * (end - self.lag - self.t), 300))[:, None]
        )
        size = abs(np.fft.rfft(weighted, 2 * len(self.t), axis=0)).max(axis=1)[: len(self.t) // 2]
        # What is left of a decayed spectrum is rounding, and the cut at 1e-12 of a pulse.
        size[size < 1e-13 * size.max()] = 0
        omega = math.pi / (step * len(self.t)) * np.arange(len(size))
        if self.gain and size.any():
            size = _with_gain(size, self.gain(omega))
        return omega, size * step

    @cached_property
    def limit(self) -> float:
        """The frequency from which a rising gain outgrows the spectrum's decay."""
        if self.gain is None:
            return math.inf
        omega, size = replace(self, gain=None).spectrum(0.0, 0.0)
        gain = self.gain(omega)
        turn = _turn(size, gain)
        return float(omega[turn]) if size[turn:].any() and gain[-1] > gain[0] else math.inf


class _EmissionRecord(_Record):
    """Of initial data, whose spectrum is known without samples."""

    def spectrum(self, damping: float, end: float) -> tuple[Real, Real]:
        assert isinstance(self.signal, Emission)
        omega, size = self.signal.spectrum()
        # The data is cut where it is negligible. Damping would amplify the floor that this leaves
        # in the spectrum, so the band has no sharp end.
        return omega, np.full_like(size, size.max()) if damping else size


class Spectrum:
    """The spectra of the drives up to the time `end`, each relative to its own peak.

    Signals that go on are faded out over a further `span`.
    """

    def __init__(self, drives: Sequence[Drive], end: float, span: float) -> None:
        self.end = end
        # The many sources of an array have one signal, whose spectrum is needed once.
        started = {(id(d.signal), d.lag, d.gain): d for d in drives if d.start < end}.values()
        self._records = [
            replace(record, gain=drive.gain)
            for drive in started
            for record in _record(drive, end, span)
        ]
        self.complete = all(r.complete for r in self._records) and all(d.complete for d in drives)
        """False if some formula could only be sampled."""
        self._spectra = [record.spectrum(0.0, end) for record in self._records]

    def band(self, level: float, damping: float = 0.0) -> float:
        """The frequency above which no drive adds `level` to its value at the time `end`.

        It is infinite for a drive whose spectrum does not fall that far, or only far beyond
        the rest of it.
        """
        top = 0.0
        spectra = (
            [r.spectrum(damping, self.end) for r in self._records] if damping else self._spectra
        )
        for record, (omega, size) in zip(self._records, spectra, strict=True):
            tail = np.cumsum(size[::-1])[::-1] * omega[1] / math.pi
            enough = int((tail > level).sum())
            ends = enough < len(omega) / 2 if record.chief else not enough
            if ends and omega[enough] > record.limit:
                # No sharp cut will do under damping, and a filter must stop short of the limit.
                top = max(top, math.inf if damping else record.limit / 2)
            else:
                top = max(top, omega[enough] if ends else math.inf)
        return top

    def growth(self) -> float:
        """How many times its earlier peak a drive reaches while it is faded out."""
        return max((float(abs(record.values).max()) for record in self._records), default=1.0)

    def bulk(self) -> float:
        """The frequency below which every drive has 97% of its energy."""
        pairs = zip(self._records, self._spectra, strict=True)
        energies = [(omega, np.cumsum(size**2)) for record, (omega, size) in pairs if record.chief]
        return max((omega[(e < 0.97 * e[-1]).sum()] for omega, e in energies), default=0.0)

    def content(self, low: float, high: float) -> float:
        """The largest `ω |F(ω)|` in a range: the height of a jump that would give it."""
        parts = ((omega * size)[(omega >= low) & (omega <= high)] for omega, size in self._spectra)
        return max((float(part.max(initial=0.0)) for part in parts), default=0.0)

    def heights(self, edges: Real) -> Real:
        """The largest `|F(ω)|` between each two of these rising frequencies."""
        found = np.zeros(len(edges) - 1)
        for omega, size in self._spectra:
            at_edges, bins = (
                np.interp(edges, omega, size),
                np.searchsorted(edges, omega, "right") - 1,
            )
            found = np.max([found, at_edges[:-1], at_edges[1:]], axis=0)
            inside = (bins >= 0) & (bins < len(found))
            np.maximum.at(found, bins[inside], size[inside])
        return found

    def decay(self, low: float, high: float) -> float:
        """The share of the spectrum's height at `low` that is left at `high`."""
        heights = np.zeros(2)
        for omega, size in self._spectra:
            envelope = np.log(np.maximum.accumulate(size[::-1])[::-1] + 1e-300)
            heights += np.exp(np.interp([low, high], omega, envelope, right=-np.inf))
        return float(heights[1] / heights[0]) if heights[0] > 1e-290 else 0.0

    def tail_ratio(self, low: float, high: float, level: float) -> float:
        """How many times stronger a drive is above `high` than between `low` and `high`.

        Errors that are measured on that stretch say nothing of a burst beyond it.
        """
        ratio = 1.0
        for omega, size in self._spectra:
            content = omega * size
            beyond = content[omega > high].max(initial=0.0)
            if beyond > level:
                within = content[(omega >= low - omega[1]) & (omega <= high)].max(initial=0.0)
                ratio = max(ratio, beyond / max(within, 1e-3 * level))
        return ratio

    def tail_area(self, low: float, high: float, level: float) -> float:
        """`∫ |F| dω` above `high` over that between `low` and `high`, the largest of any drive.

        Drives that add less than `level` above `high` do not count.
        """
        ratio = 0.0
        for record, (omega, size) in zip(self._records, self._spectra, strict=True):
            beyond, within = size[omega > high].sum(), size[(omega > low) & (omega <= high)].sum()
            if omega[-1] < _SEEN_TAIL * high and size[-1] * omega[-1] > level:
                return math.inf
            if beyond * omega[1] > level:
                known = within and record.chief and record.gain is None
                ratio = max(ratio, beyond / within if known else math.inf)
        return ratio

    def loudest_above(self, low: float) -> Signal:
        """The signal that has the most content above a frequency."""
        heights = [(omega * size)[omega >= low].max(initial=0.0) for omega, size in self._spectra]
        return self._records[int(np.argmax(heights))].signal

    def nyquist(self) -> float:
        """The most that the samples hold, if all that is rough is a recording; else infinity."""
        limits = [_nyquist(record.signal) for record in self._records]
        top = max((limit for limit in limits if limit < math.inf), default=math.inf)
        for limit, (omega, size) in zip(limits, self._spectra, strict=True):
            if limit == math.inf and (omega * size)[omega > top].max(initial=0.0) > 1e3 * _FAINT:
                return math.inf
        return top


def _nyquist(signal: Signal) -> float:
    signal = signal.signal if isinstance(signal, Delayed) else signal
    if not isinstance(signal, SampledSignal) or len(signal.times) < _RECORDED:
        return math.inf
    return math.pi / float(np.diff(signal.times).min())


def _turn(size: Real, gain: Real) -> int:
    """Where the spectrum's envelope, times the gain, is least after its peak.

    A rising gain is capped somewhere, and says nothing beyond that.
    """
    envelope, peak = np.maximum.accumulate(size[::-1])[::-1], size.argmax()
    last = max(gain.argmax(), peak) if gain[-1] > gain[0] else len(gain)
    return int(peak + (envelope * gain)[peak : last + 1].argmin())


def _with_gain(size: Real, gain: Real) -> Real:
    """A spectrum times a gain, scaled to the same area, so that its signal has about the same peak.

    Where the gain outgrows the spectrum's decay no wider band can help, so it is held from there.
    """
    turn = _turn(size, gain)
    changed = size * np.append(gain[:turn], np.minimum(gain[turn:], gain[turn]))
    return changed * (size.sum() / changed.sum())


def _record(drive: Drive, end: float, span: float) -> list[_Record]:
    signal, needed = drive.signal, end - drive.lag
    start, stop = signal.support
    if isinstance(signal, Emission):
        return [_EmissionRecord(signal, drive.lag, np.array([start, stop]), np.ones((2, 1)))]
    if isinstance(signal, Pulse):
        t = _even(start - (stop - start) / 2, stop + (stop - start) / 2, 512 + 24 * signal.cycles)
        return [_Record(signal, drive.lag, t, signal(t)[:, None] / abs(signal(t)).max())]
    if (stop := min(stop, needed + span)) <= start:
        return []

    def faded(t: Real) -> Real:
        return finite_values(signal, t, needed) * fade(t, needed, span)[..., None]

    found = smooth_panels(signal, start, stop, needed)
    low, width = _features(faded, found, knots=signal.knots is not None)
    most = min(_MOST_SAMPLES, 2 * _MOST_SAMPLES // faded(np.array([start])).size)
    wanted = _PER_FEATURE * (stop - start) / width
    count = _FEWEST_SAMPLES + 8 * len(found.switches) * (signal.knots is not None)
    t = _even(start, stop, max(count, wanted[wanted <= most].max(initial=0)))
    values = faded(t)
    peak = abs(values[t <= needed]).max(initial=0.0)

    records, hidden = [], wanted > max(most, len(t))
    if hidden.any():
        # A feature too narrow for any affordable samples counts as a bell of its size.
        low, width = evenly(low[hidden], _FEWEST_SAMPLES), evenly(width[hidden], _FEWEST_SAMPLES)
        height = np.ptp(faded(low[:, None] + np.outer(width, np.linspace(-0.5, 1.5, 16))), axis=1)
        height = np.where(low <= needed, height.max(axis=1), 0)
        tallest = (height >= height.max() / 2).argmax()
        if height.max() > _FAINT * peak:
            chief, peak = height.max() > 4 * peak, max(peak, height.max())
            x, when = _even(-15, 15, 512), low[tallest] + drive.lag
            bell = np.exp(-(x[:, None] ** 2) / 2) * height.max() / peak
            records.append(_Record(signal, when, x * width[tallest] / 4, bell, chief))
    if peak > 0:
        records.append(_Record(signal, drive.lag, t, values / peak, complete=found.complete))
    return records


def _even(start: float, stop: float, count: float) -> Real:
    size = 1 << math.ceil(math.log2(min(count, _MOST_SAMPLES)))
    return start + (stop - start) * (np.arange(size) + 0.5) / size


def _features(function: Callable[[Real], Real], found: Partition, knots: bool) -> tuple[Real, Real]:
    """The start and the width of stretches that even samples must not step over."""
    if knots:  # a spike takes three
        return found.edges[:-2], 2 * (found.edges[2:] - found.edges[:-2])
    edges = found.edges
    if len(edges) < _MOST_MERGED:
        edges = merged_panels(function, edges, found.switches)
    low, width = edges[:-1], np.diff(edges)
    # Panels shrink towards a singularity, and a switch cuts one short: neither is a feature.
    own = np.isin(edges, found.switches) | np.isin(edges, edges[[0, -1]])
    alike = own[1:] == own[:-1]
    # Between two switches there is a pulse only if the signal goes there and comes back.
    gaps = np.flatnonzero(own[1:] & own[:-1])
    if len(gaps):
        t = (low[gaps, None] + np.outer(width[gaps], [-0.25, 0.5, 1.25])).T
        before, inside, after = function(t)
        alike[gaps] = ((inside - before) * np.sign(inside - after) > 0).any(axis=-1)
    if len(found.singular):
        after = np.searchsorted(found.singular, low).clip(max=len(found.singular) - 1)
        nearest = np.minimum(*(abs(found.singular[i] - low) for i in (after, after - 1)))
        alike &= nearest > 30 * width
    return low[alike], width[alike]
