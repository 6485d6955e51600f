"""`wavebie plot traces`."""

from __future__ import annotations

from typing import Any

import click

from wavebie.cli import options
from wavebie.cli.plot.job import Job
from wavebie.cli.plot.parameters import common, field_option, limit_option


@click.command()
@field_option
@limit_option
@options.shot
@common("figure")
def traces(field: str, limit: float | None, **shared: Any) -> None:
    """Draw what the receivers record: a few as lines, many as an image.

    Steady tones are drawn against frequency.

    \b
    Example:
      wavebie plot traces outputs/case.h5 --field scattered -o traces.svg
    """
    from wavebie.plotting.traces import traces_figure

    Job("traces", **shared).draw(lambda result: traces_figure(result, field, limit))
