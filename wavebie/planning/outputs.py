"""Where and when the field is wanted: defaults filled in, and every point checked."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Real, to_complex
from wavebie.case.model import Axis, Case, TimeRange
from wavebie.geometry.scene import Scene
from wavebie.physics.boundary import FormulaData
from wavebie.physics.drives import Drive
from wavebie.physics.problem import Problem
from wavebie.planning.points import place_receivers

_FRAMES = 6  # Default number of snapshots.
_SAMPLES = (201, 20001)  # Bounds on the default number of samples in a trace.
_PIXELS = (160, 400)  # Bounds on the default pixels along a snapshot's longer side.
# The default view includes ground patches within this many times the curves' extent. Showing more
# distant ones would make the curves too small.
_NEAR_PATCH = 3
# The default view covers initial data down to this fraction of its peak, which leaves a margin.
_VISIBLE = 1e-8
_SOIL = 0.05  # Fraction of the view's height that is added below the ground, to make it visible.


@dataclass(frozen=True, eq=False)
class Frames:
    """The times and the grid of the snapshots."""

    times: Real
    x: Real
    y: Real

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.times), len(self.y), len(self.x)

    @property
    def axes(self) -> dict[str, list[float]]:
        """The grid as a case states it."""
        return {n: [float(a[0]), float(a[-1]), len(a)] for n, a in (("x", self.x), ("y", self.y))}


@dataclass(frozen=True, eq=False)
class Outputs:
    """`receivers` that were meant for a wall are not past it."""

    receivers: Complex
    times: Real
    frames: Frames | None

    @property
    def extremes(self) -> Complex:
        """Points whose hull holds every output."""
        if (frames := self.frames) is None:
            return self.receivers
        return np.append(self.receivers, frames.x[[0, -1]] + 1j * frames.y[[0, -1], None])


def last_time(case: Case, drives: list[Drive]) -> float:
    """The latest time that the case asks for, or the default for it."""
    stated = _stated_ends(case)
    wanted = [stated[0] if len(case.receivers) else None, stated[1]]
    for candidates in (wanted, stated):
        if known := [end for end in candidates if end is not None]:
            return max(known)
    problem = case.problem
    if not len(case.receivers) and (passed := passage(problem, drives)[1]) < math.inf:
        return passed
    emitters = [s.position for s in problem.point_sources] + problem.bump_corners
    points = np.concatenate([problem.scene.box, emitters, to_complex(case.receivers)])
    crossing = _crossing(problem, points)
    stops = (drive.signal.support[1] + drive.lag for drive in drives)
    starts = [drive.start for drive in drives]
    data = (condition.data for condition in problem.conditions_in_force)
    starts += [each.start for each in data if isinstance(each, FormulaData)]
    return max([0.0, *starts, *(stop for stop in stops if stop < math.inf)]) + 2 * crossing


def passage(problem: Problem, drives: list[Drive]) -> tuple[float, float]:
    """From when the wave is worth a picture, and until when; in a room it stays so."""
    lengths = [drive.signal.support[1] - drive.signal.support[0] for drive in drives]
    if not drives or math.inf in lengths:
        return min((drive.start for drive in drives), default=0.0), math.inf
    pairs = list(zip(drives, lengths, strict=True))
    first = min(drive.start + 0.35 * length for drive, length in pairs)
    gone = max(drive.arrival + 0.6 * length for drive, length in pairs)
    gone += 1.2 * _crossing(problem, np.array(problem.scene.box))
    return first, gone if problem.scene.exterior and gone > 0 else math.inf


def resolve_outputs(case: Case, drives: list[Drive], end: float, bandwidth: float) -> Outputs:
    """Fill in what the case leaves open, for a run that lasts until `end`."""
    trace_end, frame_end = (end if stated is None else stated for stated in _stated_ends(case))
    times = case.time
    if isinstance(times, TimeRange):
        resolving = int(np.clip(trace_end * bandwidth, *_SAMPLES))
        times = np.linspace(0, trace_end, times.samples or resolving)
    frames = None
    if (request := case.snapshots) is not None:
        instants = request.times
        if isinstance(instants, TimeRange) and instants.samples:
            instants = np.linspace(0, frame_end, instants.samples)
        elif isinstance(instants, TimeRange):
            first, gone = passage(case.problem, drives)
            last = (
                min(frame_end, gone) if instants.end is None and len(case.receivers) else frame_end
            )
            instants = np.linspace(first if 0 < first < last else 0, last, _FRAMES + 1)[1:]
        x, y = default_axes(case.problem, bandwidth / case.problem.speeds[0])
        frames = Frames(instants, np.linspace(*(request.x or x)), np.linspace(*(request.y or y)))
    return Outputs(place_receivers(case.problem, to_complex(case.receivers)), times, frames)


def _stated_ends(case: Case) -> list[float | None]:
    requests = (case.time, case.snapshots.times if case.snapshots else TimeRange())
    return [r.end if isinstance(r, TimeRange) else float(r.max()) for r in requests]


def _crossing(problem: Problem, points: Complex) -> float:
    """The time to cross a box round the points, down to the ground and through slow bodies."""
    if problem.ground:
        points = np.append(points, complex(points[0].real, problem.ground.y))
    way = math.hypot(np.ptp(points.real), np.ptp(points.imag))
    delay = sum(
        outline.size * max(1 / medium.c - 1 / problem.c, 0)
        for outline, medium in zip(problem.scene.outlines, problem.insides, strict=False)
        if medium is not None
    )
    return min(way / problem.c + delay, way / problem.speeds[0])


def _subject(scene: Scene) -> tuple[complex, complex]:
    """The box of what a picture must show. Patches of ground may run on far beyond the curves."""
    if scene.ground is None:
        return scene.box
    curves = [outline.points + outline.curve.origin for outline in scene.outlines]
    points = np.concatenate(curves or [np.array(scene.box)])
    patches = np.array(scene.landmarks, complex)
    reach = _NEAR_PATCH * abs(points - points[0]).max()
    points = np.append(points, patches[abs(patches - points[0]) < reach])
    top = max(points.imag.max(), scene.ground)
    return complex(points.real.min(), scene.ground), complex(points.real.max(), top)


def default_axes(problem: Problem, wavenumber: float) -> tuple[Axis, Axis]:
    """A grid round the scene that shows waves up to this wavenumber."""
    scene = problem.scene
    low, high = _subject(scene)
    longer = max((high - low).real, (high - low).imag)
    margin = (0.6 if scene.exterior else 0.03) * longer * (1 + 1j)
    low, high = low - margin, high + margin
    for source in problem.point_sources:
        if abs(source.position - (low + high) / 2) < 4 * longer:
            around = [source.position + sign * margin / 4 for sign in (-1, 1)]
            corners = np.array([low, high, *around])
            low = complex(corners.real.min(), corners.imag.min())
            high = complex(corners.real.max(), corners.imag.max())
    for bump in problem.bumps if scene.exterior else ():
        if abs(bump.centre - (low + high) / 2) > 4 * longer + bump.radius:
            continue
        corners = np.append(bump.above(_VISIBLE), [low, high])
        low = complex(corners.real.min(), corners.imag.min())
        high = complex(corners.real.max(), corners.imag.max())
    if scene.ground is not None:
        low = complex(low.real, scene.ground - _SOIL * (high.imag - scene.ground))
    extent = high - low
    side = max(extent.real, extent.imag)
    step = side / np.clip(side * wavenumber, *_PIXELS)
    return (
        (low.real, high.real, max(2, round(extent.real / step) + 1)),
        (low.imag, high.imag, max(2, round(extent.imag / step) + 1)),
    )
