"""The layer densities along the curves, against time or Laguerre order."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.interpolate import Akima1DInterpolator

from wavebie.arrays import Real
from wavebie.errors import InputError
from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.graph.network import GROUND
from wavebie.geometry.nodes.edge_grid import lies_on_ground
from wavebie.green.mirror import parity
from wavebie.physics.problem import Problem
from wavebie.plot.draw.field.frames import last_output_time
from wavebie.plot.draw.style.colours import colour_scale
from wavebie.plot.draw.style.history import Abscissa, draw_history
from wavebie.plot.draw.style.theme import INK, VERBATIM, add_title, shortened, styled
from wavebie.plot.draw.style.ticks import label_axis
from wavebie.results.model import Result
from wavebie.results.shots import one_shot
from wavebie.solver.evaluate import density_histories
from wavebie.solver.restore import case_of

_MOST_PANELS = 4
_MOST_RULES = 24
_ROWS = 720
_TIMES = (200, 1200)
_MOST_VALUES = 10_000_000


class _Piece(NamedTuple):
    curve: int
    outline: Outline
    layer: str
    s: Real
    density: Real


def density_figure(result: Result, limit: float | None = None) -> Figure:
    """A panel for each of a few curves or edges; many share one panel for each kind of layer.

    Soft walls have a single layer and the others a double one. Their densities differ in units,
    so each kind has its own colour scale.
    """
    result = one_shot(result)
    if result.errors:
        raise InputError(
            "plot density draws densities against time, and this result has steady tones; try "
            "`wavebie plot snapshot`, `plot traces` or `plot polar`"
        )
    problem = case_of(result).problem
    abscissa, histories = _histories(result, problem.is_fundamental)
    pieces = [*_pieces(problem, histories), *_ground_pieces(problem, result, histories)]
    if not pieces:
        raise InputError("nothing in this scene carries a density; try `wavebie plot snapshot`")
    outlines, layers = [piece.outline for piece in pieces], [piece.layer for piece in pieces]
    count = len(pieces)
    kinds = {kind: [i for i in range(count) if layers[i] == kind] for kind in dict.fromkeys(layers)}
    groups = [[i] for i in range(count)] if count <= _MOST_PANELS else list(kinds.values())
    images = {
        i: _by_length(outlines[i], pieces[i].s, pieces[i].density, max(4, _ROWS // len(group)))
        for group in groups
        for i in group
    }
    scales = {
        kind: colour_scale([np.hstack([images[i] for i in members])], limit)
        for kind, members in kinds.items()
    }
    symbol = r"\varphi_n" if abscissa.by_order else r"\varphi"

    with styled():
        height = max(4.4, 0.9 + 1.8 * len(groups))
        figure = Figure((7.5, height), layout="constrained", facecolor="white")
        add_title(figure, result.title)
        panels = figure.subplots(len(groups), sharex=True, squeeze=False)[:, 0]
        inches = (height - 1.2) / len(groups)
        for axes, group in zip(panels, groups, strict=True):
            first, kind = group[0], layers[group[0]]
            top = outlines[first].travelled[-1] if len(group) == 1 else len(group)
            values = np.hstack([images[i] for i in group])
            draw_history(axes, abscissa, values, (0, top), scales[kind])
            if len(group) == 1:
                _label_curve(axes, outlines[first], inches)
            else:
                _label_stack(axes, [pieces[i].curve for i in group])
            words = f"{kind}-layer density"
            scales[kind].add_bar(figure, symbol, words, ax=axes, aspect=8 * inches, pad=0.02)
        abscissa.label(panels[-1])
    return figure


def _pieces(problem: Problem, histories: list[tuple[Real, Real]]) -> Iterator[_Piece]:
    """The edges of each curve."""
    for index, outline, _, condition in sorted(problem.stretches, key=lambda each: each.curve):
        if index != GROUND:
            (s, density), joints = histories[index], outline.curve.joints
            here = ((s > joints.min()) & (s < joints.max())) | outline.curve.closed
            layer = "single" if condition.kind == "dirichlet" else "double"
            if here.sum() > 1:
                yield _Piece(index, outline, layer, s[here], density[:, here])


def _ground_pieces(
    problem: Problem, result: Result, histories: list[tuple[Real, Real]]
) -> Iterator[_Piece]:
    """The driven patches. The rest of the ground would dwarf any curve, so is drawn only alone."""
    if len(histories) == len(problem.scene.curves):
        return
    (x, density), (low, high) = histories[GROUND], result.expansion["ground_span"]
    layer = "single" if parity(problem) > 0 else "double"
    for edge in filter(lies_on_ground, problem.network((low, high)).edges):
        here = (x > edge.curve.joints.min()) & (x < edge.curve.joints.max())
        if here.sum() > 1 and (problem.condition_of(edge).data or not problem.scene.curves):
            yield _Piece(GROUND, edge.outline, layer, x[here], density[:, here])


def _histories(result: Result, by_order: bool) -> tuple[Abscissa, list[tuple[Real, Real]]]:
    """For each curve, `s` at the nodes and the density `(times or orders, nodes)`."""
    if by_order:
        nodes = density_histories(result, np.zeros(1))
        pairs = [(s, curve.density) for (s, _), curve in zip(nodes, result.curves, strict=True)]
        return Abscissa(result.modes.astype(float), by_order=True), pairs
    affordable = _MOST_VALUES // (1 + sum(len(curve.nodes) for curve in result.curves))
    times = np.linspace(0, last_output_time(result), int(np.clip(affordable, *_TIMES)))
    return Abscissa(times), density_histories(result, times)


def _by_length(outline: Outline, s: Real, density: Real, rows: int) -> Real:
    """The density at even steps of length, where a singular corner is as small as it really is."""
    arcs = outline.curve.arcs
    marks = [arcs[arc].parameter(u) for arc, u in zip(outline.arc, outline.start, strict=True)]
    sign = np.sign(arcs[0].stop - arcs[0].start)
    along = np.interp(sign * s, sign * np.array([*marks, arcs[-1].stop]), outline.travelled)
    along, kept = np.unique((along / outline.travelled[-1]).round(7), return_index=True)
    if outline.curve.periodic:
        along, kept = np.r_[along[-3:] - 1, along, along[:3] + 1], np.r_[kept[-3:], kept, kept[:3]]
        along, distinct = np.unique(along, return_index=True)
        kept = kept[distinct]
    wanted = np.clip((np.arange(rows) + 0.5) / rows, along[0], along[-1])
    # Akima's curve is local, so a huge value at a corner does not ring along the wall.
    peak = abs(density).max() or 1.0
    spline = Akima1DInterpolator(along, density[:, kept] / peak, axis=1, method="makima")
    return peak * spline(wanted)


def _label_curve(axes: Axes, outline: Outline, inches: float) -> None:
    axes.set_title(shortened(outline.curve.name, 60), loc="left", **VERBATIM)
    label_axis(axes.yaxis, inches, r"\ell", "arc length")
    corners = outline.travelled[1:-1][np.diff(outline.arc) != 0]
    for corner in corners if len(corners) <= _MOST_RULES else ():
        axes.axhline(corner, color=INK, linewidth=0.4, linestyle=(0, (4, 4)), alpha=0.6)


def _label_stack(axes: Axes, group: list[int]) -> None:
    axes.set_ylabel("curve")
    curves = list(dict.fromkeys(group))
    ticks = MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]).tick_values(1, len(curves))
    named = dict.fromkeys(curves[int(tick) - 1] for tick in ticks if 1 <= tick <= len(curves))
    axes.set_yticks(
        [group.index(curve) + group.count(curve) / 2 for curve in named],
        ["ground" if curve == GROUND else str(curve + 1) for curve in named],
    )
    for row in range(1, len(group)) if len(group) <= _MOST_RULES else ():
        axes.axhline(row, color=INK, linewidth=0.3, alpha=0.6)
