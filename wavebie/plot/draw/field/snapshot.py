"""The field in the plane, at one time or several."""

import numpy as np
from matplotlib.axes import Axes

from wavebie.arrays import Complex
from wavebie.physics.problem import Problem
from wavebie.plot.draw.field.edges import Retoucher
from wavebie.plot.draw.field.frames import FieldFrames
from wavebie.plot.draw.scene.strokes import Stroke, strokes_of
from wavebie.plot.draw.scene.walls import cover_outside, curve_lines, draw_lines
from wavebie.plot.draw.style.colours import ColourScale
from wavebie.plot.draw.style.sheet import new_sheet
from wavebie.plot.draw.style.theme import INK, SOURCE, styled
from wavebie.results.model import Result
from wavebie.solver.restore import case_of

_SOURCE_RADIUS = 0.05  # of the view's longer side; pixels within it do not set the colours
_SOURCES_MARKED = 100


class FieldPanels:
    """A panel for each frame, or only the first `panels`, on one colour scale for all frames."""

    def __init__(
        self,
        title: str,
        problem: Problem,
        frames: FieldFrames,
        scale: ColourScale,
        columns: int | None = None,
        panels: int | None = None,
        dpi: float = 200,
    ) -> None:
        scene, x, y = problem.scene, frames.x, frames.y
        view = complex(x[0], y[0]), complex(x[-1], y[-1])
        dx, dy = (x[-1] - x[0]) / (len(x) - 1), (y[-1] - y[0]) / (len(y) - 1)
        sources = problem.source_positions
        lines = curve_lines(scene)
        strokes = strokes_of(problem, view)
        screens = _jumps(problem, strokes, lines, frames.field)
        widths = [_width(stroke) for stroke in strokes]

        with styled():
            sheet = new_sheet(title, view, panels or len(frames.times), columns)
            self.figure, self._frames = sheet.figure, frames
            self._captions = frames.captions
            self._retouched = Retoucher(x, y, screens, dpi * max(sheet.inches))
            self._smoothing = "bilinear" if screens else "catrom"
            for number, axes in enumerate(sheet.panels):
                axes.imshow(
                    [[0.0]],
                    extent=(x[0] - dx / 2, x[-1] + dx / 2, y[0] - dy / 2, y[-1] + dy / 2),
                    origin="lower",
                    aspect="equal",
                    interpolation_stage="data",
                    **scale.mapping,
                )
                cover_outside(axes, scene, lines, view)
                draw_lines(
                    axes,
                    [each.line for each in strokes],
                    color=INK,
                    linewidth=widths or 1,
                    gid="curves",
                )
                if 0 < len(sources) <= _SOURCES_MARKED:
                    axes.plot(sources.real, sources.imag, "*", ms=7, mfc=SOURCE, mec=INK, mew=0.5)
                self.put(number, axes)
            sheet.add_bar(scale, frames.symbol, f"{frames.field} field")

    def put(self, number: int, panel: Axes) -> None:
        """Show one of the frames in a panel."""
        frame, is_coarse = self._frames[number], number in self._frames.coarse
        panel.images[0].set(
            data=frame if is_coarse else self._retouched(frame),
            interpolation="nearest" if is_coarse else self._smoothing,
        )
        panel.title.set_text(self._captions[number])


class FieldFigure(FieldPanels):
    """The frames of a result, with a scale that suits them unless there is a `limit`."""

    def __init__(
        self,
        result: Result,
        frames: FieldFrames,
        limit: float | None = None,
        columns: int | None = None,
        panels: int | None = None,
        dpi: float = 200,
    ) -> None:
        problem = case_of(result).problem
        scale = _field_scale(result, frames, problem.source_positions, limit)
        super().__init__(result.title, problem, frames, scale, columns, panels, dpi)


def _width(stroke: Stroke) -> float:
    """In points. A screen has no grey body to show it, and an interface must not hide the field."""
    return 1.5 if stroke.is_screen else 0.5 if stroke.two_sided else 0.8


def _jumps(
    problem: Problem, strokes: list[Stroke], lines: list[Complex], field: str
) -> list[Complex]:
    """The lines across which the field jumps. Open curves stay whole, for clean corners.

    The scattered field jumps at interfaces too, since the incident one stops there.
    """
    curves = problem.scene.curves
    jumps = (each for each in strokes if each.is_screen or (each.two_sided and field != "total"))
    walls = [each.line for each in jumps if curves[each.curve].closed]
    return walls + [line for line, curve in zip(lines, curves, strict=True) if not curve.closed]


def _field_scale(
    result: Result, frames: FieldFrames, sources: Complex, limit: float | None
) -> ColourScale:
    x, y = frames.x, frames.y
    radius = _SOURCE_RADIUS * max(x[-1] - x[0], y[-1] - y[0])
    near = np.zeros((len(y), len(x)), bool)
    for source in sources if frames.field == "total" else ():
        columns, rows = abs(x - source.real) < radius, abs(y - source.imag) < radius
        near[np.ix_(rows, columns)] = True
    return frames.scale(limit, near, _noise_floor(result))


def _noise_floor(result: Result) -> float:
    """A limit at which the error of the result is too pale to see."""
    if result.errors:
        return 0.0  # each tone has its own peak, and none is silent before a wave arrives
    outputs = [result.receivers.scattered] if result.receivers else []
    if (stored := result.snapshots) is not None:
        steps = [1 + count // 16 for count in stored.scattered.shape[:1]]
        steps += [1 + count // 100 for count in stored.scattered.shape[1:]]
        outputs.append(stored.scattered[tuple(slice(None, None, step) for step in steps)])
    peak = max((np.fmax.reduce(abs(each), axis=None, initial=0.0) for each in outputs), default=0)
    return float(peak * min(0.1, 50 * max(result.error_estimate, result.tolerance or 0)))
