"""Steady tones against frequency at the receivers, and against direction far away."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from wavebie.arrays import Real
from wavebie.errors import InputError
from wavebie.plotting.colours import DECIBELS_SHOWN, SizeScale, colour_scale
from wavebie.plotting.history import Abscissa, draw_history
from wavebie.plotting.style import add_title, styled
from wavebie.plotting.ticks import label_axis
from wavebie.plotting.tones import decibels, few_of, frequency_label, solved_frequencies
from wavebie.plotting.traces import MOST_DOTS, MOST_LINES, receiver_captions
from wavebie.results.model import Receivers, Result
from wavebie.results.shots import one_shot
from wavebie.solver.restore import case_of

_DEEPEST = 100.0  # decibels below the peak; a null has no bottom
_LOG_RANGE = 20.0  # highest over lowest frequency, from which uneven ones get a logarithmic axis
_WIDEST_JOINED = 30.0  # degrees between directions; further apart, a line would invent the lobes


def response_figure(title: str, receivers: Receivers, field: str, limit: float | None) -> Figure:
    """Level and phase for a few receivers, or an image of the levels at many."""
    frequencies, order = np.unique(receivers.axis[1], return_index=True)
    values = getattr(receivers, field)[order]
    with styled():
        figure = Figure((7.5, 4.8), layout="constrained", facecolor="white")
        add_title(figure, title)
        if values.shape[1] > MOST_LINES:
            axes, found = figure.add_subplot(), colour_scale([abs(values)], limit)
            scale = SizeScale(found.limit, found.clipped, in_decibels=True)
            span = -0.5, values.shape[1] - 0.5
            draw_history(axes, Abscissa(frequencies), decibels(values), span, scale)
            axes.set_ylabel("receiver")
            axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
            scale.add_bar(figure, "|U|", f"{field} field", ax=axes, aspect=28, pad=0.02)
            label_axis(axes.xaxis, 6.0, "f", "frequency")
            return figure
        level, phase = figure.subplots(2, sharex=True, height_ratios=(2.5, 1))
        sparse = len(frequencies) <= MOST_DOTS
        for column, caption in zip(values.T, receiver_captions(receivers.points), strict=True):
            caption += ": on a point source" * bool(np.isnan(column).all())
            style = "o:" if sparse else "-"
            level.plot(frequencies, decibels(column), style, lw=1.1, ms=4, label=caption)
            phase.plot(frequencies, np.angle(column, deg=True), "o", ms=4 if sparse else 0.8)
        low, high = level.get_ylim()
        high = 20 * math.log10(limit) if limit else high
        level.set_ylim(min(max(low, high - _DEEPEST), high - 1), high)
        level.set_ylabel(f"{field} field $|U|$, dB re 1")
        phase.set(ylabel="phase lag, degrees", ylim=(-195, 195), yticks=[-180, 0, 180])
        for axes in (level, phase):
            axes.grid(color="0.9", linewidth=0.6)
            axes.spines[["top", "right"]].set_visible(False)
        _frequency_axis(phase, frequencies)
        figure.legend(loc="outside lower center", ncols=3)
    return figure


def _frequency_axis(axes: Axes, frequencies: Real) -> None:
    steps = np.diff(frequencies)
    if frequencies[-1] < _LOG_RANGE * frequencies[0] or steps.max() < 2 * steps.min():
        label_axis(axes.xaxis, 6.0, "f", "frequency")
        return
    axes.set(xscale="log", xlabel="frequency $f$")
    few = frequencies[-1] < 1e3 * frequencies[0]
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if few else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def polar_figure(
    result: Result, frequencies: Sequence[float] = (), in_decibels: bool = False
) -> Figure:
    """`|pattern|` against direction, a line for each frequency."""
    if (far := one_shot(result).far_field) is None:
        raise InputError(
            "this result has no far field: "
            + (
                "add one with `wavebie evaluate RESULT --set far_field.count=360 -o FILE`"
                if result.errors
                else "that is for steady tones, so solve a case with 'harmonic' and 'far_field'"
            )
        )
    shown = solved_frequencies(far.frequency, frequencies) or few_of(far.frequency)
    sizes = abs(far.pattern[[far.frequency.tolist().index(each) for each in shown]])
    degrees, order = np.unique(far.angle % 360, return_index=True)
    grounded = case_of(result).problem.ground is not None
    angles, values = _joined(degrees, (decibels(sizes) if in_decibels else sizes)[:, order])
    with styled():
        figure = Figure((6.6, 5.2), layout="constrained", facecolor="white")
        add_title(figure, result.title)
        axes: Any = figure.add_subplot(projection="polar")
        top = 5 * math.ceil(np.nanmax(values) / 5) if in_decibels else 1.05 * sizes.max() or 1.0
        bottom = top - DECIBELS_SHOWN if in_decibels else 0.0
        marker = "o" if len(degrees) <= MOST_DOTS else ""
        for frequency, row in zip(shown, np.maximum(values, bottom), strict=True):
            axes.plot(angles, row, marker=marker, ms=4, lw=1.1, label=frequency_label(frequency))
        axes.set(rlim=(bottom, top), thetamin=0, thetamax=180 if grounded else 360)
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.set_rlabel_position(100)
        axes.grid(color="0.85", linewidth=0.6)
        heading = "|pattern|" + ", dB re 1" * in_decibels
        figure.legend(loc="outside right center", title=heading)
    return figure


def _joined(degrees: Real, values: Real) -> tuple[Real, Real]:
    """In radians, with the circle closed, and NaN in each gap that is too wide for a line."""
    degrees, values = np.append(degrees, degrees[0] + 360), np.hstack([values, values[:, :1]])
    gaps = 1 + np.flatnonzero(np.diff(degrees) > _WIDEST_JOINED)
    return np.radians(np.insert(degrees, gaps, np.nan)), np.insert(values, gaps, np.nan, axis=1)
