"""`wavebie plot polar`."""

from __future__ import annotations

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wavebie.cli import options
from wavebie.cli.plot.job import Job
from wavebie.cli.plot.parameters import bands_option, common, facing_option, frequencies_option

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from wavebie.results.model import Result


@click.command()
@frequencies_option
@click.option("--db", "in_decibels", is_flag=True, help="Draw the level in decibels.")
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
def polar(
    frequencies: tuple[float, ...],
    in_decibels: bool,
    bands: int | None,
    reference: Path | None,
    facing: float | None,
    **shared: Any,
) -> None:
    """Draw the far field of steady tones against direction.

    \b
    Example:
      wavebie plot polar outputs/case.h5 --frequency 500 --db
      wavebie plot polar outputs/diffuser.h5 --reference outputs/plate.h5 --bands 3 --facing 90
    """
    from wavebie.plotting.polar import polar_figure
    from wavebie.results.hdf5 import open_result
    from wavebie.results.shots import one_shot

    job = Job("polar", **shared)

    def make(result: Result) -> Figure:
        with open_result(reference) if reference else nullcontext() as stored:
            other = one_shot(stored, job.shot) if stored and stored.shots else stored
            job.warnings += [f"in the reference, {w}" for w in (other.warnings if other else ())]
            return polar_figure(
                result,
                frequencies,
                in_decibels,
                reference=other,
                bands=bands,
                facing=facing,
                warnings=job.warnings,
            )

    job.draw(make)
