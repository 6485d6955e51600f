"""The field in the plane, at one time or several."""

import numpy as np
from matplotlib.axes import Axes

from wavebie.arrays import Complex
from wavebie.case.load import load_stored_case
from wavebie.plotting.colours import ColourScale, colour_scale
from wavebie.plotting.edges import Retoucher
from wavebie.plotting.frames import Frames
from wavebie.plotting.sheet import new_sheet
from wavebie.plotting.style import INK, SOURCE, styled
from wavebie.plotting.ticks import time_captions
from wavebie.plotting.walls import cover_outside, curve_lines, draw_lines
from wavebie.results.model import Result

_SOURCE_RADIUS = 0.05  # of the view's longer side; pixels within it do not set the colours
_SOURCES_MARKED = 100


class FieldFigure:
    """A panel for each frame, or only the first `panels`, on one colour scale for all frames."""

    def __init__(
        self,
        result: Result,
        frames: Frames,
        limit: float | None = None,
        columns: int | None = None,
        panels: int | None = None,
        dpi: float = 200,
    ) -> None:
        problem = load_stored_case(result.case).problem
        scene, x, y = problem.scene, frames.x, frames.y
        view = complex(x[0], y[0]), complex(x[-1], y[-1])
        dx, dy = (x[-1] - x[0]) / (len(x) - 1), (y[-1] - y[0]) / (len(y) - 1)
        sources = np.array([s.position for s in problem.point_sources])
        scale = _field_scale(result, frames, sources, limit)
        lines = curve_lines(scene)
        screens = [lines[i] for i, curve in enumerate(scene.curves) if not curve.closed]
        widths = [0.8 if curve.closed else 1.5 for curve in scene.curves]

        with styled():
            sheet = new_sheet(result.title, view, panels or len(frames.times), columns)
            self.figure, self._frames = sheet.figure, frames
            self._captions = time_captions(frames.times)
            self._retouched = Retoucher(x, y, screens, dpi * max(sheet.inches))
            for number, axes in enumerate(sheet.panels):
                axes.imshow(
                    [[0.0]],
                    extent=(x[0] - dx / 2, x[-1] + dx / 2, y[0] - dy / 2, y[-1] + dy / 2),
                    origin="lower",
                    aspect="equal",
                    interpolation="bilinear" if screens else "catrom",
                    interpolation_stage="data",
                    **scale.mapping,
                )
                cover_outside(axes, scene, lines, view)
                draw_lines(axes, lines, color=INK, linewidth=widths, gid="curves")
                if 0 < len(sources) <= _SOURCES_MARKED:
                    axes.plot(sources.real, sources.imag, "*", ms=7, mfc=SOURCE, mec=INK, mew=0.5)
                self.put(number, axes)
            sheet.add_bar(scale, "u", f"{frames.field} field")

    def put(self, number: int, panel: Axes) -> None:
        """Show one of the frames in a panel."""
        panel.images[0].set_data(self._retouched(self._frames[number]))
        panel.title.set_text(self._captions[number])


def _field_scale(
    result: Result, frames: Frames, sources: Complex, limit: float | None
) -> ColourScale:
    x, y = frames.x, frames.y
    radius = _SOURCE_RADIUS * max(x[-1] - x[0], y[-1] - y[0])
    near = np.zeros((len(y), len(x)), bool)
    for source in sources if frames.field == "total" else ():
        columns, rows = abs(x - source.real) < radius, abs(y - source.imag) < radius
        near[np.ix_(rows, columns)] = True
    return colour_scale(frames, limit, near, _noise_floor(result))


def _noise_floor(result: Result) -> float:
    """A limit at which the error of the result is too pale to see."""
    outputs = [result.receivers.scattered] if result.receivers else []
    if (stored := result.snapshots) is not None:
        steps = [1 + count // 16 for count in stored.scattered.shape[:1]]
        steps += [1 + count // 100 for count in stored.scattered.shape[1:]]
        outputs.append(stored.scattered[tuple(slice(None, None, step) for step in steps)])
    peak = max((np.fmax.reduce(abs(each), axis=None, initial=0.0) for each in outputs), default=0)
    return float(peak * min(0.1, 50 * max(result.error_estimate, result.tolerance or 0)))
