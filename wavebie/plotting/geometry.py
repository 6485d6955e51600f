"""A drawing of a scene: curves, normals, nodes, sources and receivers."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wavebie.arrays import Complex, to_complex
from wavebie.errors import GeometryError
from wavebie.geometry.curve import Curve
from wavebie.physics.sources import PlaneWave
from wavebie.plotting.annotations import draw_names, draw_normals, draw_plane_waves, number_points
from wavebie.plotting.layout import Layout
from wavebie.plotting.sheet import Box, new_sheet
from wavebie.plotting.style import BLUE, FAULT, INK, RECEIVER, SOURCE, styled
from wavebie.plotting.walls import box_round, cover_outside, curve_lines, draw_lines, within

_CONDITIONS = {
    "neumann": ("hard (Neumann)", INK),
    "dirichlet": ("soft (Dirichlet)", "#b2182b"),
    "impedance": ("impedance", "#8e44ad"),
}
_FARTHEST = 12  # scene sizes; a view that reached further would shrink the curves to a dot
_LEGEND_ENTRY = 1.55  # inches


def geometry_figure(layout: Layout, view: Box | None = None) -> Figure:
    """The whole scene, or the part in `view`. A faulty one has its curves and its fault marked."""
    problem = layout.case.problem
    scene, receivers = problem.scene, to_complex(layout.case.receivers)
    try:
        lines = curve_lines(scene)
    except GeometryError:
        lines = [_sampled(curve) for curve in scene.curves]
    sources = np.array([s.position for s in problem.point_sources], complex)
    waves = [source for source in problem.sources if isinstance(source, PlaneWave)]
    hidden = np.array([trace.position for trace in problem.traces], complex)
    measured = np.concatenate([np.array(c.measured, complex) + c.origin for c in scene.curves])
    fault = np.array([] if layout.fault_point is None else [layout.fault_point], complex)
    points = np.concatenate([receivers, sources, hidden])
    view = view or _whole_view(np.concatenate(lines), points, 0.2 if waves else 0.09)

    with styled():
        sheet = new_sheet(layout.case.title, view, legend=0.62)
        axes, inch = sheet.panels[0], (view[1] - view[0]).real / sheet.inches[0]
        keys: list[Line2D] = []

        def mark(points: Complex, marker: str, label: str, **style: Any) -> None:
            if len(points):
                if (shown := within(points, view).sum()) < len(points):
                    label += f" ({shown} of {len(points)})"
                style = {"ls": "", "mew": 0.6, "zorder": 3, **style}
                keys.extend(
                    axes.plot(points.real, points.imag, marker=marker, label=label, **style)
                )

        for kind, (label, colour) in _CONDITIONS.items():
            chosen = [lines[i] for i, each in enumerate(problem.conditions) if each.kind == kind]
            if chosen:
                draw_lines(axes, chosen, color=colour, linewidth=1.1, gid="curves")
                keys.append(Line2D([], [], color=colour, linewidth=1.1, label=label))
        if layout.has_region:
            cover_outside(axes, scene, lines, view, "#e4e4e4")
            keys.append(draw_normals(axes, scene, lines, view, inch))
        crowding = len(layout.nodes) * inch / sum(abs(np.diff(line)).sum() for line in lines)
        size = float(np.clip(60 / max(crowding, 1), 1.0, 3.0))
        mark(layout.nodes, "o", "nodes", ms=size, color=BLUE, mew=0)
        mark(measured, "o", "measured points", ms=4.5, mfc="white", mec="#e66101", zorder=1.5)
        mark(receivers, "v", "receivers", ms=5 if len(receivers) < 100 else 2.5, color=RECEIVER)
        mark(sources, "*", "point sources", ms=11, mfc=SOURCE, mec=INK)
        mark(hidden, "*", "source of the data", ms=11, mfc="white", mec=INK)
        mark(fault, "o", "fault", ms=13, mfc="none", mec=FAULT, mew=1.6)
        if waves:
            keys.append(draw_plane_waves(axes, waves, view, inch))
        number_points(axes, receivers, RECEIVER)
        draw_names(axes, scene, lines, view, inch)
        _add_legend(sheet.figure, keys)
    return sheet.figure


def _sampled(curve: Curve) -> Complex:
    """Even samples, for a curve that is too broken to have an outline."""
    with np.errstate(all="ignore"):
        points = np.concatenate([a.at(np.linspace(0, 1, 2 + 4 * a.detail)) for a in curve.arcs])
    return points[np.isfinite(points)] + curve.origin


def _whole_view(curves: Complex, points: Complex, margin: float) -> Box:
    near = points[within(points, box_round(curves, _FARTHEST))]
    low, high = box_round(np.concatenate([curves, near]), margin)
    return (low, high) if low != high else (low - 1 - 1j, high + 1 + 1j)


def _add_legend(figure: Figure, keys: list[Line2D]) -> None:
    rows = math.ceil(len(keys) / int(figure.get_figwidth() / _LEGEND_ENTRY))
    middle = 0.33 / figure.get_figheight()
    figure.legend(
        handles=keys,
        loc="center",
        bbox_to_anchor=(0.5, middle),
        ncols=math.ceil(len(keys) / rows),
        columnspacing=1.4,
        handletextpad=0.5,
        labelspacing=0.3,
    )
