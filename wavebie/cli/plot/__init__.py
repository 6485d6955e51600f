"""`wavebie plot`."""

import click

from wavebie.cli.plot import decay, density, geometry, modes, movie, snapshot, traces


@click.group(
    commands=[snapshot.snapshot, traces.traces, density.density, geometry.geometry, movie.movie]
)
def plot() -> None:
    """Draw snapshots, traces, densities, geometry or a movie.

    With no RESULT, each command takes the newest one in outputs/.

    \b
    Example:
      wavebie plot snapshot
      wavebie plot movie outputs/case.h5 -o wave.gif
    """


plot.add_command(decay.decay)
plot.add_command(modes.modes)
