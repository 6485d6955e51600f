"""When traces are recorded, and when and where snapshots are taken."""

import math
from typing import Any

import numpy as np

from wavebie.arrays import Real
from wavebie.case import limits
from wavebie.case.grammar.kind import Either, Kind, Then
from wavebie.case.grammar.lists import ListOf, Row
from wavebie.case.grammar.records import Fields, Key, Record
from wavebie.case.grammar.scalars import POSITIVE, REAL, Flag, count
from wavebie.case.keys.tones import FREQUENCY_LIST
from wavebie.case.model import SnapshotRequest, TimeRange
from wavebie.case.reporting import Place


def _times(fewest: int, most: int) -> Kind:
    even = {
        "end": Key(POSITIVE, "the last time"),
        "samples": Key(count(2, most), "how many times, evenly from 0 to the end inclusive"),
    }
    return Either(
        (ListOf(REAL, "a list of times", fewest, most), Record(even)),
        "a list of times in brackets, or {end, samples}",
    )


def _rising(axis: list[float], place: Place) -> list[float]:
    if axis[0] >= axis[1]:
        place.fail("the axis does not rise; give [min, max, count] with min < max")
    return axis


def _bounded(fields: Fields, place: Place) -> Fields:
    pixels = math.prod(fields[name][2] for name in "xy" if name in fields)
    times = fields.get("times", fields.get("frequencies", {}))
    frames = len(times) if isinstance(times, list) else times.get("samples", 1)
    if pixels > limits.PIXELS:
        place.fail(f"{pixels:,} pixels are past the limit; give at most {limits.PIXELS:,}")
    if pixels * frames > limits.TOTAL_PIXELS:
        place.fail(
            f"{frames:,} snapshots of {pixels:,} pixels are past the limit; give at most "
            f"{limits.TOTAL_PIXELS:,} pixels in all"
        )
    return fields


_AXIS = Then(Row((REAL, REAL, count(2, limits.PIXELS)), "[min, max, count]"), _rising)
_GRID = {
    "times": Key(
        _times(1, limits.SNAPSHOTS), "when the snapshots are taken", for_tones="give 'frequencies'"
    ),
    "frequencies": Key(FREQUENCY_LIST, "the steady tones that are drawn", only_tones=True),
    "x": Key(_AXIS, "the grid along x"),
    "y": Key(_AXIS, "the grid along y"),
}
TIME = _times(0, limits.SAMPLES)
SNAPSHOTS = Either((Flag(), Then(Record(_GRID), _bounded)), "{times, x, y}, true or false")


def build_times(value: Any) -> Real | TimeRange:
    """The times that a valid value, or None, stands for."""
    return np.array(value, dtype=float) if isinstance(value, list) else TimeRange(**value or {})


def build_snapshots(value: Any) -> SnapshotRequest | None:
    """The request that a valid value stands for."""
    if isinstance(value, bool):
        return SnapshotRequest() if value else None
    x, y = (tuple(value[name]) if name in value else None for name in "xy")
    tones = np.array(value["frequencies"], float) if "frequencies" in value else None
    return SnapshotRequest(build_times(value.get("times")), x, y, tones)


def last_output(fields: Fields) -> float | None:
    """The latest time of the traces and the snapshots, if the case with these keys states one."""
    snapshots = build_snapshots(fields["snapshots"])
    requests = [build_times(fields.get("time"))] + ([snapshots.times] if snapshots else [])
    return max((end for end in map(_last_time, requests) if end is not None), default=None)


def _last_time(times: Real | TimeRange) -> float | None:
    if isinstance(times, TimeRange):
        return times.end
    return float(times.max()) if times.size else None
