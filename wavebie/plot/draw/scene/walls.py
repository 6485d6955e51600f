"""The true curves of a scene, and the cover over what lies outside its region."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from wavebie.arrays import Complex, Mask, to_pairs
from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.scene import Scene
from wavebie.plot.draw.style.sheet import Box
from wavebie.plot.draw.style.theme import OUTSIDE

_SEGMENTS = 4000  # for all curves together, where their outlines have fewer


def curve_lines(scene: Scene) -> list[Complex]:
    """Points on each curve, so close that the line through them looks smooth."""
    return smooth_lines(scene.outlines)


def smooth_lines(outlines: Sequence[Outline]) -> list[Complex]:
    """The same for any outlines."""
    segments = sum(len(outline.arc) for outline in outlines)
    return [_refined(outline, min(8, 1 + _SEGMENTS // segments)) for outline in outlines]


def _refined(outline: Outline, parts: int) -> Complex:
    u = np.linspace(outline.start, outline.stop, parts, endpoint=False).T.ravel()
    points = outline.on_curve(np.repeat(np.arange(len(outline.arc)), parts), u)
    return np.append(points, outline.points[-1]) + outline.curve.origin


def cover_outside(
    axes: Axes, scene: Scene, lines: list[Complex], view: Box, colour: str = OUTSIDE
) -> None:
    """Paint everything where no wave lives."""
    loops = [
        # Paths are filled by winding number, so a hole runs the other way round.
        line if outline.anticlockwise != (index == scene.enclosure) else line[::-1]
        for index, (outline, line) in enumerate(zip(scene.outlines, lines, strict=True))
        if scene.is_solid(index)
    ]
    if not scene.exterior or scene.ground is not None:
        low, high = box_round(np.array([*view, *scene.box]), margin=1.0)
        if scene.ground is not None:
            low = complex(low.real, min(low.imag, scene.ground))
            high = complex(high.real, scene.ground)
        corners = [low, complex(high.real, low.imag), high, complex(low.real, high.imag), low]
        loops.append(np.array(corners))
    if loops:
        path = Path.make_compound_path(*(Path(to_pairs(loop), closed=True) for loop in loops))
        axes.add_artist(PathPatch(path, facecolor=colour, linewidth=0, zorder=1, gid="outside"))


def draw_lines(axes: Axes, lines: list[Complex], **style: object) -> LineCollection:
    """Stroke curves."""
    strokes = LineCollection([to_pairs(line) for line in lines], zorder=2)
    strokes.update({"capstyle": "round", "joinstyle": "round", **style})
    axes.add_collection(strokes, autolim=False)
    return strokes


def box_round(points: Complex, margin: float = 0.0) -> Box:
    """The box of the points, with a share `margin` of its longer side added all round."""
    low = complex(points.real.min(), points.imag.min())
    high = complex(points.real.max(), points.imag.max())
    border = margin * max((high - low).real, (high - low).imag) * (1 + 1j)
    return low - border, high + border


def within(points: Complex, box: Box) -> Mask:
    """Which points are in the box."""
    low, high = points - box[0], box[1] - points
    return np.min([low.real, low.imag, high.real, high.imag], axis=0) >= 0
