"""The error of a band of tones: at the outputs, relative to their peak at each frequency."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Mask, Real, evenly
from wavebie.estimate.probes import Probes, neighbour_probes, pixel_probes, wall_probes
from wavebie.estimate.rounding import blur
from wavebie.estimate.unresolved import unresolved_data
from wavebie.methods.band import Band, travel_times
from wavebie.methods.expansion import Expansion
from wavebie.methods.far_field import Multipoles
from wavebie.methods.sampling import Contour
from wavebie.methods.steady_sources import free_field
from wavebie.resolution import heuristics, thresholds, tones
from wavebie.resolution.setup import Setup

_ROUNDING = 5e-14  # of the field and its unknowns; what both solves may lose alike
_FEW_RECEIVERS, _COMPANIONS, _BESIDE_WALLS = 16, 3, 48
_RESIDUE = 3.0  # a residue this many times the two solves' disagreement on it is the field's own
_VALUES = 1 << 21  # in one temporary array


@dataclass(frozen=True, eq=False)
class ToneMeasurement:
    """Outputs and errors, with the frequency first. Errors are relative to `scale`."""

    space: Real
    series: Real
    """What an interpolation between frequencies may miss."""
    rounding: Real
    scale: Real
    faint: Mask
    """Where next to nothing scatters, so that `scale` is the peak of the incident field."""
    has_pole: Mask
    """Where a contour holds a resonance of the field itself, so that its mean is no answer."""
    scattered: Complex
    pattern: Complex
    cross_section: Real

    @property
    def total(self) -> Real:
        return np.where(self.has_pole, np.inf, self.space + self.series + self.rounding)


class _Sizes:
    """The largest of each kind so far, at each frequency of a band."""

    def __init__(self, band: Band) -> None:
        self._band = band
        sizes = np.zeros((6, len(band.sampling.frequencies)))
        self.peak, self.incident, self.difference, self.tail, self.residue, self.doubt = sizes

    def compare(self, values: Complex, others: Complex, lags: Real) -> tuple[Complex, Complex]:
        """From the samples of the two solves, the first one's values and its excess."""
        sampling = self._band.sampling
        first = sampling.combine(values, lags, False)
        _raise(self.tail, sampling.tail(values, lags)[:, None])
        if isinstance(sampling, Contour):
            residue = sampling.moment(values, lags, False, 1)
            _raise(self.residue, residue)
            _raise(self.doubt, residue - sampling.moment(others, lags, True, 1))
        return first, first - sampling.combine(others, lags, True)

    def read(
        self, points: Complex, counted: Mask | bool = True, shown: int | None = None
    ) -> Complex:
        """The scattered field at points that are outputs at the `counted` frequencies.

        Those after the first `shown` are only compared, as neighbours of the others.
        """
        is_output = np.arange(len(points))[:, None] < (len(points) if shown is None else shown)
        band, problem, wanted = self._band, self._band.primary.problem, self._band.sampling.wanted
        out = np.empty((len(points), len(wanted)), complex)
        step = max(1, _VALUES // max(len(band.check.unknowns), len(wanted)))
        for run in (slice(start, start + step) for start in range(0, len(points), step)):
            part = points[run]
            solves = band.primary.field(part), band.check.field(part)
            out[run], excess = self.compare(*solves, travel_times(problem, part))
            _raise(
                self.difference,
                excess * counted / np.where(is_output[run], 1, thresholds.NEIGHBOURS),
            )
            out[run] += free_field(problem, wanted, part, reflected=True)
            seen = is_output[run] & counted
            _raise(self.peak, out[run] * seen)
            _raise(self.incident, np.nan_to_num(free_field(problem, wanted, part)) * seen)
        return out[:shown]

    @property
    def has_pole(self) -> Mask:
        return self.residue > _RESIDUE * self.doubt + 100 * _ROUNDING * self.peak


def _raise(largest: Real, values: Complex | Real) -> None:
    np.maximum(largest, abs(values).max(axis=0, initial=0.0), out=largest)


def _relative(error: Real, scale: Real) -> Real:
    return np.where(error == 0, 0.0, np.nan_to_num(error / scale, nan=np.inf, posinf=np.inf))


def measure(setup: Setup, band: Band) -> ToneMeasurement:
    """All receivers and directions are compared, and a sample of the pixels."""
    with np.errstate(all="ignore"):  # a singular solve overflows, and measures as infinite
        return _measure(setup, band)


def _measure(setup: Setup, band: Band) -> ToneMeasurement:
    outputs, wanted, near = setup.outputs, band.sampling.wanted, _Sizes(band)
    points = outputs.receivers
    scattered = near.read(np.append(points, _beside(band, points)), shown=len(points))
    if outputs.frames and (drawn := np.isin(band.sampling.frequencies, outputs.frames.times)).any():
        pixels = pixel_probes(band.primary, outputs.frames, 0.0).points
        near.read(pixels, drawn)
        points = np.append(points, pixels)
    if setup.case.far_field is None and not len(points) and band.primary.unknowns.size:
        near.read(wall_probes(band.primary, 32, spacings=1e-6).points)

    safety = thresholds.SAFETY * (heuristics.slowness(setup) if setup.exponent < 1 else 1.0)
    error = safety * near.difference + (len(points) and unresolved_data(band.primary, points))
    error += band.primary.accuracy * _largest_unknown(band) * (near.peak > 0)
    nothing = (near.peak <= thresholds.UNREACHED * near.incident) & (near.incident > 0)
    floor = _ROUNDING * (_largest_unknown(band) + 2 * near.peak) * (near.peak > 0)
    faint = nothing & ~(error + floor < thresholds.MET * setup.tolerance * near.peak)
    scale = np.where(faint, near.incident, near.peak)
    space, tail, rounding = (_relative(each, scale) for each in (error, near.tail, floor))

    cross_section: Real = np.zeros(len(wanted))
    pattern, has_pole = scattered[:0], near.has_pole
    if isinstance(band.sampling, Contour):
        # A sharp resonance of the field may hardly show at the outputs, but does by the walls.
        walls = _Sizes(band)
        walls.read(beside_walls(band.check))
        has_pole = has_pole | walls.has_pole
    if setup.case.far_field is not None:
        problem, far = setup.problem, _Sizes(band)
        multipoles = Multipoles(problem, abs(band.sampling.points(True)).max())
        solves = multipoles.of(band.primary), multipoles.of(band.check)
        lags = travel_times(problem, np.full(len(solves[0]), sum(problem.scene.box) / 2))
        series, excess = far.compare(*solves, lags)
        pattern = multipoles.pattern(series, wanted, setup.case.far_field)
        far.peak[:], cross_section = multipoles.peak(series), multipoles.cross_section(series)
        # The cross-section is a square, so it has twice the relative error of the whole pattern.
        squares = 2 * np.sqrt(_relative(multipoles.cross_section(excess), cross_section))
        change = np.maximum(_relative(multipoles.peak(excess), far.peak), squares)
        # The field a wavelength or the scene's size away is the pattern over the root of that.
        away = np.maximum(problem.c / abs(wanted), problem.scene.size)
        lost = _relative(_ROUNDING * _largest_unknown(band) * np.sqrt(away), far.peak)
        space, rounding = np.maximum(space, safety * change), np.maximum(rounding, lost)
        tail, has_pole = np.maximum(tail, _relative(far.tail, far.peak)), has_pole | far.has_pole
        scale = np.where(scale > 0, scale, far.peak)
    rounding += blur(setup, float(abs(wanted).max()))
    series_error = tones.HIDDEN * tail
    return ToneMeasurement(
        space, series_error, rounding, scale, faint, has_pole, scattered.T, pattern.T, cross_section
    )


def beside_walls(expansion: Expansion) -> Complex:
    """Points of the regions at which any resonance that the walls hold is loud."""
    points = wall_probes(expansion, _BESIDE_WALLS, spacings=1.0).points
    return points[expansion.problem.scene.place(points).beyond < 0]


def _largest_unknown(band: Band) -> Real:
    """At each frequency, in the units of the field. Near a resonance it outgrows the field."""
    problem, sampling = band.primary.problem, band.sampling
    sizes = abs(band.primary.unknowns).max(axis=1, initial=0.0)
    sizes *= 1.0 if problem.is_plain else math.sqrt(min(each.density for each in problem.media))
    return abs(sampling.combine(sizes[None], np.zeros(1), False)[0])


def _beside(band: Band, receivers: Complex) -> Complex:
    """More points round a few receivers, since at one point two solves may agree by chance."""
    if not len(receivers) or not band.check.unknowns.size:
        return receivers[:0]
    scene = band.check.problem.scene
    along = neighbour_probes(band.check, Probes(receivers, np.empty(0), 0)).points
    few = evenly(receivers, _FEW_RECEIVERS)
    gap = abs(few[:, None] - scene.reference - band.check.discretisation.nodes.points).min(axis=1)
    radian = band.check.problem.c / abs(band.sampling.wanted).max()
    turns = np.exp(2j * math.pi * (np.arange(_COMPANIONS) + 0.3) / _COMPANIONS)
    around = (few[:, None] + np.outer(np.minimum(gap / 4, radian), turns)).ravel()
    found = scene.place(around)
    return np.append(along, around[(found.beyond < 0) & (found.wall < 0)])
