"""The shapes of modes."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from wavebie.analysis.mode_files import Modes
from wavebie.case.load import load_stored_case
from wavebie.errors import InputError
from wavebie.plotting.colours import ColourScale
from wavebie.plotting.edges import Retoucher
from wavebie.plotting.sheet import new_sheet
from wavebie.plotting.snapshot import _jumps, _width
from wavebie.plotting.strokes import strokes_of
from wavebie.plotting.style import INK, styled
from wavebie.plotting.walls import cover_outside, curve_lines, draw_lines

_MOST_PANELS = 64
_DPI = 200


def modes_figure(found: Modes, numbers: Sequence[int], magnitude: bool = False) -> Figure:
    """A panel for each shape of these modes, which are counted from 1."""
    if found.shapes is None:
        cure = "leave out --no-shapes" if found.modes else "search a range that has a resonance"
        raise InputError(f"there are no shapes to draw; {cure}")
    if max(numbers) > len(found.modes):
        raise InputError(f"there is no mode {max(numbers)}; give 1 to {len(found.modes)}")
    ends = np.cumsum([0, *(mode.multiplicity for mode in found.modes)])
    panels = [(number, row) for number in numbers for row in range(*ends[number - 1 : number + 1])]
    if len(panels) > _MOST_PANELS:
        raise InputError(
            f"{len(panels)} shapes are too many for a page; draw {_MOST_PANELS} or fewer"
        )
    problem, x, y = (
        load_stored_case(found.case, driven=False).problem,
        found.shapes.x,
        found.shapes.y,
    )
    view = complex(x[0], y[0]), complex(x[-1], y[-1])
    lines, strokes = curve_lines(problem.scene), strokes_of(problem, view)
    screens, scale = _jumps(problem, strokes, lines, "total"), ColourScale(1.0, False)
    dx, dy = (x[1] - x[0]) / 2, (y[1] - y[0]) / 2
    with styled():
        sheet = new_sheet(found.title, view, len(panels))
        retouched = Retoucher(x, y, screens, _DPI * max(sheet.inches))
        for axes, (number, row) in zip(sheet.panels, panels, strict=True):
            mode, shape = found.modes[number - 1], found.shapes.values[row]
            axes.imshow(
                retouched(abs(shape) if magnitude else shape.real),
                extent=(x[0] - dx, x[-1] + dx, y[0] - dy, y[-1] + dy),
                origin="lower",
                interpolation="bilinear" if screens else "catrom",
                interpolation_stage="data",
                **scale.mapping,
            )
            cover_outside(axes, problem.scene, lines, view)
            draw_lines(
                axes, [s.line for s in strokes], color=INK, linewidth=list(map(_width, strokes))
            )
            quality = f", $Q$ = {mode.Q:.4g}" if math.inf > mode.Q else ""
            axes.set_title(f"{number}: $f$ = {mode.frequency:.5g}{quality}")
        sheet.add_bar(scale, "U", "magnitude of" if magnitude else "real part of")
    return sheet.figure
