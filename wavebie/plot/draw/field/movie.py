"""The field in motion."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.animation import FuncAnimation
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from wavebie.planning.setup import Setup
from wavebie.plot.draw.field.frames import (
    FieldFrames,
    evaluated_frames,
    frames_of,
    last_output_time,
    stored_order,
)
from wavebie.plot.draw.field.snapshot import FieldFigure
from wavebie.plot.draw.output.encoders import write_gif, write_mp4
from wavebie.plot.draw.style.theme import styled
from wavebie.results.hdf5 import ResultWriter
from wavebie.results.model import Result
from wavebie.solver.engine import Options
from wavebie.solver.restore import case_of

_ENOUGH_STORED = 40
_FRAMES = (60, 300)
_FRAMES_PER_PERIOD = 6  # at the frequency below which the signal has nearly all its energy
_PIXELS = 480  # along a side of an evaluated frame: about what the movie shows


@contextmanager
def movie_frames(
    result: Result,
    field: str = "total",
    count: int | None = None,
    options: Options = Options(),  # noqa: B008 (it is frozen)
) -> Iterator[FieldFrames]:
    """Frames evenly spaced in time: the stored ones if they will do, else new ones on the disk."""
    order, stored = stored_order(result), result.snapshots
    if stored is not None and (len(order) == count if count else len(order) >= _ENOUGH_STORED):
        steps = np.diff(stored.axis[1][order])
        if np.ptp(steps) < 0.01 * steps.mean():
            yield frames_of(stored, field, order)
            return
    end = last_output_time(result)
    request: dict[str, Any] = {"times": {"end": end, "samples": count or _smooth(result, end)}}
    for name, axis in {"x": stored.x, "y": stored.y}.items() if stored else ():
        request[name] = [float(axis[0]), float(axis[-1]), min(len(axis), _PIXELS)]
    with tempfile.TemporaryDirectory() as folder, ResultWriter(Path(folder, "frames.h5")) as disk:
        yield evaluated_frames(result, field, request, replace(options, allocate=disk.allocate))


def _smooth(result: Result, end: float) -> int:
    """How many frames let the eye follow the wave."""
    periods = end * Setup.of(case_of(result)).spectrum.bulk() / (2 * np.pi)
    return int(np.clip(_FRAMES_PER_PERIOD * periods, *_FRAMES))


class Movie:
    """One snapshot panel that steps through the frames."""

    def __init__(
        self, result: Result, frames: FieldFrames, limit: float | None, dpi: float
    ) -> None:
        self._field = FieldFigure(result, frames, limit, panels=1, dpi=dpi)
        self._figure, self._panel = self._field.figure, self._field.figure.axes[0]
        self.title, self._count, self._dpi = result.title, len(frames.times), dpi

    def __len__(self) -> int:
        return self._count

    def save(self, path: Path, fps: float, progress: Callable[[str, int, int], None]) -> list[str]:
        """Write a GIF or an MP4, as the suffix says, and return the encoder's warnings."""
        with styled():
            if path.suffix.lower() == ".mp4":
                return write_mp4(self._pictures(progress), path, fps)
            write_gif(self._pictures(progress), path, fps)
            return []

    def show(self, fps: float) -> None:
        """Play in a window until it is closed."""
        from wavebie.plot.draw.output.window import show_figure  # pyplot is slow to import

        figure, interval = self._figure, 1000 / fps
        show_figure(
            figure, lambda: FuncAnimation(figure, self._turn, self._count, interval=interval)
        )

    def _turn(self, number: int) -> list[Artist]:
        """Put a frame in the panel, and return what must then be drawn again, in order."""
        panel = self._panel
        self._field.put(number, panel)
        over = [*panel.patches, *panel.collections, *panel.lines, *panel.spines.values()]
        return [panel.images[0], *over, panel.title]

    def _pictures(self, progress: Callable[[str, int, int], None]) -> Iterator[Image.Image]:
        self._figure.set_dpi(self._dpi)
        canvas: Any = FigureCanvasAgg(self._figure)
        self._panel.title.set_text("")
        canvas.draw()
        still = canvas.copy_from_bbox(self._figure.bbox)
        for number in range(self._count):
            canvas.restore_region(still)
            for artist in self._turn(number):
                self._panel.draw_artist(artist)
            yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            progress("frames", number + 1, self._count)
