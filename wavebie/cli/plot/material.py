"""`wavebie plot material`."""

from __future__ import annotations

from typing import Any

import click

from wavebie.cli import options
from wavebie.cli.plot.job import Job
from wavebie.cli.plot.parameters import common, finite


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
def material(band: tuple[float, float] | None, **shared: Any) -> None:
    """Draw each wall's absorption, and each medium's loss and speed.

    A case file needs no solve, and its figure goes to outputs/.

    \b
    Example:
      wavebie plot material case.yaml --band 50 5000
    """
    from wavebie.plotting.layout import read_case
    from wavebie.plotting.material import band_of, material_figure
    from wavebie.plotting.output import save_figure

    job = Job("material", **shared)
    case = read_case(job.source)
    job.warnings += case.notes
    job.facts["band"] = band = band_of(case, band)
    folder = options.OUTPUTS if case.path else job.source.parent
    with job.writing(folder, case.input_files) as temporary:
        figure = material_figure(case, band)
        save_figure(figure, temporary, job.dpi)
    job.display(figure)
