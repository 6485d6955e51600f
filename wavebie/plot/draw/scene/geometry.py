"""A drawing of a scene: media, walls, junctions, normals, nodes, sources and receivers."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wavebie.arrays import Complex, to_complex
from wavebie.errors import CaseError, GeometryError, InputError
from wavebie.geometry.curves.curve import Curve
from wavebie.geometry.scene import Scene
from wavebie.physics.bump import Bump
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave
from wavebie.plot.draw.scene.annotations import (
    draw_names,
    draw_normals,
    draw_plane_waves,
    number_points,
)
from wavebie.plot.draw.scene.layout import Layout
from wavebie.plot.draw.scene.media import draw_media
from wavebie.plot.draw.scene.strokes import Stroke, bare_strokes, junctions, strokes_of
from wavebie.plot.draw.scene.walls import box_round, cover_outside, curve_lines, draw_lines, within
from wavebie.plot.draw.style.sheet import Box, new_sheet
from wavebie.plot.draw.style.theme import BLUE, FAULT, INK, RECEIVER, SOURCE, styled

_CONDITIONS = {
    "neumann": ("hard (Neumann)", INK),
    "dirichlet": ("soft (Dirichlet)", "#b2182b"),
    "impedance": ("impedance", "#8e44ad"),
    "interface": ("interface", "#4393c3"),
}
_INITIAL, _LEVELS = "#1b7837", (0.01, 0.1, 0.5)  # contours of a bump, as shares of its peak
_DRIVEN = "#ffd24d"
_SOIL = 0.06  # the margin below a ground, as a share of the scene
_FARTHEST = 12  # scene sizes; a view that reached further would shrink the curves to a dot
_LEGEND_ENTRY, _LEGEND_ROW = 1.55, 0.16  # inches
_LEGEND_ROOM = 0.62  # inches, for the three rows that most scenes need at most


def view_box(view: Sequence[float] | None) -> Box | None:
    """From `xmin, xmax, ymin, ymax`, if they are given."""
    if not view:
        return None
    if not (view[0] < view[1] and view[2] < view[3]):
        raise InputError.about_options(
            "{view} is empty; give XMIN XMAX YMIN YMAX, each pair rising"
        )
    return complex(view[0], view[2]), complex(view[1], view[3])


def geometry_figure(layout: Layout, view: Box | None = None) -> Figure:
    """The whole scene, or the part in `view`. A faulty one has its curves and its fault marked."""
    problem = layout.case.problem
    scene, receivers = problem.scene, to_complex(layout.case.receivers)
    try:
        lines = curve_lines(scene)
    except GeometryError:
        lines = [_sampled(curve) for curve in scene.curves]
    sources = problem.source_positions
    waves = [source for source in problem.sources if isinstance(source, PlaneWave)]
    hidden = np.array([trace.position for trace in problem.traces], complex)
    measured = np.array([p + c.origin for c in scene.curves for p in c.measured], complex)
    fault = np.array([] if layout.fault_point is None else [layout.fault_point], complex)
    bumps = _bumps(layout)
    points = np.concatenate([receivers, sources, hidden, *(b.above(_LEVELS[0]) for b in bumps)])
    view = view or _whole_view(scene, lines, points, 0.2 if waves else 0.09)
    sound = layout.has_region
    strokes = strokes_of(problem, view) if sound else bare_strokes(problem, lines, view)
    room = _LEGEND_ROOM + _LEGEND_ROW * _extra_rows(problem)

    with styled():
        sheet = new_sheet(layout.case.title, view, legend=room)
        axes, inch = sheet.panels[0], (view[1] - view[0]).real / sheet.inches[0]
        keys: list[Artist] = [*draw_media(axes, problem, lines)] if sound else []

        def mark(points: Complex, marker: str, label: str, **style: Any) -> None:
            if len(points):
                if (shown := within(points, view).sum()) < len(points):
                    label += f" ({shown} of {len(points)})"
                style = {"ls": "", "mew": 0.6, "zorder": 3, **style}
                keys.extend(
                    axes.plot(points.real, points.imag, marker=marker, label=label, **style)
                )

        keys += _draw_conditions(axes, strokes)
        if sound:
            cover_outside(axes, scene, lines, view, "#e4e4e4")
            if walls := [each for each in strokes if each.condition.kind != "interface"]:
                keys.append(draw_normals(axes, scene, walls, view, inch))
            mark(junctions(problem), "D", "junctions", ms=3.5, mfc="white", mec=INK, mew=0.9)
        length = sum(abs(np.diff(each.line)).sum() for each in strokes)
        crowding = len(layout.nodes) * inch / (length or 1)
        size = float(np.clip(60 / max(crowding, 1), 1.0, 3.0))
        # Over the walls, crowded nodes would hide the colour of a short patch.
        layer = 1.8 if len({each.condition.kind for each in strokes}) > 1 else 3
        mark(layout.nodes, "o", "nodes", ms=size, color=BLUE, mew=0, zorder=layer)
        mark(measured, "o", "measured points", ms=4.5, mfc="white", mec="#e66101", zorder=1.5)
        mark(receivers, "v", "receivers", ms=5 if len(receivers) < 100 else 2.5, color=RECEIVER)
        mark(sources, "*", "point sources", ms=11, mfc=SOURCE, mec=INK)
        mark(hidden, "*", "source of the data", ms=11, mfc="white", mec=INK)
        mark(fault, "o", "fault", ms=13, mfc="none", mec=FAULT, mew=1.6)
        for bump in bumps:
            axes.contour(
                bump.x,
                bump.y,
                abs(bump.values) / bump.peak,
                _LEVELS,
                colors=_INITIAL,
                linewidths=0.8,
            )
        if bumps:
            keys.append(Line2D([], [], color=_INITIAL, linewidth=0.8, label="initial data"))
        if waves:
            keys.append(draw_plane_waves(axes, waves, view, inch))
        number_points(axes, receivers, RECEIVER)
        draw_names(axes, scene, lines, view, inch)
        _add_legend(sheet.figure, keys, room)
    return sheet.figure


def _bumps(layout: Layout) -> tuple[Bump, ...]:
    """None if the scene or the data is faulty, which the layout tells."""
    with suppress(CaseError):
        return layout.case.problem.bumps if layout.has_region else ()
    return ()


def _draw_conditions(axes: Axes, strokes: list[Stroke]) -> list[Line2D]:
    """Each stroke in the colour of its condition, on a band if it is driven. Returns the keys."""
    keys = []
    for kind, (label, colour) in _CONDITIONS.items():
        if chosen := [each.line for each in strokes if each.condition.kind == kind]:
            draw_lines(axes, chosen, color=colour, linewidth=1.1, gid="curves")
            keys.append(Line2D([], [], color=colour, linewidth=1.1, label=label))
    if driven := [each.line for each in strokes if each.condition.data]:
        band: dict[str, Any] = {"color": _DRIVEN, "linewidth": 4.5}
        draw_lines(axes, driven, capstyle="butt", zorder=1.2, gid="driven", **band)
        keys.append(Line2D([], [], label="driven", **band))
    return keys


def _extra_rows(problem: Problem) -> int:
    """For the keys of media, junctions and several conditions, two to a row on a narrow sheet."""
    if len(problem.media) == 1:
        return int(problem.ground is not None or any(problem.patches))
    return 1 + min(len(set(problem.media)), 7) // 2


def _sampled(curve: Curve) -> Complex:
    """Even samples, for a curve that is too broken to have an outline."""
    with np.errstate(all="ignore"):
        points = np.concatenate([a.at(np.linspace(0, 1, 2 + 4 * a.detail)) for a in curve.arcs])
    return points[np.isfinite(points)] + curve.origin


def _whole_view(scene: Scene, lines: list[Complex], points: Complex, margin: float) -> Box:
    """The curves, the ground beneath them, and whatever points and patches are not too far off."""
    curves = np.concatenate(lines or [np.array(scene.box)])
    if scene.ground is not None:
        curves = np.append(curves, complex(curves[0].real, scene.ground))
    points = np.append(points, scene.landmarks)
    near = points[within(points, box_round(curves, _FARTHEST))]
    low, high = box_round(shown := np.concatenate([curves, near]), margin)
    if scene.ground is not None:
        low = complex(low.real, box_round(shown, min(margin, _SOIL))[0].imag)
    return (low, high) if low != high else (low - 1 - 1j, high + 1 + 1j)


def _add_legend(figure: Figure, keys: list[Artist], room: float) -> None:
    rows = math.ceil(len(keys) / int(figure.get_figwidth() / _LEGEND_ENTRY))
    middle = (room / 2 + 0.02) / figure.get_figheight()
    figure.legend(
        handles=keys,
        loc="center",
        bbox_to_anchor=(0.5, middle),
        ncols=math.ceil(len(keys) / rows),
        columnspacing=1.4,
        handletextpad=0.5,
        labelspacing=0.3,
    )
