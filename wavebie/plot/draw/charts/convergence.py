"""The errors of a convergence sweep against its resolution."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wavebie.plot.draw.output.files import noting_missing_letters, save_figure
from wavebie.plot.draw.style.theme import INK, add_title, styled
from wavebie.studies.model import Study

_DPI = 200
_MOST_LINES = 6
_MOST_TICKS = 8
_FEWEST_DECADES = 2  # on a shorter axis, an error that has stalled would seem to fall
_MARKERS = "osD^vP"


def save_convergence(study: Study, path: Path) -> list[str]:
    """Write the figure, and return what the user should know about it."""
    notes: list[str] = []
    with noting_missing_letters(notes):
        save_figure(convergence_figure(study), path, _DPI)
    return notes


def convergence_figure(study: Study) -> Figure:
    """The paper's semi-log plot of the L2 error, beside the largest error and its estimate."""
    with styled():
        figure = Figure(figsize=(8.6, 3.8), layout="constrained")
        left, right = figure.subplots(1, 2)
        _draw_norms(left, study)
        _draw_estimates(right, study)
        for axes in (left, right):
            _finish(axes, study)
        add_title(figure, study.title)
    return figure


def _draw_norms(axes: Axes, study: Study) -> None:
    axis, series = study.ladder.axis, study.series
    by_step = len(series) == 1 and 1 < len(study.steps) <= _MOST_LINES
    lines: dict[str, list[tuple[float, float | None]]] = {}
    for name, runs in series.items():
        for run in runs:
            assert run.l2_errors is not None
            errors = {name or f"largest over {'n' if study.by_order else 't'}": run.l2_error}
            if by_step:
                errors = {study.step_name(i): error for i, error in enumerate(run.l2_errors)}
            for label, error in errors.items():
                lines.setdefault(label, []).append((run.rung[axis], error))
    for index, (label, points) in enumerate(lines.items()):
        _line(axes, points, index, label=label)
    if 0 < len(lines) <= 2 * _MOST_LINES:
        axes.legend()
    rates = [rate.formula(axis) for rate in study.rates.values() if rate]
    fitted = f", falling like {rates[0]}" if len(rates) == len(series) == 1 else ""
    axes.set_title(f"Against {study.reference_name}{fitted}")
    axes.set_ylabel("$L^2$ error over the region")


def _draw_estimates(axes: Axes, study: Study) -> None:
    ladder, axis = study.ladder, study.ladder.axis
    names = dict.fromkeys([*study.series, *(ladder.series(run.rung) for run in study.runs)])
    for index, name in enumerate(names):
        runs = [run for run in study.runs if ladder.series(run.rung) == name]
        _line(axes, [(run.rung[axis], run.max_error) for run in runs], index)
        estimates = [(run.rung[axis], run.estimate) for run in runs]
        _line(axes, estimates, index, linestyle="--", markerfacecolor="none")
    key: dict[str, Any] = {"measured": "-", "the solver's estimate": "--"}
    if axis == "tolerance":
        axes.plot(ladder.values[axis], ladder.values[axis], ":", color=INK)
        key["the tolerance"] = ":"
    samples = [Line2D([], [], color=INK, linestyle=style, linewidth=1) for style in key.values()]
    axes.legend(samples, key, handlelength=3)
    axes.set_title("At the receivers and in the region")
    axes.set_ylabel("largest error / peak")


def _line(
    axes: Axes, points: Sequence[tuple[float, float | None]], index: int, **style: Any
) -> None:
    x, y = np.array(points, float).T
    # An overflow would push the logarithmic axis past the largest float.
    y[~((y > 1e-100) & (y < 1e100))] = np.nan
    marker = _MARKERS[index % len(_MARKERS)]
    axes.plot(x, y, color=f"C{index}", marker=marker, markersize=4, linewidth=1.2, **style)


def _finish(axes: Axes, study: Study) -> None:
    axis = study.ladder.axis
    values = study.ladder.values[axis]
    if axes.dataLim.y1 > 0:
        axes.set_yscale("log")
        low, high = np.log10(axes.get_ylim())
        if high - low < _FEWEST_DECADES:
            middle, half = (low + high) / 2, _FEWEST_DECADES / 2
            axes.set_ylim(10 ** (middle - half), 10 ** (middle + half))
    if axis == "tolerance":
        axes.set_xscale("log")
        axes.invert_xaxis()
    elif len(values) <= _MOST_TICKS:
        axes.set_xticks(values)
    axes.set_xlabel("κ" if axis == "kappa" else axis)
    axes.grid(linewidth=0.4, alpha=0.5)
