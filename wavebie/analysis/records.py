"""What the receivers of a result recorded, how well, and the Fourier transform of a trace."""

from __future__ import annotations

import math

import numpy as np
from scipy import fft
from scipy.interpolate import make_interp_spline

from wavebie.arrays import Complex, Mask, Real, evenly, to_complex
from wavebie.errors import InputError
from wavebie.physics.drives import find_drives
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave, Source
from wavebie.results.model import Receivers, Result
from wavebie.results.notes import UNREACHED

_FEWEST_SAMPLES = 32
_UNEVENNESS = 1e-6  # of a step
# With so much padding a spline of this degree follows a spectrum to 1e-8 of its size nearby.
_PADDING, _DEGREE = 8, 7
_VALUES = 1 << 21  # in one temporary array
_WALL_POINTS = 200
_LONGER = "solve again with a later time.end"
ENDS_EARLY = f"the traces end before the sound has died away, at {{}}; {_LONGER}"
KEEPS_MEAN = (
    "the signal's mean leaves an offset at {}, which dies slowly in the open and never in a closed "
    "room; use a signal with no mean, such as a ricker or an impulse with 'highpass'"
)
_OFFSET = 0.01  # of a trace's peak


def receivers_of(result: Result) -> Receivers:
    if result.receivers is None or not result.receivers.total.size:
        raise InputError(
            "this result has no receivers: add some with "
            "`wavebie evaluate RESULT --set receivers=... -o FILE`"
            + ("; for its far field, give `spectrum` a --quantity" if result.far_field else "")
        )
    return result.receivers


def even_traces(result: Result) -> Receivers:
    """The receivers, with their times rising. These must be evenly spaced."""
    receivers = receivers_of(result)
    if receivers.time is None:
        raise InputError("steady tones do not decay; solve the case with 'time' and a short pulse")
    time, order = np.unique(receivers.time, return_index=True)
    steps = np.diff(time)
    if len(time) < _FEWEST_SAMPLES or np.ptp(steps) > _UNEVENNESS * steps.mean():
        raise InputError(
            f"this needs traces at {_FEWEST_SAMPLES} or more evenly spaced times: get them with "
            f"`wavebie evaluate RESULT --set time.end={time[-1]:g} --set time.samples=N -o FILE`"
        )
    return Receivers(receivers.points, time, receivers.total[order], receivers.scattered[order])


def absolute_error(result: Result, peak: float) -> float:
    """The error of an output, where the scattered field has this peak."""
    # The estimate is then relative to the field on the walls, which a result does not record.
    if any(UNREACHED in each for each in result.warnings):
        return math.inf
    return result.error_estimate * peak if result.error_estimate < 1 else math.inf


def trace_error(result: Result) -> float:
    """The same for every sample of the traces. The snapshots count towards the peak."""
    frames = (
        [receivers_of(result).scattered],
        result.snapshots.scattered if result.snapshots else (),
    )
    peaks = (np.fmax.reduce(abs(each), axis=None, initial=0.0) for part in frames for each in part)
    return absolute_error(result, float(max(peaks)))


def transform(values: Real, time: Real, frequency: Real) -> Complex:
    """`∫ u exp(iωt) dt` of `values (times, columns)` by the trapezoid rule, up to half the rate."""
    step, size = np.ptp(time) / (len(time) - 1), fft.next_fast_len(_PADDING * len(time))
    middle, weights = len(time) // 2, np.full((len(time), 1), step)
    weights[[0, -1]] /= 2
    last = math.ceil(frequency.max(initial=0.0) * step * size)
    bins = np.arange(-2 * _DEGREE, last + 2 * _DEGREE)
    # Measured from the middle of the record, the phase turns least between the bins.
    turns = np.exp(-2j * math.pi * bins * middle / size)[:, None]
    out = np.empty((len(frequency), values.shape[1]), complex)
    width = max(1, _VALUES // size)
    for run in (slice(start, start + width) for start in range(0, values.shape[1], width)):
        spectra = fft.ifft(values[:, run] * weights, size, axis=0, norm="forward")[bins] * turns
        out[:, run] = make_interp_spline(bins, spectra, _DEGREE)(frequency * step * size)
    return out * np.exp(2j * math.pi * frequency * (time[0] + middle * step))[:, None]


def ends_on_an_offset(values: Real) -> Mask:
    """Which of `values (times, columns)` do not swing about zero in their last quarter."""
    last = values[-(len(values) // 4) :]
    return abs(last.mean(axis=0)) > np.maximum(last.std(axis=0), _OFFSET * abs(values).max(axis=0))


def first_echo(problem: Problem, source: Source, points: Complex) -> Real:
    """The soonest after its signal that a wall or the ground can send a source's wave to points."""
    walls, fastest = _wall_points(problem), problem.speeds[1]

    def travel(to: Complex) -> Real:
        return source.path(to) / (problem.c if isinstance(source, PlaneWave) else fastest)

    times = (travel(walls) + abs(points[:, None] - walls) / fastest).min(axis=1, initial=math.inf)
    if problem.ground:
        times = np.minimum(times, travel(points.conj() + 2j * problem.ground.y))
    return times


def _wall_points(problem: Problem) -> Complex:
    outlines = [each.points + each.curve.origin for each in problem.scene.outlines]
    walls = [np.zeros(0, complex), *(evenly(each, _WALL_POINTS) for each in outlines)]
    return evenly(np.concatenate(walls), 4 * _WALL_POINTS)


def missed_arrivals(problem: Problem, traces: Receivers) -> tuple[Mask, list[str]]:
    """The receivers whose record cannot hold the whole response, however quiet its ends are."""
    assert traces.time is not None
    points, (start, end) = to_complex(traces.points), traces.time[[0, -1]]
    slowest, fastest = problem.speeds
    walls = _wall_points(problem)
    ways = abs(points[:, None] - walls)
    first, echo = np.full(len(points), math.inf), np.full(len(points), -math.inf)
    for source in problem.sources:
        begins = source.signal.support[0]
        direct = source.path(points)
        first = np.minimum(first, begins + np.minimum(direct / fastest, direct / slowest))
        if problem.ground:
            direct = source.path(points.conj() + 2j * problem.ground.y)
        longest = np.maximum(direct, (source.path(walls) + ways).max(axis=1, initial=-math.inf))
        echo = np.maximum(echo, begins + longest / problem.c)
    if any(condition.data for condition in problem.conditions_in_force):
        begins = min((drive.start for drive in find_drives(problem, end)), default=0.0)
        first = np.minimum(first, begins)
        echo = np.maximum(echo, begins + ways.max(axis=1, initial=0.0) / problem.c)
    late, early = start > np.maximum(first, 0), end < echo
    warnings = []
    if late.any():
        warnings.append(
            f"the traces start after the sound may have arrived, at {named(late)}; let the times "
            "start at 0"
        )
    if early.any():
        warnings.append(
            f"the traces end before every wall has sent its first echo to {named(early)}; {_LONGER}"
        )
    return late | early, warnings


def named(chosen: Mask) -> str:
    """Some receivers, for a message."""
    first, *others = np.flatnonzero(chosen).tolist()
    return f"receiver {first}" + f" and {len(others)} more" * bool(others)
