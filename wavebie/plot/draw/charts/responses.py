"""Steady tones against frequency at the receivers."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from wavebie.arrays import Real
from wavebie.plot.draw.charts.traces import receiver_captions
from wavebie.plot.draw.field.tones import decibels
from wavebie.plot.draw.style.colours import SizeScale, colour_scale
from wavebie.plot.draw.style.history import Abscissa, draw_history
from wavebie.plot.draw.style.theme import MOST_DOTS, MOST_LINES, add_title, styled
from wavebie.plot.draw.style.ticks import label_axis, label_whole_numbers
from wavebie.plot.draw.style.tone_axis import ToneAxis
from wavebie.results.model import Receivers

_DEEPEST = 100.0  # decibels below the peak; a null has no bottom
_LOG_RANGE = 20.0  # highest over lowest frequency, from which uneven ones get a logarithmic axis


def response_figure(
    title: str, receivers: Receivers, axis: ToneAxis, field: str, limit: float | None
) -> Figure:
    """Level and phase for a few receivers, or an image of the levels at many."""
    x, order = np.unique(axis.values, return_index=True)
    values = getattr(receivers, field)[order]
    with styled():
        figure = Figure((7.5, 4.8), layout="constrained", facecolor="white")
        add_title(figure, title)
        if values.shape[1] > MOST_LINES:
            axes, found = figure.add_subplot(), colour_scale([abs(values)], limit)
            scale = SizeScale(found.limit, found.clipped, in_decibels=True)
            span = -0.5, values.shape[1] - 0.5
            draw_history(axes, Abscissa(x), decibels(values), span, scale)
            label_whole_numbers(axes.yaxis, "receiver")
            scale.add_bar(figure, "|U|", f"{field} field", ax=axes, aspect=28, pad=0.02)
            label_axis(axes.xaxis, 6.0, axis.symbol, axis.name)
            return figure
        level, phase = figure.subplots(2, sharex=True, height_ratios=(2.5, 1))
        sparse = len(x) <= MOST_DOTS
        for column, caption in zip(values.T, receiver_captions(receivers.points), strict=True):
            caption += ": on a point source" * bool(np.isnan(column).all())
            style = "o:" if sparse else "-"
            level.plot(x, decibels(column), style, lw=1.1, ms=4, label=caption)
            phase.plot(x, np.angle(column, deg=True), "o", ms=4 if sparse else 0.8)
        low, high = level.get_ylim()
        high = 20 * math.log10(limit) if limit else high
        level.set_ylim(min(max(low, high - _DEEPEST), high - 1), high)
        level.set_ylabel(f"{field} field $|U|$, dB re 1")
        phase.set(ylabel="phase lag, degrees", ylim=(-195, 195), yticks=[-180, 0, 180])
        for axes in (level, phase):
            axes.grid(color="0.9", linewidth=0.6)
            axes.spines[["top", "right"]].set_visible(False)
        _mark_tones(phase, x, axis)
        figure.legend(loc="outside lower center", ncols=3)
    return figure


def _mark_tones(axes: Axes, x: Real, axis: ToneAxis) -> None:
    steps = np.diff(x)
    if x[-1] < _LOG_RANGE * x[0] or steps.max() < 2 * steps.min():
        label_axis(axes.xaxis, 6.0, axis.symbol, axis.name)
        return
    axes.set(xscale="log", xlabel=f"{axis.name} ${axis.symbol}$")
    few = x[-1] < 1e3 * x[0]
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if few else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
