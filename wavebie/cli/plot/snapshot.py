"""`wavebie plot snapshot`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from wavebie.cli import options
from wavebie.cli.plot.job import Job
from wavebie.cli.plot.parameters import (
    common,
    field_option,
    frequencies_option,
    limit_option,
    number_list,
)
from wavebie.plotting.limits import PARTS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from wavebie.results.model import Result


@click.command()
@click.option(
    "--time",
    "times",
    multiple=True,
    callback=number_list,
    metavar="T",
    help="A time to draw, stored or not; or several, as in 1.0,2.5.  [default: the stored times]",
)
@frequencies_option
@click.option(
    "--part",
    type=click.Choice(PARTS, case_sensitive=False),
    help="What to draw of a steady tone.  [default: real]",
)
@field_option
@limit_option
@click.option("--columns", type=click.IntRange(min=1), metavar="N", help="Panels in a row.")
@options.shot
@common("figure")
def snapshot(
    times: tuple[float, ...],
    frequencies: tuple[float, ...],
    part: str | None,
    field: str,
    limit: float | None,
    columns: int | None,
    **shared: Any,
) -> None:
    """Draw the field in the plane, at one time or frequency, or several.

    One that was not stored is evaluated from the densities.

    \b
    Example:
      wavebie plot snapshot outputs/case.h5 --time 3.5 --field scattered -o field.pdf
    """
    job = Job("snapshot", **shared)

    def make(result: Result) -> Figure:
        from wavebie.plotting.requests import snapshot_frames
        from wavebie.plotting.snapshot import FieldFigure

        frames = snapshot_frames(result, field, times, frequencies, part, job.solver_options)
        job.record(frames)
        return FieldFigure(result, frames, limit, columns, dpi=job.dpi).figure

    job.draw(make)
