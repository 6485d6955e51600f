"""Levels, cross-sections and diffusion coefficients, by frequency or by band."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from wavebie.analysis.bands import exact_centres
from wavebie.analysis.far_spectra import FarSpectrum
from wavebie.analysis.levels import Levels
from wavebie.analysis.overlay import Overlay
from wavebie.arrays import Real
from wavebie.errors import InputError
from wavebie.plot.draw.style.theme import (
    INK,
    MOST_DOTS,
    MOST_LINES,
    OUTSIDE,
    VERBATIM,
    add_title,
    shortened,
    styled,
)
from wavebie.plot.draw.style.ticks import label_axis, label_whole_numbers
from wavebie.plot.draw.style.tone_axis import ToneAxis

_MOST_LABELS = 12
_SIZE = (7.5, 4.2)
_LEAST_SPAN = 1.0  # dB, so that rounding is not shown as a curve
_WIDE = 30.0  # the ratio of frequencies from which their axis is logarithmic
_FORMULA_POINTS = 1000
_LABEL = 60  # characters


def spectrum_figure(found: Levels | FarSpectrum, overlay: Overlay | None = None) -> Figure:
    """Lines within their uncertainty, or an image of the levels at many receivers."""
    frequency = exact_centres(found.frequency, found.edges)
    axis = ToneAxis.of(frequency, found.wavelength)
    x = axis.values
    with styled():
        figure = Figure(_SIZE, layout="constrained", facecolor="white")
        add_title(figure, found.title)
        axes = figure.add_subplot()
        if isinstance(found, FarSpectrum):
            names = [*found.titles[:1], *(f"{t} (reference)" for t in found.titles[1:])]
            _draw_lines(axes, x, found.value, found.uncertainty, [*names, *found.columns[2:]])
            low, high = axes.get_ylim()
            axes.set_ylim(min(low, 0), 1 if found.quantity.startswith("diffusion") else high)
            axes.set_ylabel(found.quantity.replace(" (", "\n("))
        elif len(found.points) <= MOST_LINES:
            _draw_levels(axes, x, found)
        elif overlay is None:
            _draw_image(figure, axes, x, found)
        else:
            raise InputError(
                f"a formula can be drawn beside at most {MOST_LINES} receivers; keep fewer with "
                "`wavebie evaluate RESULT --set receivers=... -o FILE`"
            )
        if overlay is not None:
            _draw_formula(axes, frequency, axis, overlay)
        if axes.lines:
            _add_legend(figure, axes)
        if found.edges is not None:
            _mark_bands(axes, found.edges, found.frequency)
        elif x.max() > _WIDE * x.min() and np.ptp(np.diff(x)) > abs(np.diff(x)).min():
            axes.set(xscale="log", xlabel=axis.name)
        else:
            label_axis(axes.xaxis, _SIZE[0], axis.symbol, axis.name)
    return figure


def _draw_levels(axes: Axes, x: Real, found: Levels) -> None:
    names = [
        f"receiver {number} at ({round(px, 9) + 0:.4g}, {round(py, 9) + 0:.4g})"
        for number, (px, py) in enumerate(found.points.tolist())
    ]
    _draw_lines(axes, x, found.level, found.uncertainty, names)
    low, high = axes.get_ylim()
    spare = max(_LEAST_SPAN - (high - low), 0) / 2
    axes.set(ylim=(low - spare, high + spare), ylabel=f"{found.quantity} (dB)")


def _draw_image(figure: Figure, axes: Axes, x: Real, found: Levels) -> None:
    known = np.where(np.isfinite(found.level + found.uncertainty), found.level, np.nan).T
    if len(x) == 1:  # a lone column has no neighbour to take its width from
        x, known = x * np.array([0.99, 1.01]), np.repeat(known, 2, axis=1)
    image = axes.pcolormesh(x, np.arange(len(known)), known, shading="nearest", rasterized=True)
    axes.set_facecolor(OUTSIDE)
    label_whole_numbers(axes.yaxis, "receiver")
    figure.colorbar(image, label=f"{found.quantity} (dB); grey is unknown", aspect=28, pad=0.02)


def _draw_lines(axes: Axes, x: Real, values: Real, errors: Real, names: list[str]) -> None:
    """A value that may be wholly wrong is dotted, and has no band of uncertainty."""
    dots = "o" if len(x) <= MOST_DOTS else ""
    values = np.where(np.isfinite(values), values, np.nan)
    known = np.where(np.isfinite(errors), values, np.nan)
    for number, name in enumerate(names):
        axes.plot(x, values[:, number], dots + ":", c=f"C{number}", lw=0.8, ms=4, mfc="white")
        # Matplotlib hides a label that starts with an underscore, as a title may.
        axes.plot(x, known[:, number], dots + "-", c=f"C{number}", lw=1.1, ms=4, label=f" {name}")
    limits = axes.get_ylim()
    for number, (line, error) in enumerate(zip(known.T, errors.T, strict=True)):
        axes.fill_between(x, line - error, line + error, color=f"C{number}", alpha=0.2, lw=0)
    axes.set_ylim(limits)
    axes.grid(color="0.9", linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)


def _draw_formula(axes: Axes, x: Real, axis: ToneAxis, overlay: Overlay) -> None:
    """The scale widens for it, but only so far that a pole does not flatten the rest."""
    low, high = axes.get_ylim()
    ends = (x[0], x[-1]) if len(x) > 1 else (0.99 * x[0], 1.01 * x[0])
    fine = np.union1d(np.linspace(*ends, _FORMULA_POINTS), np.geomspace(*ends, _FORMULA_POINTS))
    fine = np.union1d(fine, x)
    values = overlay(fine)
    axes.plot(axis.at(fine), values, "--", c=INK, lw=0.9, label=f" {overlay.formula.text}")
    middle, span = float(np.nanmedian(values)), high - low
    least = max(float(np.nanmin(values)), min(low, middle) - span)
    most = min(float(np.nanmax(values)), max(high, middle) + span)
    axes.set_ylim(min(low, least - span / 25), max(high, most + span / 25))


def _add_legend(figure: Figure, axes: Axes) -> None:
    lines, labels = axes.get_legend_handles_labels()
    labels = [" " + shortened(label, _LABEL) for label in labels]
    columns = min(4, 2 * (_LABEL + 1) // max(map(len, labels)))
    for text in figure.legend(lines, labels, loc="outside lower center", ncols=columns).get_texts():
        text.update(VERBATIM)


def _mark_bands(axes: Axes, edges: Real, nominal: Real) -> None:
    """A logarithmic axis of frequency, with the bands' names on it."""
    centres, step = exact_centres(nominal, edges), -(-len(edges) // _MOST_LABELS)
    axes.set(xscale="log", xlabel="centre of band")
    axes.set_xticks(centres[::step], [f"{each:g}" for each in nominal[::step]])
    axes.xaxis.set_minor_locator(NullLocator())
