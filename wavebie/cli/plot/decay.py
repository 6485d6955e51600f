"""`wavebie plot decay`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from wavebie.cli import options
from wavebie.cli.plot.job import Job
from wavebie.cli.plot.parameters import common

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from wavebie.results.model import Result


@click.command()
@click.option(
    "--receiver",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    metavar="N",
    help="The receiver, counted from 0.",
)
@click.option(
    "--bands",
    type=click.Choice(["1", "3"]),
    default="1",
    show_default=True,
    help="Octaves or thirds.",
)
@options.shot
@common("figure")
def decay(receiver: int, bands: str, **shared: Any) -> None:
    """Draw how the sound dies away, with EDT, T20 and T30 by band.

    \b
    Example:
      wavebie plot decay outputs/room.h5 --receiver 1 --json
    """
    from wavebie.analysis.decay import decays
    from wavebie.plotting.decay import decay_figure

    job = Job("decay", **shared)

    def make(result: Result) -> Figure:
        found = decays(result, receiver, int(bands))
        job.warnings += found.warnings
        times = [
            {
                "frequency": each.frequency,
                **each.times,
                "uncertainty": each.uncertainties,
                "left_out": each.reasons,
            }
            for each in found.bands
        ]
        job.facts.update(receiver=receiver, bands=times)
        return decay_figure(found)

    job.draw(make)
