"""`wavebie plot modes`."""

from __future__ import annotations

from typing import Any

import click

from wavebie.cli import options
from wavebie.cli.plot.job import Job
from wavebie.cli.plot.parameters import common
from wavebie.plotting.limits import SHAPES_SHOWN


@click.command()
@click.option(
    "--mode",
    "numbers",
    type=click.IntRange(min=1),
    multiple=True,
    metavar="N",
    help="A mode's number in the list. May be repeated.  "
    f"[default: the first {SHAPES_SHOWN} shapes]",
)
@click.option("--magnitude", is_flag=True, help="Draw the magnitude, not the real part.")
@common("figure", "[MODES]")
def modes(numbers: tuple[int, ...], magnitude: bool, **shared: Any) -> None:
    """Draw the mode shapes that `wavebie modes` stored.

    \b
    Example:
      wavebie plot modes outputs/case-modes.h5 --mode 3 --mode 4
    """
    from wavebie.analysis.mode_files import newest_modes, read_modes
    from wavebie.plotting.modes import first_modes, modes_figure
    from wavebie.plotting.output import save_figure

    job = Job("shapes", **{**shared, "path": shared["path"] or newest_modes(options.OUTPUTS)})
    found = read_modes(job.source)
    if not found.within_tolerance:
        job.warnings += found.warnings
    if not numbers:
        numbers = tuple(first_modes(found))
        if numbers and numbers[-1] < len(found.modes):
            job.progress.notify(
                f"drawing modes 1 to {numbers[-1]} of {len(found.modes)}; --mode chooses others"
            )
    job.facts.update(modes=list(dict.fromkeys(numbers)))
    with job.writing(job.source.parent) as temporary:
        figure = modes_figure(found, job.facts["modes"], magnitude)
        save_figure(figure, temporary, job.dpi)
    job.display(figure)
