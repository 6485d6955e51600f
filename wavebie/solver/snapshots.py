"""Fills the snapshots block by block, so that memory does not grow with their size."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Complex, Index, Values
from wavebie.estimate.probes import pixel_points
from wavebie.geometry.scene import Scene
from wavebie.planning.costs import Cost
from wavebie.planning.outputs import Frames
from wavebie.results.model import Field
from wavebie.runtime.workers import LocalWorkers
from wavebie.solver.engine import Engine

_BLOCK_BYTES, _THREAD_BYTES = 200e6, 100 << 20
_BYTES_PER_VALUE, _BYTES_PER_PIXEL = 48, 500
_PIXELS_A_THREAD = 10_000  # fewer are not worth sharing
_FRAMES_WRITTEN = 8  # at a time


class FrameGroup(NamedTuple):
    """Some frames that are evaluated together."""

    rows: Index
    fields: Callable[[Complex], tuple[Values, Values]]
    """From points in the regions to the scattered and the total field, `(points, rows)`."""
    values: int
    """The real numbers that this holds for each point."""


def fill(
    scene: Scene,
    frames: Frames,
    groups: Sequence[FrameGroup],
    dtype: type,
    engine: Engine,
    watch: Callable[[Index, Index, Values], None],
) -> tuple[Field, Field]:
    """The total and the scattered snapshots, with NaN outside the regions.

    `watch` is given the frames, the pixels in the regions and the scattered field of each block.
    """
    _, ny, nx = frames.shape
    total, scattered = (engine.options.allocate or in_memory)(frames.shape, dtype)
    per_line = nx * (max(group.values for group in groups) * _BYTES_PER_VALUE + _BYTES_PER_PIXEL)
    room = max(engine.budget - engine.reserved - Cost(0, 0).memory(), 0) / 2
    lines = int(max(1, min(_BLOCK_BYTES, room) // per_line))
    threads = engine.threads(Cost(0, 0, each=2 * lines * per_line + _THREAD_BYTES))
    lines = -(-ny // max(-(-ny // lines), min(threads, 1 + ny * nx // _PIXELS_A_THREAD)))
    blocks = [
        (group, slice(at, min(at + lines, ny))) for group in groups for at in range(0, ny, lines)
    ]

    def evaluate(block: tuple[FrameGroup, slice]) -> tuple[Index, tuple[Values, Values]]:
        group, band = block
        found = scene.place(pixel_points(frames, np.arange(band.start * nx, band.stop * nx)))
        with np.errstate(all="ignore"):
            return np.flatnonzero(found.beyond < 0), group.fields(found.points[found.beyond < 0])

    blank = np.nan if dtype is float else complex(np.nan, np.nan)
    engine.options.progress("snapshots", 0, len(blocks))
    with LocalWorkers(threads) as workers:
        for done, (number, (inside, both)) in enumerate(workers.run(evaluate, blocks), start=1):
            group, band = blocks[number]
            frame = np.full((band.stop - band.start) * nx, blank)
            for start in range(0, len(group.rows), _FRAMES_WRITTEN):
                some = slice(start, start + _FRAMES_WRITTEN)
                for field, values in zip((scattered, total), both, strict=True):
                    columns = values[:, some].copy().T  # a copy is read far sooner than a view
                    for row, column in zip(group.rows[some].tolist(), columns, strict=True):
                        frame[inside] = column
                        field[row, band, :] = frame.reshape(-1, nx)
                watch(group.rows[some], band.start * nx + inside, both[0][:, some])
            engine.options.progress("snapshots", done, len(blocks))
    return total, scattered


def in_memory(shape: tuple[int, ...], dtype: type = float) -> tuple[Field, Field]:
    return np.empty(shape, dtype), np.empty(shape, dtype)
