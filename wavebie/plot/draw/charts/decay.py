"""Schroeder's curves, beside a table of their reverberation times."""

import math

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from wavebie.analysis.decay import RANGES, Decays
from wavebie.plot.draw.style.theme import INK, add_title, styled
from wavebie.plot.draw.style.ticks import label_axis

_DEPTH = -70.0  # dB
_WIDTH, _ROW = 9.5, 0.22  # inches


def decay_figure(found: Decays) -> Figure:
    """The table is also the legend. A curve ends where the record no longer determines it.

    One that gives no time may be only the ringing of its filter. It is dotted, or left out if it
    is below all the bands that give one.
    """
    trace, *bands = found.bands
    lowest = next((n for n, band in enumerate(bands) if len(band.reasons) < len(RANGES)), 0)
    shown = [trace, *bands[lowest:]]
    count = len(shown)
    colours = [INK, *matplotlib.colormaps["viridis"](np.linspace(0, 0.85, count - 1))]
    with styled():
        height = max(4.2, 1.2 + _ROW * (count + 1))
        figure = Figure((_WIDTH, height), layout="constrained", facecolor="white")
        add_title(figure, found.title)
        axes, table = figure.subplots(1, 2, width_ratios=(10, 9))
        table.set(xlim=(0, 1), ylim=((height - 1) / _ROW, -0.7))
        table.set_axis_off()
        columns = np.linspace(0.21, 1, len(RANGES) + 1)
        for x, name in zip(columns, ["band", *RANGES], strict=True):
            table.text(x, 0, name, ha="right", va="center", weight="bold")
        for row, (band, colour) in enumerate(zip(shown, colours, strict=True), start=1):
            whole = band.frequency is None
            style = {"color": colour, "linewidth": 1.8 if whole else 1.1, "zorder": 2 + whole}
            style["linestyle"] = ":" if len(band.reasons) == len(RANGES) else "-"
            axes.plot(found.time, band.curve, **style)
            table.plot([0.01, 0.08], [row, row], **style)
            cells = ["all" if whole else f"{band.frequency:g}"]
            cells += [_cell(band.times[name], band.uncertainties[name]) for name in RANGES]
            for x, cell in zip(columns, cells, strict=True):
                table.text(x, row, cell, ha="right", va="center")
        axes.set(xlim=found.time[[0, -1]], ylim=(_DEPTH, 2), ylabel="energy still to come (dB)")
        x, y = (round(each, 9) + 0 for each in found.point.tolist())
        axes.set_title(f"receiver {found.receiver} at ({x:.4g}, {y:.4g})", loc="left")
        label_axis(axes.xaxis, 4.5, "t", "time")
        axes.grid(color="0.9", linewidth=0.6)
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def _cell(time: float, uncertainty: float) -> str:
    """The uncertainty is in per cent, rounded up, and covers the rounding of the time."""
    if math.isnan(time):
        return "–"
    shown = f"{time:.3g}"
    return f"{shown} ±{math.ceil(100 * (uncertainty + abs(float(shown) - time)) / time)}%"
