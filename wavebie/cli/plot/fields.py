"""The commands that draw a result's fields."""

from typing import Any

import click

import wavebie
from wavebie.cli import options
from wavebie.cli.plot.parameters import (
    bands_option,
    common,
    facing_option,
    field_option,
    finite,
    frequencies_option,
    job_for,
    limit_option,
    number_list,
)
from wavebie.plot.draw.limits import FIELDS, FPS, FRAMES, PARTS


@click.command()
@click.option(
    "--time",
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
def snapshot(**given: Any) -> None:
    """Draw the field in the plane, at one time or frequency, or several.

    One that was not stored is evaluated from the densities.

    \b
    Example:
      wavebie plot snapshot outputs/case.h5 --time 3.5 --field scattered -o field.pdf
    """
    job_for("snapshot", given).draw(wavebie.plot.snapshot)


@click.command()
@field_option
@limit_option
@options.shot
@common("figure")
def traces(**given: Any) -> None:
    """Draw what the receivers record: a few as lines, many as an image.

    Steady tones are drawn against frequency.

    \b
    Example:
      wavebie plot traces outputs/case.h5 --field scattered -o traces.svg
    """
    job_for("traces", given).draw(wavebie.plot.traces)


@click.command()
@options.shot
@click.option(
    "--receiver",
    type=click.IntRange(min=0),
    metavar="N",
    help="Draw what this receiver, counted from 0, records of each shot.",
)
@click.option("--echo", is_flag=True, help="Draw each shot at the receiver nearest to its source.")
@click.option(
    "--field",
    type=click.Choice(FIELDS, case_sensitive=False),
    help="The field to draw.  [default: total; scattered if a receiver is on a source]",
)
@limit_option
@common("figure")
def gather(**given: Any) -> None:
    """Draw many traces as one image: every receiver of every shot, or some of them.

    Steady tones are drawn as magnitudes against frequency.

    \b
    Example:
      wavebie plot gather outputs/array.h5 --shot 7
    """
    job_for("gather", given).draw(wavebie.plot.gather)


@click.command()
@limit_option
@options.shot
@common("figure")
def density(**given: Any) -> None:
    """Draw the layer density along each curve, against time.

    \b
    Example:
      wavebie plot density outputs/case.h5
    """
    job_for("density", given).draw(wavebie.plot.density)


@click.command()
@frequencies_option
@click.option("--db", is_flag=True, help="Draw the level in decibels.")
@bands_option
@click.option(
    "--reference",
    type=options.FILE,
    metavar="RESULT",
    help="Draw this one beside it, on one scale.",
)
@facing_option("every direction is drawn")
@options.shot
@common("figure")
def polar(**given: Any) -> None:
    """Draw the far field of steady tones against direction.

    \b
    Example:
      wavebie plot polar outputs/case.h5 --frequency 500 --db
      wavebie plot polar outputs/diffuser.h5 --reference outputs/plate.h5 --bands 3 --facing 90
    """
    job_for("polar", given).draw(wavebie.plot.polar)


@click.command()
@click.option(
    "--frames",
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
def movie(**given: Any) -> None:
    """Animate the field, as a GIF or, with ffmpeg, an MP4.

    Where too few snapshots were stored, the frames are evaluated from the densities.

    \b
    Example:
      wavebie plot movie outputs/case.h5 --frames 100 --fps 25 -o wave.gif
    """
    job_for("movie", given).film()
