"""The error of a band of tones: at the outputs, relative to their peak at each frequency."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebie.arrays import Complex, Mask, Real, evenly
from wavebie.estimate.band_sizes import ROUNDING, BandSizes, largest_unknown, raise_to
from wavebie.estimate.probes import Probes, neighbour_probes, pixel_probes, wall_probes
from wavebie.estimate.rounding import phase_error
from wavebie.estimate.unresolved import unresolved_data
from wavebie.methods.band import Band, travel_times
from wavebie.methods.expansion import Expansion
from wavebie.methods.far_field import Multipoles
from wavebie.methods.sampling import Contour
from wavebie.methods.steady_sources import free_field
from wavebie.resolution import heuristics, thresholds, tones
from wavebie.resolution.setup import Setup

_FEW_RECEIVERS, _COMPANIONS, _BESIDE_WALLS = 16, 3, 48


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


def _relative(error: Real, scale: Real) -> Real:
    return np.where(error == 0, 0.0, np.nan_to_num(error / scale, nan=np.inf, posinf=np.inf))


def measure(setup: Setup, band: Band) -> ToneMeasurement:
    """All receivers and directions are compared, and a sample of the pixels."""
    with np.errstate(all="ignore"):  # a singular solve overflows, and measures as infinite
        return _measure(setup, band)


def measure_shots(setup: Setup, band: Band) -> list[ToneMeasurement]:
    """The same for each shot, against its own peak."""
    return [measure(*pair) for pair in zip(setup.shots, band.shots, strict=True)]


def _measure(setup: Setup, band: Band) -> ToneMeasurement:
    outputs, wanted, near = setup.outputs, band.sampling.wanted, BandSizes(band)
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
    error += band.primary.accuracy * largest_unknown(band) * (near.peak > 0)
    floor = ROUNDING * (largest_unknown(band) + 2 * near.peak) * (near.peak > 0)
    scale, faint = near.scale(error + floor, setup.tolerance)
    space, tail, rounding = (_relative(each, scale) for each in (error, near.tail, floor))

    has_pole = near.has_pole
    if isinstance(band.sampling, Contour):
        # A sharp resonance of the field may hardly show at the outputs, but does by the walls.
        walls = BandSizes(band)
        walls.read(beside_walls(band.check))
        has_pole = has_pole | walls.has_pole
    rounding += phase_error(setup, float(abs(wanted).max()))
    none = np.zeros((len(wanted), 0), complex), np.zeros(len(wanted))
    found = ToneMeasurement(
        space, tones.HIDDEN * tail, rounding, scale, faint, has_pole, scattered.T, *none
    )
    angles = setup.case.far_field
    return found if angles is None else _with_far_field(setup, band, angles, safety, found)


def _with_far_field(
    setup: Setup, band: Band, angles: Real, safety: float, near: ToneMeasurement
) -> ToneMeasurement:
    problem, wanted, far = setup.problem, band.sampling.wanted, BandSizes(band)
    multipoles = Multipoles(problem, abs(band.sampling.points(True)).max())
    solves = multipoles.of(band.primary), multipoles.of(band.check)
    lags = travel_times(problem, np.full(len(solves[0]), sum(problem.scene.box) / 2))
    series, excess = far.compare(*solves, lags)
    far.peak[:], cross_section = multipoles.peak(series), multipoles.cross_section(series)
    # The cross-section is a square, so it has twice the relative error of the whole pattern.
    squares = 2 * np.sqrt(_relative(multipoles.cross_section(excess), cross_section)) * far.peak
    error = safety * np.fmax(multipoles.peak(excess), squares)
    # A field a wavelength or the scene's size away makes a pattern the root of that times larger.
    root = np.sqrt(np.maximum(problem.c / abs(wanted), problem.scene.size))
    floor = ROUNDING * (root * largest_unknown(band) + 2 * far.peak)
    corners = np.array(problem.scene.box) + 1e-3j * problem.scene.size
    raise_to(far.incident, root * np.nan_to_num(free_field(problem, wanted, corners)))
    scale, faint = far.scale(error + floor, setup.tolerance)
    return replace(
        near,
        space=np.maximum(near.space, _relative(error, scale)),
        series=np.maximum(near.series, tones.HIDDEN * _relative(far.tail, scale)),
        rounding=np.maximum(near.rounding, _relative(floor, scale)),
        scale=np.where(near.scale > 0, near.scale, scale),
        faint=near.faint | faint,
        has_pole=near.has_pole | far.has_pole,
        pattern=multipoles.pattern(series, wanted, angles).T,
        cross_section=cross_section,
    )


def beside_walls(expansion: Expansion) -> Complex:
    """Points of the regions at which any resonance that the walls hold is loud."""
    points = wall_probes(expansion, _BESIDE_WALLS, spacings=1.0).points
    return points[expansion.problem.scene.place(points).beyond < 0]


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
