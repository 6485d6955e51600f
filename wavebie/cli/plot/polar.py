"""`wavebie plot polar`."""

from __future__ import annotations

from typing import Any

import click

from wavebie.cli import options
from wavebie.cli.plot.job import Job
from wavebie.cli.plot.parameters import common, frequencies_option


@click.command()
@frequencies_option
@click.option("--db", "in_decibels", is_flag=True, help="Draw the level in decibels.")
@options.shot
@common("figure")
def polar(frequencies: tuple[float, ...], in_decibels: bool, **shared: Any) -> None:
    """Draw the far field of steady tones against direction.

    \b
    Example:
      wavebie plot polar outputs/case.h5 --frequency 500 --db
    """
    from wavebie.plotting.responses import polar_figure

    Job("polar", **shared).draw(lambda result: polar_figure(result, frequencies, in_decibels))
