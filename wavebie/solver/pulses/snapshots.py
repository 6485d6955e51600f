"""The snapshots of a case in time, and how they compare with the pixels that were measured."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.estimate.readings import Reading, largest
from wavebie.fields.expansion import Expansion
from wavebie.planning import costs
from wavebie.planning.compiling import SNAPSHOT_LOOPS
from wavebie.planning.costs import Cost
from wavebie.planning.outputs import Frames
from wavebie.results.model import Snapshots
from wavebie.solver.engine import Engine
from wavebie.solver.pulses.incident import FreeWaves
from wavebie.solver.snapshots import FrameGroup, fill

_FRAMES_AT_ONCE = 64  # Maximum number of snapshots that are computed together.
_FREE_VALUES = 1 << 18  # Maximum number of values of the free field in one temporary array.


@dataclass(frozen=True, eq=False)
class Filled:
    """The snapshots, the peak of the scattered field, and how far it is from the probes' values."""

    snapshots: Snapshots
    peak: float
    mismatch: float


def repays_compiling(expansion: Expansion, frames: Frames, engine: Engine) -> bool:
    """Whether these snapshots are quicker with the compiled loops, and there is room for them."""
    quicker = _seconds_saved(expansion, frames) > SNAPSHOT_LOOPS.seconds_to_repay()
    return quicker and engine.fits(Cost(0, costs.COMPILER))


def _seconds_saved(expansion: Expansion, frames: Frames) -> float:
    """By loops that are already compiled."""
    work = frames, expansion.discretisation.size, expansion.transform
    return costs.snapshots(*work, compiled=False) - costs.snapshots(*work, compiled=True)


def fill_snapshots(
    expansion: Expansion,
    incident: FreeWaves,
    reflected: FreeWaves,
    frames: Frames,
    reading: Reading,
    engine: Engine,
) -> Filled:
    if repays_compiling(expansion, frames, engine):
        expansion = replace(expansion, compiled=True)
    elif (lost := _seconds_saved(expansion, frames)) > 0:
        SNAPSHOT_LOOPS.record_loss(lost)

    def group(rows: Index) -> FrameGroup:
        times = frames.times[rows]

        def fields(points: Complex) -> tuple[Real, Real]:
            values = expansion.field(points, expansion.transform.inverse(times))
            sums, step = np.empty_like(values), max(1, _FREE_VALUES // len(times))
            for some in (slice(start, start + step) for start in range(0, len(points), step)):
                values[some] += reflected(points[some], times)
                sums[some] = values[some] + incident(points[some], times)
            return values, sums

        return FrameGroup(rows, fields, len(rows))

    peak = mismatch = 0.0
    measured = reading.probes.pixels
    assert measured is not None
    expected = reading.values + reflected(reading.probes.points, frames.times)

    def compare(rows: Index, pixels: Index, scattered: Real) -> None:
        nonlocal peak, mismatch
        _, here, there = np.intersect1d(pixels, measured, assume_unique=True, return_indices=True)
        peak = max(peak, np.fmax.reduce(abs(scattered), axis=None, initial=0.0))
        mismatch = max(mismatch, largest(scattered[here] - expected[np.ix_(there, rows)]))

    count = len(frames.times)
    groups = map(group, np.array_split(np.arange(count), -(-count // _FRAMES_AT_ONCE)))
    total, scattered = fill(expansion.problem.scene, frames, list(groups), float, engine, compare)
    return Filled(Snapshots(frames.times, frames.x, frames.y, total, scattered), peak, mismatch)
