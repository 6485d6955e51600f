"""`wavebie plot`."""

import click

from wavebie.cli.plot import (
    decay,
    density,
    gather,
    geometry,
    material,
    modes,
    movie,
    polar,
    snapshot,
    traces,
)


@click.group(
    commands=[
        snapshot.snapshot,
        traces.traces,
        gather.gather,
        density.density,
        geometry.geometry,
        material.material,
        movie.movie,
        polar.polar,
        decay.decay,
        modes.modes,
    ]
)
def plot() -> None:
    """Draw snapshots, traces, gathers, densities, far fields, decays, modes, scenes or a movie.

    With no RESULT, each command takes the newest one in outputs/.

    \b
    Example:
      wavebie plot snapshot
      wavebie plot movie outputs/case.h5 -o wave.gif
    """
