"""The error of a band of tones: at the outputs, relative to their peak at each frequency."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebie.arrays import Complex, Mask, Real, evenly
from wavebie.estimate.band_sizes import POLE_SHIFT, ROUNDING, BandSizes, largest_unknown, raise_to
from wavebie.estimate.peaks import Peaks
from wavebie.estimate.probes import (
    Probes,
    corner_neighbours,
    neighbour_probes,
    pixel_probes,
    wall_probes,
)
from wavebie.estimate.rounding import amplified_in_tones, phase_error
from wavebie.estimate.unresolved import unresolved_data
from wavebie.fields.band import Band
from wavebie.fields.expansion import Expansion
from wavebie.fields.steady_sources import free_field
from wavebie.geometry.scene import Scene
from wavebie.planning import heuristics, thresholds
from wavebie.planning.setup import Setup
from wavebie.synthesis.sampling import Contour, Sweep

_FEW_RECEIVERS = 16  # Maximum number of receivers that get extra points round them.
_COMPANIONS = 3  # Number of extra points round each of those receivers.
_BESIDE_WALLS = 48  # Default number of probes beside the walls.
_FEW_TONES = 33  # Number of tones from which the typical level of the field is taken.
# Distance of wall probes, in node spacings. The trapezoid rule has four digits there.
_OFF_WALLS = 1.5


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
    peaks: Peaks | None = None
    """Of a complete sweep. Its outputs are the receivers, and for a far field then the largest
    `|pattern|` and the root of the cross-section."""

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
        pixels = pixel_probes(band.primary, outputs.frames, 0.0)
        corners = corner_neighbours(band.check, pixels).points
        near.read(np.append(pixels.points, corners), drawn, shown=len(pixels.points))
        points = np.append(points, pixels.points)
    if setup.case.far_field is None and not len(points) and band.primary.unknowns.size:
        near.read(wall_probes(band.primary, 32, spacings=1e-6).points)

    safety = thresholds.SAFETY * (
        heuristics.junction_safety_factor(setup) if setup.exponent < 1 else 1.0
    )
    error = safety * near.difference + (len(points) and unresolved_data(band.primary, points))
    radiated = largest_unknown(band) * _spreading(setup.problem.scene, points)
    error += band.primary.accuracy * radiated * (near.peak > 0)
    amplified = amplified_in_tones(setup, band)
    floor = (ROUNDING * (radiated + 2 * near.peak) + amplified) * (near.peak > 0)
    floor += POLE_SHIFT * near.slope
    scale, faint = near.scale(error + floor, setup.tolerance)
    space, between, rounding = (_relative(each, scale) for each in (error, near.between, floor))

    has_pole = near.has_pole
    if isinstance(band.sampling, Contour):
        # A sharp resonance of the field may hardly show at the outputs, but does by the walls.
        walls = BandSizes(band)
        walls.read(beside_walls(band.check))
        has_pole = has_pole | walls.has_pole
    rounding += phase_error(setup, float(abs(wanted).max()))
    none = np.zeros((len(wanted), 0), complex), np.zeros(len(wanted))
    series = thresholds.SAFETY * between
    found = ToneMeasurement(space, series, rounding, scale, faint, has_pole, scattered.T, *none)
    far: list[tuple[Complex, Real]] = []
    if (angles := setup.case.far_field) is not None:
        found, far = _with_far_field(setup, band, angles, safety, found)
    if not (isinstance(sweep := band.sampling, Sweep) and sweep.complete):
        return found
    compared = [np.empty((2, 0, len(sweep.poles[0]))), *near.sweep_residues]
    at_receivers = np.concatenate(compared, axis=1)[:, : len(scattered)]
    # A few tones tell the usual level, and the median leaves out those on a peak.
    few = evenly(np.arange(len(wanted)), _FEW_TONES)
    total = scattered[:, few] + free_field(setup.problem, wanted[few], outputs.receivers)
    residues, levels = zip((at_receivers, abs(total)), *far, strict=True)
    background = np.nan_to_num(np.concatenate([np.median(each, axis=1) for each in levels]))
    return replace(found, peaks=Peaks.of(sweep, np.concatenate(residues, axis=1), background))


def _spreading(scene: Scene, points: Complex) -> float:
    """By how much a wave from the walls has faded when it reaches the nearest point, at least."""
    if scene.ground is not None or not len(points):  # a ground may have nodes beside any point
        return 1.0
    return math.sqrt(scene.size / max(abs(points - sum(scene.box) / 2).min(), scene.size))


def _with_far_field(
    setup: Setup, band: Band, angles: Real, safety: float, near: ToneMeasurement
) -> tuple[ToneMeasurement, list[tuple[Complex, Real]]]:
    """And for a complete sweep, the residues and the moduli of the two outputs that it adds."""
    problem, wanted, far = setup.problem, band.sampling.wanted, BandSizes(band)
    multipoles = band.far_field()
    solves = [multipoles.of(each.field, each.transform) for each in (band.primary, band.check)]
    lags = np.full(len(solves[0]), band.circle.source_lag(problem))
    series, excess = far.compare(solves[0], solves[1], lags)
    far.peak[:] = multipoles.peak(series, wanted)
    cross_section = multipoles.cross_section(series, wanted)
    # The cross-section is a square, so it has twice the relative error of the whole pattern.
    squares = 2 * np.sqrt(_relative(multipoles.cross_section(excess), cross_section)) * far.peak
    error = safety * np.fmax(multipoles.peak(excess), squares)
    # The far-field pattern is about sqrt(r) times the field at the distance r, taken here as the
    # larger of 1/k and the scene's size.
    root = np.sqrt(np.maximum(problem.c / abs(wanted), problem.scene.size))
    floor = ROUNDING * (root * largest_unknown(band) + 2 * far.peak)
    floor += root * amplified_in_tones(setup, band)
    floor += POLE_SHIFT * len(series) ** 0.5 * far.slope  # each order of the pattern has its part
    corners = np.array(problem.scene.box) + 1e-3j * problem.scene.size
    raise_to(far.incident, root * np.nan_to_num(free_field(problem, wanted, corners)))
    scale, faint = far.scale(error + floor, setup.tolerance)
    found = replace(
        near,
        space=np.maximum(near.space, _relative(error, scale)),
        series=np.maximum(near.series, thresholds.SAFETY * _relative(far.between, scale)),
        rounding=np.maximum(near.rounding, _relative(floor, scale)),
        scale=np.where(near.scale > 0, near.scale, scale),
        faint=near.faint | faint,
        has_pole=near.has_pole | far.has_pole,
        pattern=multipoles.pattern(series, wanted, angles).T,
        cross_section=cross_section,
    )
    if not far.sweep_residues:
        return found, []
    # The check's value is the solve's less their difference, as it would be in one direction.
    first, second = far.sweep_residues[0]
    own, change = (
        np.array([multipoles.peak(each), np.sqrt(multipoles.cross_section(each))])
        for each in (first, first - second)
    )
    return found, [(np.array([own, own - change]), np.array([far.peak, np.sqrt(cross_section)]))]


def beside_walls(expansion: Expansion, count: int = _BESIDE_WALLS) -> Complex:
    """Points of the regions at which any resonance that the walls hold is loud."""
    # Two grids would not resolve the field of a source by a corner alike.
    points = wall_probes(expansion, count, spacings=_OFF_WALLS, at_ends=False).points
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
