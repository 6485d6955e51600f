"""`wavebie plot`."""

import click

from wavebie.cli.plot.analyses import decay, modes
from wavebie.cli.plot.cases import geometry, material
from wavebie.cli.plot.fields import density, gather, movie, polar, snapshot, traces


@click.group(
    commands=[snapshot, traces, gather, density, geometry, material, movie, polar, decay, modes]
)
def plot() -> None:
    """Draw snapshots, traces, gathers, densities, far fields, decays, modes, scenes or a movie.

    With no RESULT, each command takes the newest one in outputs/.

    \b
    Example:
      wavebie plot snapshot
      wavebie plot movie outputs/case.h5 -o wave.gif
    """
