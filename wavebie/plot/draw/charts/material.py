"""The absorption of a case's walls, and the attenuation and speed or the index of its media."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wavebie.arrays import Real
from wavebie.case.keys.tones import has_wavelengths
from wavebie.case.model import Case
from wavebie.errors import InputError
from wavebie.physics.boundary import Admittance
from wavebie.physics.dispersive import Optical
from wavebie.physics.materials import Fitted, Measured, normal_incidence, random_incidence
from wavebie.physics.media import DECIBELS_PER_NEPER, Medium
from wavebie.physics.tabulated import table_of
from wavebie.planning.setup import Setup
from wavebie.plot.draw.style.theme import INK, add_title, styled

_POINTS = 600
_OCTAVE = 2.0  # shown on each side of steady tones
_BAND = (1 / 20, 2.0)  # in units of `Spectrum.bulk`; a Ricker pulse is above 1e-3 of its peak there
_WIDE = 20.0  # the ratio of wavelengths from which their axis is logarithmic
_MOST_KEYS = 10  # as many as there are colours
_MOST_MARKS = 60  # rows of a table; more would hide its curve
_PANEL, _KEY_ROW = (4.2, 3.2), 0.17  # inches


def band_of(case: Case, asked: Sequence[float] | None = None) -> tuple[float, float]:
    """The frequencies that are asked for, or else those that the signals of the case hold."""
    if asked:
        if not 0 < asked[0] < asked[1]:
            raise InputError.about_options(
                "{band} is empty; give two frequencies above 0, the lower first"
            )
        return asked[0], asked[1]
    if case.harmonic is not None:
        return float(case.harmonic.min()) / _OCTAVE, float(case.harmonic.max()) * _OCTAVE
    bulk = Setup.of(case).emitted.bulk() / (2 * math.pi)
    if not bulk:
        raise InputError.about_options(
            "this case has no signal in time to take a band from; give {band}"
        )
    return _BAND[0] * bulk, _BAND[1] * bulk


def material_figure(case: Case, band: tuple[float, float] | None = None) -> Figure:
    """A panel for the walls if any absorbs, two for the media unless they say nothing, and two
    for the index of those that are described by one."""
    problem = case.problem
    frequency = np.geomspace(*(band or band_of(case)), _POINTS)
    walls = list(dict.fromkeys(c.admittance for c in problem.all_conditions if c.admittance))
    optical = [each for each in dict.fromkeys(problem.media) if isinstance(each, Optical)]
    media = [each for each in dict.fromkeys(problem.media) if not isinstance(each, Optical)]
    if (walls or optical) and len(media) == 1 and media[0].is_lossless:
        media = []
    count = bool(walls) + 2 * bool(media) + 2 * bool(optical)
    rows = min(max(len(walls) + 3 * bool(walls), len(media), len(optical)), _MOST_KEYS + 3)
    with styled():
        size = max(_PANEL[0] * count, 5.5), _PANEL[1] + _KEY_ROW * rows
        figure = Figure(figsize=size, layout="constrained")
        panels = list(figure.subplots(1, count, squeeze=False)[0])
        for axes in panels:
            axes.set(xscale="log", xlim=frequency[[0, -1]], xlabel="frequency")
            axes.grid(linewidth=0.4, alpha=0.5, which="both")
        if walls:
            _draw_walls(panels.pop(0), walls, frequency, problem.c)
        if media:
            _draw_media(panels[0], panels[1], media, frequency)
        if optical:
            _draw_indices(panels[-2], panels[-1], optical, frequency)
        for axes in figure.axes if has_wavelengths(case.document.get("harmonic")) else ():
            _show_wavelengths(axes, problem.c)
        add_title(figure, case.title)
    return figure


def _show_wavelengths(axes: Axes, c: float) -> None:
    """In place of the frequencies that have been drawn."""
    low, high = axes.get_xlim()
    for line in axes.lines:
        line.set_xdata(c / np.asarray(line.get_xdata()))
    scale = "log" if high > _WIDE * low else "linear"
    axes.set(xscale=scale, xlim=(c / high, c / low), xlabel="wavelength")


def _draw_walls(axes: Axes, walls: Sequence[float | Admittance], frequency: Real, c: float) -> None:
    keys, lowest = [], 0.0
    for index, wall in enumerate(walls):
        shown = _within(wall, frequency)
        s = 2j * math.pi * shown
        beta = wall(s, c) if callable(wall) else np.full(len(s), wall, complex)
        label, colour = str(wall) if callable(wall) else f"admittance {wall:.4g}", f"C{index}"
        keys += axes.plot(shown, random_incidence(beta), color=colour, label=label)
        axes.plot(shown, normal_incidence(beta), "--", color=colour, linewidth=0.9)
        lowest = min(lowest, random_incidence(beta).min(initial=0.0))
        if rows := _rows(wall, c):
            axes.plot(*np.array(rows).T, "o", color=colour, markersize=4)
    styles = [
        Line2D([], [], color=INK, label="random incidence"),
        Line2D([], [], color=INK, linestyle="--", linewidth=0.9, label="head-on"),
    ]
    if any(_rows(wall, c) for wall in walls):
        styles.append(Line2D([], [], color=INK, ls="", marker="o", ms=4, label="the table"))
    axes.set(ylim=(lowest - 0.02, 1.02), ylabel="absorption coefficient")
    _add_legend(axes, keys, styles)


def _within(material: float | Admittance | Medium, frequency: Real) -> Real:
    """A table is drawn through its rows, and not beyond them."""
    if (table := table_of(material)) is None:
        return frequency
    rows = table.columns[0]
    shown = np.union1d(frequency, rows)
    return shown[(max(rows[0], frequency[0]) <= shown) & (shown <= min(rows[-1], frequency[-1]))]


def _rows(wall: float | Admittance, c: float) -> Sequence[tuple[float, float]]:
    """The frequencies of its table, each with its random-incidence coefficient."""
    if isinstance(wall, Measured) and len(rows := wall.table.columns[0]) <= _MOST_MARKS:
        return list(zip(rows, random_incidence(wall(2j * math.pi * rows, c)), strict=True))
    return wall.table if isinstance(wall, Fitted) else ()


def _draw_media(loss: Axes, speed: Axes, media: Sequence[Medium], frequency: Real) -> None:
    omega, keys = 2 * math.pi * frequency, []
    for index, medium in enumerate(media):
        k, label = medium.wavenumber(1j * omega), str(medium) + " (outer)" * (index == 0)
        keys += loss.plot(frequency, DECIBELS_PER_NEPER * k.real, color=f"C{index}", label=label)
        # Rounding must not be magnified into a curve.
        speed.plot(frequency, (omega / k.imag).astype(np.float32), color=f"C{index}")
    loss.update_datalim([(frequency[0], 0.0)])
    loss.set_ylabel("attenuation, dB per unit length")
    speed.set_ylabel("phase speed")
    speed.ticklabel_format(axis="y", useOffset=False)
    _add_legend(loss, keys)


def _draw_indices(real: Axes, imaginary: Axes, media: Sequence[Optical], frequency: Real) -> None:
    keys = []
    for number, medium in enumerate(media):
        shown = _within(medium, frequency)
        index = medium.index(shown)
        # Rounding must not be magnified into a curve.
        n, k = index.real.astype(np.float32), index.imag.astype(np.float32)
        keys += real.plot(shown, n, color=f"C{number}", label=str(medium))
        imaginary.plot(shown, k, color=f"C{number}")
    real.set(ylabel="refractive index $n$", ylim=(0, None))
    imaginary.set(ylabel="extinction coefficient $k$", ylim=(0, None))
    _add_legend(real, keys)


def _add_legend(axes: Axes, keys: list[Line2D], styles: Sequence[Line2D] = ()) -> None:
    if len(keys) > _MOST_KEYS:
        more = Line2D([], [], ls="", label=f"and {len(keys) - _MOST_KEYS + 1} more")
        keys = [*keys[: _MOST_KEYS - 1], more]
    axes.legend(handles=[*keys, *styles], loc="upper left", bbox_to_anchor=(0, -0.2))
