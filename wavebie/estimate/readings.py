"""The field of an expansion at some probes, and how far a second expansion is from it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.estimate.probes import Probes
from wavebie.estimate.unresolved import unresolved_data
from wavebie.fields.expansion import Expansion
from wavebie.planning import heuristics, thresholds
from wavebie.runtime.workers import LocalWorkers
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.laguerre import Laguerre

_VALUES = 1 << 19  # Maximum number of values in one temporary array.


@dataclass(frozen=True)
class Sizes:
    """The peak of the scattered field, and absolute errors with their safety factors."""

    peak: float = 0.0
    space: float = 0.0
    """From the difference of the two solves: nodes, evaluation, wrap-around and rounding."""
    time: float = 0.0
    """From the end of the band or of the series."""
    time_at_half: float = 0.0
    """The same, had the filter cut at half the frequency."""
    early: float = 0.0
    """The part of `space` that is there before any wave is, and so is wrap-around."""
    data: float = 0.0
    """From what the nodes miss of the boundary data."""

    @classmethod
    def largest(cls, parts: list[Sizes]) -> Sizes:
        return cls(*np.max([astuple(part) for part in [cls(), *parts]], axis=0).tolist())


@dataclass(frozen=True, eq=False)
class Reading:
    """The scattered field `(points, shown times)`, and its `u_n` `(N + 1, points)`, if any."""

    probes: Probes
    values: Real
    sizes: Sizes
    coefficients: Real | None = None


def read(primary: Expansion, check: Expansion, probes: Probes, threads: int = 1) -> Reading:
    (reading,) = compare(primary, check, [probes], threads)
    return with_data_error(primary, reading)


def compare(
    primary: Expansion, check: Expansion, groups: Sequence[Probes], threads: int = 1
) -> list[Reading]:
    """A reading for each group, with no `Sizes.data`.

    The groups are evaluated together, since setting up the rule for points near a wall costs more
    than applying it.
    """
    times = (len(probes.times) for probes in groups)
    modes = (len(each.transform.labels) for each in (primary, check))
    step = max(1, _VALUES // max(*modes, *times))
    method = _read_series if isinstance(primary.transform, Laguerre) else _read_spectra
    points = np.concatenate([probes.points for probes in groups])
    ends = np.cumsum([0, *(len(probes.points) for probes in groups)]).tolist()
    parts: list[list[Reading]] = [[] for _ in groups]
    for start in range(0, max(len(points), 1), step):
        here = points[start : start + step]
        fields = dict(LocalWorkers(threads).run(partial(_field, here), [primary, check]))
        for probes, found, (first, last) in zip(groups, parts, pairwise(ends), strict=True):
            rows = slice(max(first - start, 0), max(last - start, 0))
            if len(here[rows]) or (first == last and not found):
                part = replace(probes, points=here[rows])
                found.append(method(primary, check, fields[0][rows], fields[1][rows], part))
    return [_joined(probes, found) for probes, found in zip(groups, parts, strict=True)]


def with_data_error(primary: Expansion, reading: Reading) -> Reading:
    data = unresolved_data(primary, reading.probes.points)
    return replace(reading, sizes=replace(reading.sizes, data=data))


def _joined(probes: Probes, parts: list[Reading]) -> Reading:
    coefficients = [part.coefficients for part in parts if part.coefficients is not None]
    return Reading(
        probes,
        np.vstack([part.values for part in parts]),
        Sizes.largest([part.sizes for part in parts]),
        np.hstack(coefficients) if coefficients else None,
    )


def largest(values: Real | Complex) -> float:
    """The largest modulus; infinite if there is a NaN."""
    value = float(abs(values).max(initial=0.0))
    return math.inf if math.isnan(value) else value


def _field(points: Complex, expansion: Expansion) -> Complex:
    with np.errstate(all="ignore"):  # each thread has its own setting
        return expansion.field(points)


def _read_spectra(
    primary: Expansion, check: Expansion, spectra: Complex, other: Complex, probes: Probes
) -> Reading:
    plan, twin = primary.transform, check.transform
    assert isinstance(plan, Frequencies)
    assert isinstance(twin, Frequencies)

    def both(times: Real) -> Real:
        return np.stack([plan.in_time(spectra, times), twin.in_time(other, times)])

    # The finer solve gives the peak and what the band lacks, without the coarser one's noise.
    finer = int(sum(check.counts) > sum(primary.counts))
    band, fine = ((plan, spectra), (twin, other))[finer]
    values = both(probes.times)
    shares = (1.0, 0.5) if plan.filtered else (1.0,)
    cuts = [largest(band.truncation(fine, probes.times, share)) for share in shares]
    early = both(plan.origin + (plan.end - plan.origin) * np.linspace(0, 0.03, 8))
    sizes = Sizes(
        peak=largest(values[finer, :, : probes.shown]),
        space=thresholds.SAFETY * max(largest(a - b) for a, b in (values, both(probes.between))),
        time=cuts[0],
        time_at_half=cuts[-1],
        early=thresholds.SAFETY * largest(early[0] - early[1]),
    )
    return Reading(probes, values[0, :, : probes.shown], sizes)


def _read_series(
    primary: Expansion, check: Expansion, spectra: Complex, other: Complex, probes: Probes
) -> Reading:
    series, longer = primary.transform, check.transform
    assert isinstance(series, Laguerre)
    assert isinstance(longer, Laguerre)
    coefficients, better = series.from_diagonal(spectra.T), longer.from_diagonal(other.T)
    shown = coefficients.T @ series.polynomials(probes.times[: probes.shown])
    if primary.problem.is_fundamental:
        space = thresholds.SAFETY * largest(coefficients - better[: series.N + 1])
        return Reading(probes, shown, Sizes(largest(better), space), coefficients)

    values = coefficients.T @ series.polynomials(probes.times)
    again, swing = _partial_sums(better, series, longer, probes.times)
    # A series that has not converged must not inflate the peak, which would shrink its relative
    # error.
    peak = _settled(again[:, : probes.shown], swing[:, : probes.shown])
    if not peak > 0:
        earlier = np.linspace(series.origin, probes.times.max(), 50)
        peak = min(largest(again), _settled(*_partial_sums(better, series, longer, earlier))) / 100
    sizes = Sizes(
        peak=peak,
        space=thresholds.SAFETY * largest(values - again),
        time=heuristics.tail_safety(series.N, longer.N) * largest(swing),
    )
    return Reading(probes, shown, sizes, coefficients)


def _partial_sums(
    coefficients: Real, series: Laguerre, longer: Laguerre, times: Real
) -> tuple[Real, Real]:
    """The sum of the shorter series, and how far later sums stray from it, `(points, times)`."""
    polynomials, count = longer.polynomials(times), series.N + 1
    total = coefficients[:count].T @ polynomials[:count]
    tail, swing = np.zeros_like(total), np.zeros_like(total)
    for orders in np.array_split(np.arange(count, longer.N + 1), min(longer.N - series.N, 40)):
        tail += coefficients[orders].T @ polynomials[orders]
        swing = np.maximum(swing, abs(tail))
    return total, swing


def _settled(total: Real, swing: Real) -> float:
    """The largest value that the later sums leave standing."""
    return float(np.fmax.reduce(abs(total) - 3 * swing, axis=None, initial=0.0))
