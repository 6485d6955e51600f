"""What the receivers record."""

import math
import re

import numpy as np
from matplotlib.figure import Figure

from wavebie.analysis.records import receivers_of
from wavebie.arrays import Real
from wavebie.plot.draw.style.colours import colour_scale
from wavebie.plot.draw.style.history import Abscissa, draw_history
from wavebie.plot.draw.style.theme import BLUE, MOST_DOTS, MOST_LINES, add_title, styled
from wavebie.plot.draw.style.ticks import Ruler, label_whole_numbers
from wavebie.plot.draw.style.tone_axis import ToneAxis
from wavebie.results.model import Result
from wavebie.results.shots import one_shot
from wavebie.solver.restore import case_of

_WIDTH = 7.5


def traces_figure(result: Result, field: str = "total", limit: float | None = None) -> Figure:
    """Lines for a few receivers, or an image of many; `u_n` for the fundamental sequence."""
    result = one_shot(result)
    receivers = receivers_of(result)
    if receivers.frequency is not None:
        from wavebie.plot.draw.charts.responses import response_figure  # which imports this module

        axis = ToneAxis.of_result(result, receivers.frequency)
        return response_figure(result.title, receivers, axis, field, limit)
    if receivers.coefficients is not None and case_of(result).problem.is_fundamental:
        values, name = receivers.coefficients, ("u_n", "coefficient")
        abscissa = Abscissa(np.arange(len(values), dtype=float), by_order=True)
    else:
        times, order = np.unique(receivers.axis[1], return_index=True)
        values, name = getattr(receivers, field)[order], ("u", f"{field} field")
        abscissa = Abscissa(times)

    count = values.shape[1]
    with styled():
        height = 4.8 if count > MOST_LINES else max(3.4, 1.0 + 0.8 * count)
        figure = Figure((_WIDTH, height), layout="constrained", facecolor="white")
        add_title(figure, result.title)
        if count <= MOST_LINES:
            _draw_lines(figure, abscissa, values, receivers.points, name, limit)
        else:
            axes, scale = figure.add_subplot(), colour_scale([values], limit)
            draw_history(axes, abscissa, values, (-0.5, count - 0.5), scale)
            abscissa.label(axes)
            label_whole_numbers(axes.yaxis, "receiver")
            scale.add_bar(figure, *name, ax=axes, aspect=28, pad=0.02)
    return figure


def _draw_lines(
    figure: Figure,
    abscissa: Abscissa,
    values: Real,
    points: Real,
    name: tuple[str, str],
    limit: float | None,
) -> None:
    """One strip for each receiver, all on the same scale."""
    strips = figure.subplots(len(points), sharex=True, sharey=True, squeeze=False)[:, 0]
    # So few samples do not show the signal between them.
    sparse = len(values) <= MOST_DOTS
    for number, (axes, caption) in enumerate(zip(strips, receiver_captions(points), strict=True)):
        axes.axhline(0, color="0.8", linewidth=0.6)
        axes.plot(abscissa.values, values[:, number], "o:" if sparse else "-", c=BLUE, lw=1.1, ms=4)
        if np.isnan(values[:, number]).all():
            caption += ": on a point source, where only the scattered field is finite"
            axes.update_datalim([(abscissa.values[0], 0), (abscissa.values[-1], 0)])
        axes.set_title(caption, loc="left", size=8, pad=2)
        axes.spines[["top", "right"]].set_visible(False)
        axes.margins(x=0.03 if sparse else 0, y=0.08)
    if limit:
        strips[0].set_ylim(-limit, limit)
    abscissa.label(strips[-1])
    ruler = Ruler.over(*strips[0].get_ylim())
    ruler.mark(strips[0].yaxis, max(1.5, (figure.get_figheight() - 1) / len(strips)))
    figure.supylabel(ruler.label(*name), size=9)


def receiver_captions(points: Real) -> list[str]:
    noise = 1e-4 * (np.ptp(points, axis=0).max() or 0.01 * abs(points).max() or 1.0)
    return [
        f"receiver {number} at ({_digits(x, noise)}, {_digits(y, noise)})"
        for number, (x, y) in enumerate(points)
    ]


def _digits(coordinate: float, noise: float) -> str:
    """A coordinate, to the precision that tells the receivers apart."""
    rounded = round(float(coordinate), -math.floor(math.log10(noise))) + 0.0
    return re.sub("^-", "−", f"{rounded:.12g}")
