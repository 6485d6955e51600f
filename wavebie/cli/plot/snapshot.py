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
    refuse_options,
)
from wavebie.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from wavebie.plotting.frames import Frames
    from wavebie.results.model import Result


_MOST_PANELS = 36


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
    type=click.Choice(["real", "magnitude", "db"], case_sensitive=False),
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
    if len(times) > _MOST_PANELS:
        raise InputError(f"a figure holds at most {_MOST_PANELS} times; try `wavebie plot movie`")
    if len(frequencies) > _MOST_PANELS:
        raise InputError(f"a figure holds at most {_MOST_PANELS} frequencies; give fewer")
    job = Job("snapshot", **shared)

    def make(result: Result) -> Figure:
        from wavebie.plotting.frames import panel_frames
        from wavebie.plotting.snapshot import FieldFigure
        from wavebie.plotting.tones import tone_frames

        frames: Frames
        if result.errors:
            refuse_options(True, time=times)
            frames = tone_frames(result, field, frequencies, part or "real", job.solver_options)
        else:
            refuse_options(False, frequency=frequencies, part=part)
            frames = panel_frames(result, field, times, job.solver_options)
        job.record(frames)
        return FieldFigure(result, frames, limit, columns, dpi=job.dpi).figure

    job.draw(make)
