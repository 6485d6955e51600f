"""`wavebie plot geometry`."""

from __future__ import annotations

from typing import Any

import click

from wavebie.cli import options
from wavebie.cli.plot.job import Job
from wavebie.cli.plot.parameters import common, finite


@click.command()
@click.option(
    "--view",
    type=float,
    nargs=4,
    callback=finite,
    metavar="XMIN XMAX YMIN YMAX",
    help="Draw only this part of the plane.",
)
@common("figure", "[RESULT|CASE]")
def geometry(view: tuple[float, float, float, float] | None, **shared: Any) -> None:
    """Draw the curves, normals, nodes, sources and receivers.

    A case file needs no solve, and its figure goes to outputs/. If its geometry is invalid, the
    curves are still drawn, and then the fault is reported.

    \b
    Example:
      wavebie plot geometry case.yaml --view -1 1 0 2
    """
    from wavebie.plotting.geometry import geometry_figure, view_box
    from wavebie.plotting.layout import read_layout
    from wavebie.plotting.output import save_figure

    box = view_box(view)
    job = Job("geometry", **shared)
    layout = read_layout(job.source)
    job.warnings += layout.case.notes
    folder = options.OUTPUTS if layout.case.path else job.source.parent
    with job.writing(folder, layout.case.input_files) as temporary:
        figure = geometry_figure(layout, box)
        save_figure(figure, temporary, job.dpi)
    job.display(figure)
    if layout.fault:
        raise layout.fault
