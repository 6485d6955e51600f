"""Fills the snapshots block by block, so that memory does not grow with their size."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Mask, Real
from wavebie.estimate.probes import pixel_points
from wavebie.estimate.readings import Reading, largest
from wavebie.methods.expansion import Expansion
from wavebie.resolution import costs
from wavebie.resolution.compiling import SNAPSHOT_LOOPS
from wavebie.resolution.costs import Cost
from wavebie.resolution.outputs import Frames
from wavebie.results.model import Field, Snapshots
from wavebie.runtime.workers import LocalWorkers
from wavebie.solver.engine import Engine
from wavebie.solver.incident import FreeWaves

_FRAMES_AT_ONCE, _FRAMES_WRITTEN = 64, 8
_BLOCK_VALUES, _FREE_VALUES = 1 << 22, 1 << 18
_BYTES_PER_VALUE, _BYTES_PER_PIXEL = 48, 500


class _Block(NamedTuple):
    """The scattered and the total field, `(pixels, times)`, at those pixels that are `inside`."""

    inside: Mask
    scattered: Real
    total: Real

    def frames(self, times: slice) -> Real:
        """Both, `(2, times, all pixels)`."""
        out = np.full((2, times.stop - times.start, len(self.inside)), np.nan)
        for own, values in zip(out, (self.scattered, self.total), strict=True):
            for frame, column in zip(own, values[:, times].copy().T, strict=True):
                frame[self.inside] = column
        return out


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
    count, ny, nx = frames.shape
    if repays_compiling(expansion, frames, engine):
        expansion = replace(expansion, compiled=True)
    elif (lost := _seconds_saved(expansion, frames)) > 0:
        SNAPSHOT_LOOPS.record_loss(lost)
    allocate = engine.options.allocate or in_memory
    total, scattered = allocate(frames.shape)
    runs = np.array_split(np.arange(count), -(-count // _FRAMES_AT_ONCE))
    per_pixel = len(runs[0]) * _BYTES_PER_VALUE + _BYTES_PER_PIXEL
    room = max(engine.budget - engine.reserved - Cost(0, 0).memory(), 0) / 2
    rows = int(max(1, min(_BLOCK_VALUES * _BYTES_PER_VALUE, room) / per_pixel // nx))
    threads = engine.threads(Cost(0, 0, each=2 * rows * nx * per_pixel + (100 << 20)))
    rows = -(-ny // max(-(-ny // rows), min(threads, 1 + ny * nx // 10_000)))
    blocks = [
        (slice(run[0], run[-1] + 1), slice(row, min(row + rows, ny)))
        for run in runs
        for row in range(0, ny, rows)
    ]

    def evaluate(block: tuple[slice, slice]) -> _Block:
        times, band = frames.times[block[0]], block[1]
        found = expansion.problem.scene.place(
            pixel_points(frames, np.arange(band.start * nx, band.stop * nx))
        )
        inside = found.beyond < 0
        points = found.points[inside]
        with np.errstate(all="ignore"):
            values = expansion.field(points, expansion.transform.inverse(times))
        sums, step = np.empty_like(values), max(1, _FREE_VALUES // len(times))
        for some in (slice(start, start + step) for start in range(0, len(points), step)):
            values[some] += reflected(points[some], times)
            sums[some] = values[some] + incident(points[some], times)
        return _Block(inside, values, sums)

    peak = mismatch = 0.0
    pixels = reading.probes.pixels
    assert pixels is not None
    expected = reading.values + reflected(reading.probes.points, frames.times)
    engine.options.progress("snapshots", 0, len(blocks))
    with LocalWorkers(threads) as workers:
        for done, (number, block) in enumerate(workers.run(evaluate, blocks), start=1):
            run, band = blocks[number]
            here = (pixels >= band.start * nx) & (pixels < band.stop * nx)
            for first in range(run.start, run.stop, _FRAMES_WRITTEN):
                some = slice(first, min(first + _FRAMES_WRITTEN, run.stop))
                values, sums = block.frames(slice(first - run.start, some.stop - run.start))
                scattered[some, band, :] = values.reshape(len(values), -1, nx)
                total[some, band, :] = sums.reshape(len(values), -1, nx)
                peak = max(peak, np.fmax.reduce(abs(values), axis=None, initial=0.0))
                change = values[:, pixels[here] - band.start * nx].T - expected[here, some]
                mismatch = max(mismatch, largest(change))
            engine.options.progress("snapshots", done, len(blocks))
    return Filled(Snapshots(frames.times, frames.x, frames.y, total, scattered), peak, mismatch)


def in_memory(shape: tuple[int, ...], dtype: type = float) -> tuple[Field, Field]:
    return np.empty(shape, dtype), np.empty(shape, dtype)
