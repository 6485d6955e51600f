"""The pictures of a field that a plot needs: read where stored, else evaluated."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wavebie.arrays import Real
from wavebie.plot.draw.limits import ALL_SHOWN, FEW_SHOWN
from wavebie.plot.draw.style.colours import ColourScale, colour_scale
from wavebie.plot.draw.style.ticks import time_captions
from wavebie.results.model import Field, Result, Snapshots
from wavebie.solver.engine import Options
from wavebie.solver.evaluate import changed_case, density_histories, time_window
from wavebie.solver.restore import case_of
from wavebie.solver.run import evaluate

_LIVELY = 0.05  # of the peak of a curve's density
_FINEST = 2000  # pixels along a side; no figure shows more


@dataclass(frozen=True, eq=False)
class FieldFrames:
    """A field on one grid. Each of `places` is an array of snapshots and an index into it."""

    field: str
    times: list[float]
    x: Real
    y: Real
    places: list[tuple[Field, int]]
    evaluated: list[float]
    """The times that were not stored."""
    warnings: tuple[str, ...] = ()
    coarse: frozenset[int] = frozenset()
    """The frames whose waves are too short for the grid."""

    def __getitem__(self, number: int) -> Real:
        """`(ny, nx)`, read only now; a very fine grid is thinned."""
        values, index = self.places[number]
        return values[index, :: _stride(values.shape[1]), :: _stride(values.shape[2])]

    def __iter__(self) -> Iterator[Real]:
        return (self[number] for number in range(len(self.places)))

    @property
    def captions(self) -> list[str]:
        return time_captions(self.times)

    @property
    def symbol(self) -> str:
        """What the colours stand for, as mathtext."""
        return "u"

    @property
    def facts(self) -> dict[str, Any]:
        """For the summary of a plot."""
        return {"field": self.field, "times": self.times, "evaluated": self.evaluated}

    def scale(self, limit: float | None, ignored: Any, floor: float) -> ColourScale:
        """See `colour_scale`."""
        return colour_scale(self, limit, ignored, floor)


def _stride(count: int) -> int:
    return -(-count // _FINEST)


def frames_of(
    snapshots: Snapshots, field: str, indices: Sequence[int] | None = None
) -> FieldFrames:
    """Some of the snapshots, or all of them."""
    indices = range(len(snapshots.total)) if indices is None else indices
    x, y = (axis[:: _stride(len(axis))] for axis in (snapshots.x, snapshots.y))
    places = [(getattr(snapshots, field), int(index)) for index in indices]
    return FieldFrames(
        field, [float(snapshots.axis[1][index]) for index in indices], x, y, places, []
    )


def stored_order(result: Result) -> list[int]:
    """The indices of the stored snapshots in order of time, without repeats."""
    if result.snapshots is None:
        return []
    return np.unique(result.snapshots.axis[1], return_index=True)[1].tolist()


def last_output_time(result: Result) -> float:
    """The latest time that the case asked for, or else the end of what was solved."""
    outputs = [each.axis[1] for each in (result.receivers, result.snapshots) if each is not None]
    latest = max((float(times.max(initial=0.0)) for times in outputs), default=0.0)
    return latest or time_window(result)[1]


def lively_window(result: Result) -> tuple[float, float]:
    """The part of the output times in which the wave is at the walls, or has just left them."""
    end, problem = last_output_time(result), case_of(result).problem
    # In a long run, a brief pulse is most likely to come soon after the start.
    start = max(time_window(result)[0], 0.0)
    early = start + (end - start) * np.geomspace(2e-4, 0.05, 60)
    times = np.union1d(np.linspace(0, end, 241), early.clip(0, end))
    sizes = np.array([abs(v).mean(axis=1) for s, v in density_histories(result, times) if len(s)])
    sizes = sizes.reshape(-1, len(times))  # a scene may have no wall
    lively = times[(sizes > _LIVELY * sizes.max(axis=1, keepdims=True)).any(axis=0)]
    if not len(lively):
        return 0.0, end
    first = 0.0 if problem.initial else lively[0]
    last = min(end, lively[-1] + 0.3 * problem.scene.size / problem.c)
    return (first, last) if 0 < last - first < 0.6 * end else (0.0, end)


def evaluated_frames(
    result: Result,
    field: str,
    request: dict[str, Any],
    options: Options,
    others: Mapping[str, Any] | None = None,
) -> FieldFrames:
    """Frames from the densities. `request` replaces keys of `snapshots`, and `others` any."""
    settings = {f"snapshots.{key}": value for key, value in request.items()}
    settings.update(others or {})
    fresh = evaluate(result, changed_case(result, {"receivers": None, **settings}), options)
    assert fresh.snapshots is not None
    frames = frames_of(fresh.snapshots, field)
    return replace(frames, evaluated=frames.times, warnings=fresh.warnings)


def panel_frames(
    result: Result,
    field: str = "total",
    times: Sequence[float] = (),
    options: Options = Options(),  # noqa: B008 (it is frozen)
) -> FieldFrames:
    """The field at these times. With none: the stored snapshots, or a few of many."""
    stored = result.snapshots
    if stored is None:
        request = list(times) or np.linspace(*lively_window(result), FEW_SHOWN + 1)[1:].tolist()
        return evaluated_frames(result, field, {"times": request}, options)
    if not times:
        order = stored_order(result)
        if len(order) > ALL_SHOWN:
            # The first is left out, since the wave has seldom arrived by then.
            order = [
                order[round(k * (len(order) - 1) / FEW_SHOWN)] for k in range(1, FEW_SHOWN + 1)
            ]
        return frames_of(stored, field, order)

    frames = frames_of(stored, field, [int(abs(stored.axis[1] - time).argmin()) for time in times])
    missing = [n for n, t in enumerate(times) if not np.isclose(t, frames.times[n], 1e-9, 0)]
    if not missing:
        return frames
    fresh = evaluated_frames(result, field, {"times": [times[n] for n in missing]}, options)
    places = {**dict(enumerate(frames.places)), **dict(zip(missing, fresh.places, strict=True))}
    return replace(fresh, times=list(times), places=list(places.values()))
