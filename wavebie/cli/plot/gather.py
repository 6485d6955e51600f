"""`wavebie plot gather`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from wavebie.cli import options
from wavebie.cli.plot.job import Job
from wavebie.cli.plot.parameters import common, limit_option
from wavebie.plotting.limits import FIELDS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from wavebie.results.model import Result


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
def gather(
    receiver: int | None, echo: bool, field: str | None, limit: float | None, **shared: Any
) -> None:
    """Draw many traces as one image: every receiver of every shot, or some of them.

    Steady tones are drawn as magnitudes against frequency.

    \b
    Example:
      wavebie plot gather outputs/array.h5 --shot 7
    """
    from wavebie.plotting.gather import check_choice, default_field, gather_figure

    check_choice(shared["shot"], receiver, echo)
    job = Job("gather", **shared)

    def make(result: Result) -> Figure:
        job.facts["field"] = field or default_field(result)
        return gather_figure(result, field, limit, receiver, echo)

    job.draw(make, all_shots=True)
