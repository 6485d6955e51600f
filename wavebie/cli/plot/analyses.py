"""The commands that draw decays and modes."""

from typing import Any

import click

import wavebie
from wavebie.cli import options
from wavebie.cli.plot.parameters import common, job_for
from wavebie.plot.draw.limits import SHAPES_SHOWN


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
def decay(**given: Any) -> None:
    """Draw how the sound dies away, with EDT, T20 and T30 by band.

    \b
    Example:
      wavebie plot decay outputs/room.h5 --receiver 1 --json
    """
    job_for("decay", given | {"bands": int(given["bands"])}).draw(wavebie.plot.decay)


@click.command()
@click.option(
    "--mode",
    type=click.IntRange(min=1),
    multiple=True,
    metavar="N",
    help="A mode's number in the list. May be repeated.  "
    f"[default: the first {SHAPES_SHOWN} shapes]",
)
@click.option("--magnitude", is_flag=True, help="Draw the magnitude, not the real part.")
@common("figure", "[MODES]")
def modes(**given: Any) -> None:
    """Draw the mode shapes that `wavebie modes` stored.

    \b
    Example:
      wavebie plot modes outputs/case-modes.h5 --mode 3 --mode 4
    """
    from wavebie.analysis.modes.mode_files import newest_modes

    given["path"] = given["path"] or newest_modes(options.OUTPUTS)
    job_for("shapes", given).draw(wavebie.plot.modes)
