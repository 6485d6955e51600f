"""Where and when the field is wanted: defaults filled in, and every point checked."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Real, to_complex
from wavebie.case.model import Axis, Case, TimeRange
from wavebie.errors import GeometryError
from wavebie.geometry.outline import place
from wavebie.geometry.scene import Scene
from wavebie.physics.drives import Drive
from wavebie.physics.problem import Problem

_FRAMES = 6
_SAMPLES = (201, 20001)
_PIXELS = (160, 400)  # along the longer side


@dataclass(frozen=True, eq=False)
class Frames:
    """The times and the grid of the snapshots."""

    times: Real
    x: Real
    y: Real

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.times), len(self.y), len(self.x)


@dataclass(frozen=True, eq=False)
class Outputs:
    """`receivers` that were meant for a wall are not past it."""

    receivers: Complex
    times: Real
    frames: Frames | None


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
    emitters = [s.position for s in problem.point_sources]
    points = np.concatenate([problem.scene.box, emitters, to_complex(case.receivers)])
    crossing = math.hypot(np.ptp(points.real), np.ptp(points.imag)) / problem.c
    stops = (drive.signal.support[1] + drive.lag for drive in drives)
    starts = (drive.start for drive in drives)
    return max([0.0, *starts, *(stop for stop in stops if stop < math.inf)]) + 2 * crossing


def passage(problem: Problem, drives: list[Drive]) -> tuple[float, float]:
    """From when the wave is worth a picture, and until when; in a room it stays so."""
    lengths = [drive.signal.support[1] - drive.signal.support[0] for drive in drives]
    if not drives or math.inf in lengths:
        return min((drive.start for drive in drives), default=0.0), math.inf
    pairs = list(zip(drives, lengths, strict=True))
    first = min(drive.start + 0.35 * length for drive, length in pairs)
    gone = max(drive.arrival + 0.6 * length for drive, length in pairs)
    gone += 1.2 * problem.scene.size / problem.c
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
        x, y = _default_axes(case.problem, bandwidth / case.problem.c)
        frames = Frames(instants, np.linspace(*(request.x or x)), np.linspace(*(request.y or y)))
    return Outputs(_placed_receivers(case.problem, to_complex(case.receivers)), times, frames)


def check_sources(problem: Problem) -> None:
    """Point sources must be inside the region, and the sources of boundary data outside it."""
    scene = problem.scene
    emitters = [s.position for s in problem.point_sources]
    found = scene.place(np.array(emitters, complex))
    for point, wall, beyond in zip(emitters, found.wall, found.beyond, strict=True):
        if beyond >= 0:
            raise GeometryError(_shut_out(scene, "the source", point, beyond), point)
        if wall >= 0:
            raise GeometryError(
                f"the source at {place(point, scene.size)} is on {scene.curves[wall].name}; "
                "move it a little into the region, or drive the wall with boundary data",
                point,
            )
    hidden = list(dict.fromkeys(trace.position for trace in problem.traces))
    for point, beyond in zip(hidden, scene.place(np.array(hidden, complex)).beyond, strict=True):
        if beyond < 0:
            raise GeometryError(
                f"the source of the boundary data, at {place(point, scene.size)}, must lie beyond "
                "a wall, outside the region; move it, or list it under sources",
                point,
            )


def _stated_ends(case: Case) -> list[float | None]:
    requests = (case.time, case.snapshots.times if case.snapshots else TimeRange())
    return [r.end if isinstance(r, TimeRange) else float(r.max()) for r in requests]


def _default_axes(problem: Problem, wavenumber: float) -> tuple[Axis, Axis]:
    scene = problem.scene
    low, high = scene.box
    longer = max((high - low).real, (high - low).imag)
    margin = (0.6 if scene.exterior else 0.03) * longer * (1 + 1j)
    low, high = low - margin, high + margin
    for source in problem.point_sources:
        if abs(source.position - (low + high) / 2) < 4 * longer:
            around = [source.position + sign * margin / 4 for sign in (-1, 1)]
            corners = np.array([low, high, *around])
            low = complex(corners.real.min(), corners.imag.min())
            high = complex(corners.real.max(), corners.imag.max())
    extent = high - low
    side = max(extent.real, extent.imag)
    step = side / np.clip(side * wavenumber, *_PIXELS)
    return (
        (low.real, high.real, max(2, round(extent.real / step) + 1)),
        (low.imag, high.imag, max(2, round(extent.imag / step) + 1)),
    )


def _placed_receivers(problem: Problem, points: Complex) -> Complex:
    scene = problem.scene
    found = scene.place(points)
    if (outside := np.flatnonzero(found.beyond >= 0)).size:
        first = outside[0]
        message = _shut_out(scene, "the receiver", points[first], found.beyond[first])
        more = f" ({len(outside) - 1} more are outside the region too)" * (len(outside) > 1)
        raise GeometryError(message + more, points[first])
    for number in np.flatnonzero(found.wall >= 0):
        curve, condition = scene.curves[found.wall[number]], problem.conditions[found.wall[number]]
        if not curve.closed and condition.kind != "dirichlet":
            raise GeometryError(
                f"the receiver at {place(points[number], scene.size)} is on {curve.name}, a hard "
                "screen whose two sides have different values; move it a little to one side",
                points[number],
            )
    return found.points


def _shut_out(scene: Scene, what: str, point: complex, index: int) -> str:
    name, depth = scene.curves[index].name, scene.distance(index, point)
    if index == scene.enclosure:
        where, cure = "outside", "move it inside, or set domain: exterior"
    elif scene.exterior and len(scene.curves) == 1:
        where, cure = "inside", "move it outside, or set domain: interior"
    else:
        where, cure = "inside", "move it outside"
    if depth < 1e-3 * scene.outlines[index].size:
        cure += "; to put it on the wall, give ten digits"
    what += f" at {place(point, scene.size)}"
    return f"{what} is {depth:.3g} {where} {name}, outside the region; {cure}"
