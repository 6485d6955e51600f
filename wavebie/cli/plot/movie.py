"""`wavebie plot movie`."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import click

from wavebie.cli import options
from wavebie.cli.plot.job import Job
from wavebie.cli.plot.parameters import common, field_option, finite, limit_option
from wavebie.plotting.limits import FPS, FRAMES


@click.command()
@click.option(
    "--frames",
    "count",
    type=click.IntRange(*FRAMES),
    metavar="N",
    help="Frames, evenly spaced in time.  [default: enough to look smooth]",
)
@click.option(
    "--fps",
    type=click.FloatRange(*FPS),
    default=20,
    callback=finite,
    show_default=True,
    metavar="N",
    help="Frames a second.",
)
@click.option(
    "--frequency",
    type=click.FloatRange(0, min_open=True),
    callback=finite,
    metavar="F",
    help="The steady tone to show one period of.  [default: the highest drawn]",
)
@field_option
@limit_option
@options.shot
@common("movie")
def movie(
    count: int | None,
    fps: float,
    frequency: float | None,
    field: str,
    limit: float | None,
    **shared: Any,
) -> None:
    """Animate the field, as a GIF or, with ffmpeg, an MP4.

    Where too few snapshots were stored, the frames are evaluated from the densities.

    \b
    Example:
      wavebie plot movie outputs/case.h5 --frames 100 --fps 25 -o wave.gif
    """
    from wavebie.plotting.encoders import check_encoder
    from wavebie.plotting.movie import Movie
    from wavebie.plotting.requests import film_frames

    job = Job("movie", **shared)
    check_encoder(job.output.suffix if job.output else ".gif", fps)
    with job.reading() as result, ExitStack() as kept:
        with job.writing(job.source.parent) as temporary:
            chosen = film_frames(result, field, frequency, count, job.solver_options)
            frames = kept.enter_context(chosen)
            job.warnings += result.warnings
            job.record(frames)
            film = Movie(result, frames, limit, job.dpi)
            job.warnings += film.save(temporary, fps, job.progress.update)
        if job.show:
            film.show(fps)
