"""`wavebie plot density`."""

from __future__ import annotations

from typing import Any

import click

from wavebie.cli import options
from wavebie.cli.plot.job import Job
from wavebie.cli.plot.parameters import common, limit_option


@click.command()
@limit_option
@options.shot
@common("figure")
def density(limit: float | None, **shared: Any) -> None:
    """Draw the layer density along each curve, against time.

    \b
    Example:
      wavebie plot density outputs/case.h5
    """
    from wavebie.plotting.density import density_figure

    Job("density", **shared).draw(lambda result: density_figure(result, limit))
