"""The far field of steady tones against direction."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, MultipleLocator

from wavebie.analysis.bands import Bands
from wavebie.analysis.diffusion import UPWARDS
from wavebie.analysis.far_response import Rows, far_responses, shared_rows
from wavebie.arrays import Real
from wavebie.errors import InputError
from wavebie.plot.draw.field.tones import decibels, few_of, solved_frequencies
from wavebie.plot.draw.style.colours import DECIBELS_SHOWN
from wavebie.plot.draw.style.theme import MOST_DOTS, VERBATIM, add_title, shortened, styled
from wavebie.plot.draw.style.tone_axis import ToneAxis
from wavebie.results.model import Result
from wavebie.results.shots import one_shot

_WIDEST_JOINED = 30.0  # degrees between directions; further apart, a line would invent the lobes
_PANEL, _HALF_DISK = 4.8, 3.9  # inches wide
_PANEL_TITLE = 50  # characters


def polar_figure(
    result: Result,
    frequencies: Sequence[float] = (),
    in_decibels: bool = False,
    *,
    reference: Result | None = None,
    bands: int | None = None,
    facing: float | None = None,
    warnings: list[str] | None = None,
) -> Figure:
    """`|pattern|`, a line for each frequency or band. A reference has a panel on the same scale.

    With `facing`, only the directions within 90° of it are drawn. Adds to `warnings`.
    """
    result, reference = one_shot(result), reference and one_shot(reference)
    responses = far_responses(result, reference)
    rows, labels = _chosen(result, shared_rows(responses, bands), frequencies)
    panels = []
    for each in responses:
        half = UPWARDS if facing is None and each.problem.ground else facing
        start, span = (0.0, 360.0) if half is None else ((half + 90) % 360 - 180, 180.0)
        turned = (each.degrees - start + 1e-9) % 360 - 1e-9
        if not len(order := np.argsort(turned)[: np.count_nonzero(turned <= span + 1e-9)]):
            raise InputError.about_options(
                "{name} has no direction from {start:g} to {stop:g} degrees; change {facing}, or "
                "far_field in the case",
                name=each.name,
                start=start,
                stop=start + span,
            )
        sizes = np.sqrt(each.intensity(rows)[0][:, order])
        values = decibels(sizes) if in_decibels else sizes
        panels.append((start, span, start + turned[order], values))
        if warnings is not None:
            warnings += each.warnings
    peak = max(values.max() for *_, values in panels)
    top = 5 * math.ceil(peak / 5) if in_decibels else 1.05 * peak or 1.0
    bottom = top - DECIBELS_SHOWN if in_decibels else 0.0
    flat = all(span == 180 and start % 180 == 0 for start, span, *_ in panels)
    with styled():
        size = 1.8 + _PANEL * len(panels), 3.2 if flat else 5.2
        figure = Figure(size, layout=None if flat else "constrained", facecolor="white")
        for number, (start, span, degrees, values) in enumerate(panels):
            axes: Any = figure.add_subplot(1, len(panels), number + 1, projection="polar")
            angles, joined = _joined(degrees, np.maximum(values, bottom))
            marker = "o" if len(degrees) * 360 / span <= MOST_DOTS else ""
            lines = axes.plot(angles, joined.T, marker=marker, ms=4, lw=1.1)
            axes.set(rlim=(bottom, top), thetamin=start, thetamax=start + span)
            if span < 360:
                axes.xaxis.set_major_locator(MultipleLocator(math.radians(30)))
            if flat:
                _spread_half_disk(figure, axes, number)
            axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            axes.set_rlabel_position(100)
            axes.grid(color="0.85", linewidth=0.6)
            if reference is not None:
                title = shortened(responses[number].title, _PANEL_TITLE)
                axes.set_title(
                    title + " (reference)" * number, size=11, y=0.86 if flat else None, **VERBATIM
                )
        if reference is None:
            add_title(figure, result.title)
        heading = "|pattern|" + ", dB re 1" * in_decibels
        figure.legend(
            lines, labels, loc="center right" if flat else "outside right center", title=heading
        )
    return figure


def _spread_half_disk(figure: Figure, axes: Any, number: int) -> None:
    """Matplotlib centres it in a square, so the square's empty ends are let out of the figure."""
    width, height = figure.get_size_inches()
    left = _PANEL * number + (_PANEL - _HALF_DISK) / 2
    axes.set_position([left / width, -0.55 / height, _HALF_DISK / width, _HALF_DISK / height])


def _chosen(result: Result, rows: Rows, asked: Sequence[float]) -> tuple[Rows, list[str]]:
    """Those that are asked for, or else a few, and their labels."""
    if not isinstance(rows, Bands):
        shown = solved_frequencies(rows, asked) or few_of(rows)
        return np.array(shown), ToneAxis.of_result(result, np.array(shown)).captions
    names, (low, high) = rows.nominal, rows.edges.T
    wanted = np.array(asked or few_of(names))[:, None]
    held = (low <= wanted) & (wanted < high)
    if not held.any(axis=1).all():
        raise InputError(
            f"no whole band holds the frequency {wanted[~held.any(axis=1)][0, 0]:g}; the bands are "
            f"those from {names[0]:g} to {names[-1]:g}"
        )
    bands, kind = rows[held.any(axis=0)], "third" if rows.thirds == 1 else "octave"
    return bands, [f"{kind} at {name:g}" for name in bands.nominal]


def _joined(degrees: Real, values: Real) -> tuple[Real, Real]:
    """In radians, with the circle closed, and NaN in each gap that is too wide for a line."""
    degrees, values = np.append(degrees, degrees[0] + 360), np.hstack([values, values[:, :1]])
    gaps = 1 + np.flatnonzero(np.diff(degrees) > _WIDEST_JOINED + 1e-9)
    return np.radians(np.insert(degrees, gaps, np.nan)), np.insert(values, gaps, np.nan, axis=1)
