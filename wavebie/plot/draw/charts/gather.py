"""Many traces as one image, side by side, with time running down as in a seismic section."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wavebie.analysis.records import receivers_of
from wavebie.arrays import Real, Values, to_complex
from wavebie.errors import InputError
from wavebie.plot.draw.style.colours import SizeScale, colour_scale
from wavebie.plot.draw.style.history import cell_edges, pooled
from wavebie.plot.draw.style.theme import add_title, styled
from wavebie.plot.draw.style.ticks import label_axis
from wavebie.plot.draw.style.tone_axis import ToneAxis
from wavebie.results.model import Result

_SIZE = (7.5, 5.4)  # inches
_COLUMNS, _ROWS = 1200, 900  # about the pixels that the image has
_MOST_DIVIDED = 40  # shots, between which a line is drawn
_UNKNOWN = "0.75"  # the grey of a trace on a point source


def default_field(result: Result) -> str:
    """The total field, unless it is infinite at some receiver, whose echo is then wanted."""
    return "scattered" if np.isnan(receivers_of(result).total).any() else "total"


def check_choice(shot: int | None, receiver: int | None, echo: bool) -> None:
    if (shot is not None) + (receiver is not None) + echo > 1:
        raise InputError.about_options(
            "{shot}, {receiver} and {echo} each choose the traces; give one of them"
        )


def gather_figure(
    result: Result,
    field: str | None = None,
    limit: float | None = None,
    receiver: int | None = None,
    echo: bool = False,
) -> Figure:
    """All traces, shot after shot; or of each shot those at one `receiver`, or its `echo`."""
    receivers, field = receivers_of(result), field or default_field(result)
    axis = None if receivers.frequency is None else ToneAxis.of_result(result, receivers.frequency)
    along, order = np.unique(axis.values if axis else receivers.axis[1], return_index=True)
    values, across = _chosen(result, getattr(receivers, field)[..., order, :], receiver, echo)
    steady = receivers.time is None
    traces = np.hstack(list(values)) if values.ndim == 3 else values
    traces = abs(traces) if steady else traces
    count = len(values) if values.ndim == 3 else traces.shape[1]
    scale = colour_scale([traces], limit)
    if steady:
        scale = SizeScale(scale.limit, scale.clipped)

    traces, rows = pooled(traces, cell_edges(along), _ROWS)
    traces, columns = pooled(traces.T, np.linspace(0, count, traces.shape[1] + 1) - 0.5, _COLUMNS)
    with styled():
        figure = Figure(_SIZE, layout="constrained", facecolor="white")
        add_title(figure, result.title)
        axes = figure.add_subplot(facecolor=_UNKNOWN)
        axes.pcolorfast(columns, rows, traces.T, **scale.mapping)
        _label(axes, rows, axis, across)
        if values.ndim == 3 and count <= _MOST_DIVIDED:
            axes.vlines(
                np.arange(1, count) - 0.5,
                rows[0],
                rows[-1],
                color="white" if steady else "0.45",
                lw=0.6,
            )
        scale.add_bar(
            figure, "|U|" if steady else "u", f"{field} field", ax=axes, aspect=28, pad=0.02
        )
    return figure


def _chosen(result: Result, values: Values, receiver: int | None, echo: bool) -> tuple[Values, str]:
    """`([shots,] times, traces)`, and what tells the columns of the image apart."""
    points = to_complex(receivers_of(result).points)
    if result.shots is None:
        if echo or receiver is not None:
            raise InputError.about_options(
                "{receiver} and {echo} take one trace from each shot, and this result has no "
                "shots; leave them out, or solve the case with 'shots: each'"
            )
        return values, "receiver"
    if echo:
        sources = to_complex(result.shots.position)
        if np.isnan(sources).any():
            raise InputError.about_options(
                "{echo} is for point sources, and a shot is a plane wave; give {receiver}"
            )
        nearest = [abs(points - source).argmin() for source in sources]
        return values[np.arange(len(values)), :, nearest].T, "shot, at the receiver nearest to it"
    if receiver is None and len(points) > 1:
        return values, f"shot, each with receivers 0 to {len(points) - 1} from left to right"
    receiver = receiver or 0
    if not 0 <= receiver < len(points):
        raise InputError(f"there is no receiver {receiver}; give one from 0 to {len(points) - 1}")
    return values[..., receiver].T, f"shot, at receiver {receiver}"


def _label(axes: Axes, rows: Real, tones: ToneAxis | None, across: str) -> None:
    axes.set_ylim(*rows[[0, -1] if tones else [-1, 0]])
    label_axis(axes.yaxis, _SIZE[1] - 1, *((tones.symbol, tones.name) if tones else ("t", "time")))
    axes.set_xlabel(across)
    axes.xaxis.set_major_locator(MaxNLocator(20, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
