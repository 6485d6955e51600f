"""Levels by frequency or by band."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from wavebie.analysis.levels import Levels
from wavebie.arrays import Real
from wavebie.plotting.style import OUTSIDE, add_title, styled
from wavebie.plotting.ticks import label_axis

_MOST_LINES = 8
_MOST_DOTS = 40
_MOST_LABELS = 12
_SIZE = (7.5, 4.2)
_LEAST_SPAN = 1.0  # dB, so that rounding is not shown as a curve
_WIDE = 30.0  # the ratio of frequencies from which their axis is logarithmic


def levels_figure(found: Levels) -> Figure:
    """Lines within their uncertainty for a few receivers, or an image of many."""
    x = found.frequency if found.edges is None else np.sqrt(found.edges.prod(axis=1))
    level = np.where(np.isfinite(found.level), found.level, np.nan)
    label = f"{found.quantity} (dB)"
    with styled():
        figure = Figure(_SIZE, layout="constrained", facecolor="white")
        add_title(figure, found.title)
        axes = figure.add_subplot()
        if len(found.points) <= _MOST_LINES:
            _draw_lines(axes, x, level, found)
            axes.set_ylabel(label)
            figure.legend(loc="outside lower center", ncols=4)
        else:
            known = np.where(np.isfinite(found.uncertainty), level, np.nan).T
            if len(x) == 1:  # a lone column has no neighbour to take its width from
                x, known = x * np.array([0.99, 1.01]), np.repeat(known, 2, axis=1)
            image = axes.pcolormesh(
                x, np.arange(len(known)), known, shading="nearest", rasterized=True
            )
            axes.set(facecolor=OUTSIDE, ylabel="receiver")
            axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
            figure.colorbar(image, label=f"{label}; grey is unknown", aspect=28, pad=0.02)
        if found.edges is not None:
            _mark_bands(axes, found.edges, found.frequency)
        elif x[-1] > _WIDE * x[0] and np.ptp(np.diff(x)) > np.diff(x).min():
            axes.set(xscale="log", xlabel="frequency")
        else:
            label_axis(axes.xaxis, _SIZE[0], "f", "frequency")
    return figure


def _mark_bands(axes: Axes, edges: Real, nominal: Real) -> None:
    """A logarithmic axis of frequency, with the bands' names on it."""
    centres, step = np.sqrt(edges.prod(axis=1)), -(-len(edges) // _MOST_LABELS)
    axes.set(xscale="log", xlabel="centre of band")
    axes.set_xticks(centres[::step], [f"{each:g}" for each in nominal[::step]])
    axes.xaxis.set_minor_locator(NullLocator())


def _draw_lines(axes: Axes, x: Real, level: Real, found: Levels) -> None:
    """A level that may be wholly wrong is dotted, and has no band of uncertainty."""
    dots = "o" if len(x) <= _MOST_DOTS else ""
    known = np.where(np.isfinite(found.uncertainty), level, np.nan)
    for number, (px, py) in enumerate(found.points.tolist()):
        name = f"receiver {number} at ({round(px, 9) + 0:.4g}, {round(py, 9) + 0:.4g})"
        axes.plot(x, level[:, number], dots + ":", c=f"C{number}", lw=0.8, ms=4, mfc="white")
        axes.plot(x, known[:, number], dots + "-", c=f"C{number}", lw=1.1, ms=4, label=name)
    low, high = axes.get_ylim()
    spare = max(_LEAST_SPAN - (high - low), 0) / 2
    axes.set_ylim(low - spare, high + spare)
    for number, (line, error) in enumerate(zip(known.T, found.uncertainty.T, strict=True)):
        axes.fill_between(x, line - error, line + error, color=f"C{number}", alpha=0.2, lw=0)
    axes.grid(color="0.9", linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)
