"""Images with time, or the Laguerre order, along the horizontal axis."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from wavebie.arrays import Real
from wavebie.plot.draw.style.colours import ColourScale
from wavebie.plot.draw.style.ticks import label_axis, label_whole_numbers

_COLUMNS, _ROWS = 1200, 800  # about the pixels that a figure has


@dataclass(frozen=True, eq=False)
class Abscissa:
    """Rising times, or the orders `n`."""

    values: Real
    by_order: bool = False

    def label(self, axes: Axes) -> None:
        """Name and mark the horizontal axis."""
        if self.by_order:
            label_whole_numbers(axes.xaxis, "order $n$")
        else:
            label_axis(axes.xaxis, 6.0, "t", "time")


def draw_history(
    axes: Axes, abscissa: Abscissa, values: Real, span: tuple[float, float], scale: ColourScale
) -> None:
    """`values (times, rows)` as an image whose rows fill `span` evenly."""
    values, edges = pooled(values, cell_edges(abscissa.values), _COLUMNS)
    values, levels = pooled(values.T, np.linspace(*span, values.shape[1] + 1), _ROWS)
    axes.pcolorfast(edges, levels, values, **scale.mapping)


def cell_edges(t: Real) -> Real:
    """Of a cell round each of some rising values."""
    if len(t) == 1:
        return t[0] + (abs(t[0]) or 1) * np.array([-0.5, 0.5])
    padded = np.concatenate([[2 * t[0] - t[1]], t, [2 * t[-1] - t[-2]]])
    return (padded[1:] + padded[:-1]) / 2


def pooled(values: Real, edges: Real, most: int) -> tuple[Real, Real]:
    """At most `most` rows, each the extreme of those it stands for, so that no pulse is lost."""
    if len(values) <= most:
        return values, edges
    cuts = np.linspace(0, len(values), most + 1).round().astype(int)
    high, low = np.fmax.reduceat(values, cuts[:-1]), np.fmin.reduceat(values, cuts[:-1])
    return np.where(high > -low, high, low), edges[cuts]
