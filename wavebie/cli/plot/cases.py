"""The commands that draw a case, which need no solve."""

from typing import Any

import click

import wavebie
from wavebie.cli.plot.parameters import common, finite, job_for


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
def geometry(**given: Any) -> None:
    """Draw the curves, normals, nodes, sources and receivers.

    A case file needs no solve, and its figure goes to outputs/. If its geometry is invalid, the
    curves are still drawn, and then the fault is reported.

    \b
    Example:
      wavebie plot geometry case.yaml --view -1 1 0 2
    """
    job_for("geometry", given).draw(wavebie.plot.geometry)


@click.command()
@click.option(
    "--band",
    type=float,
    nargs=2,
    callback=finite,
    metavar="FROM TO",
    help="Draw these frequencies, not those of the case's signals.",
)
@common("figure", "[RESULT|CASE]")
def material(**given: Any) -> None:
    """Draw each wall's absorption, and each medium's loss and speed.

    A case file needs no solve, and its figure goes to outputs/.

    \b
    Example:
      wavebie plot material case.yaml --band 50 5000
    """
    job_for("material", given).draw(wavebie.plot.material)
