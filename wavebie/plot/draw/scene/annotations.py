"""Arrows and words on a drawing of a scene. `inch` is the length that one inch stands for."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from wavebie.arrays import Complex
from wavebie.geometry.graph.network import GROUND
from wavebie.geometry.scene import Scene
from wavebie.physics.sources import PlaneWave
from wavebie.plot.draw.scene.strokes import Stroke
from wavebie.plot.draw.scene.walls import box_round, draw_lines, within
from wavebie.plot.draw.style.sheet import Box
from wavebie.plot.draw.style.theme import INK, VERBATIM, shortened

_NORMAL, _WAVE = "#6b6b6b", "#c98a00"
_NORMAL_SPACING, _NORMAL_LENGTH = 0.45, 0.15  # inches
_MOST_NAMES, _MOST_NUMBERS = 12, 150
_MOST_NUMBERED_POINTS = 16


def draw_normals(axes: Axes, scene: Scene, strokes: list[Stroke], view: Box, inch: float) -> Line2D:
    """Arrows along `ν`, evenly spaced on each wall. Returns their key for a legend."""
    feet, arrows = [], []
    for stroke in strokes:
        index, line = stroke.curve, stroke.line
        if index == GROUND:
            line = line.real.clip(view[0].real, view[1].real) + 1j * line.imag
            if line[0] == line[-1]:
                continue
        chords = np.diff(line)
        travelled = np.concatenate([[0], np.cumsum(abs(chords))])
        count = int(
            np.clip(
                travelled[-1] / (_NORMAL_SPACING * inch),
                3 if scene.has_separate_curves else 1,
                10_000,
            )
        )
        along = (np.arange(count) + 0.5) * travelled[-1] / count
        steps = chords[np.searchsorted(travelled, along) - 1]
        length = _NORMAL_LENGTH * inch
        if index != GROUND:
            outline = scene.outlines[index]
            length = min(length, 0.07 * outline.travelled[-1])
            if outline.curve.closed and index != scene.enclosure:
                thickness = 2 * abs(outline.area) / outline.travelled[-1]
                length = min(length, max(0.7 * thickness, 0.06 * inch))
        feet.append(np.interp(along, travelled, line))
        arrows.append(-1j * stroke.side * length * steps / abs(steps))
    if feet:
        starts, vectors = np.concatenate(feet), np.concatenate(arrows)
        shown = within(starts, view) & (abs(vectors) > 0.04 * inch)
        _draw_arrows(axes, starts[shown], vectors[shown], _NORMAL, 0.01)
    return _arrow_key("normals", _NORMAL)


def draw_plane_waves(axes: Axes, waves: Sequence[PlaneWave], view: Box, inch: float) -> Line2D:
    """A front and its arrows for each wave, at the edge where it enters. Returns their key."""
    middle, half = (view[0] + view[1]) / 2, (view[1] - view[0]) / 2
    heading = np.array([wave.heading for wave in waves])
    size = min(0.32 * inch, 0.5 * half.real, 0.5 * half.imag)
    across = np.maximum(abs(heading.real), 1e-9), np.maximum(abs(heading.imag), 1e-9)
    reach = np.minimum(
        (half.real - size * (0.3 + across[1])) / across[0],
        (half.imag - size * (0.3 + across[0])) / across[1],
    )
    fronts = (middle - reach * heading)[:, None] + 1j * size * np.outer(heading, [-1, 0, 1])
    draw_lines(axes, list(fronts), color=_WAVE, linewidth=1.4)
    _draw_arrows(axes, fronts.ravel(), size * np.repeat(heading, 3), _WAVE, 0.018)
    return _arrow_key("plane wave", _WAVE)


def draw_names(axes: Axes, scene: Scene, lines: list[Complex], view: Box, inch: float) -> None:
    """Names beside a few curves, or numbers on many, leaving out any that would cover another."""
    shown = [(i, line[seen]) for i, line in enumerate(lines) if (seen := within(line, view)).any()]
    named = len(shown) <= _MOST_NAMES
    taken: list[Bbox] = []
    for index, line in shown if len(shown) <= _MOST_NUMBERS else ():
        label = shortened(scene.curves[index].name, 32) if named else str(index + 1)
        # Names keep clear of the normals, which point into a body but out of a room.
        body = scene.exterior and scene.curves[index].closed
        spots = _spots(line, (0.17 if not body else 0.05 if named else 0.015) * inch)
        if scene.ground is not None:
            spots = [each for each in spots if each[0].imag > scene.ground]
        for spot, across, up in spots if named else spots[:1]:
            text = axes.text(spot.real, spot.imag, label, ha=across, va=up, c=INK, **VERBATIM)
            text.set_fontsize(8 if named else 6)
            extent, frame = text.get_window_extent(), axes.bbox
            shift = max(frame.x0 + 3 - extent.x0, 0) + min(frame.x1 - 3 - extent.x1, 0)
            text.set_x(spot.real + shift * inch / axes.figure.dpi)
            extent = extent.translated(shift, 0)
            if frame.y0 < extent.y0 and extent.y1 < frame.y1 and not extent.count_overlaps(taken):
                taken.append(extent)
                break
            text.remove()


def _spots(line: Complex, gap: float) -> list[tuple[complex, str, str]]:
    """Places for a curve's label with their alignments, best first."""
    low, high = box_round(line)
    middle = (low + high) / 2
    spots = [
        (complex(middle.real, high.imag + gap), "center", "bottom"),
        (complex(middle.real, low.imag - gap), "center", "top"),
    ]
    beside = (complex(high.real + gap, middle.imag), "left", "center")
    spots.insert(0 if (high - low).imag > 4 * (high - low).real else 2, beside)
    return [*spots, (middle, "center", "center")]


def number_points(axes: Axes, points: Complex, colour: str) -> None:
    """Number a few points from 0, as in arrays and exports, or the first and last of many."""
    few = len(points) <= _MOST_NUMBERED_POINTS
    for index in range(len(points)) if few else (0, len(points) - 1):
        place = points[index].real, points[index].imag
        axes.annotate(str(index), place, (4, 3), textcoords="offset points", size=7, c=colour)


def _draw_arrows(axes: Axes, feet: Complex, arrows: Complex, colour: str, width: float) -> None:
    if len(feet):
        axes.quiver(
            *(feet.real, feet.imag, arrows.real, arrows.imag),
            color=colour,
            scale_units="xy",
            scale=1,
            units="inches",
            width=width,
            headwidth=4.5,
            zorder=1.8,
        )


def _arrow_key(label: str, colour: str) -> Line2D:
    return Line2D([], [], color=colour, ls="", marker=r"$\rightarrow$", ms=11, mew=0, label=label)
