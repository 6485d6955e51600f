"""`wavebie plot`."""

import click

from wavebie.cli.plot import density, geometry, material, movie, snapshot, traces


@click.group(
    commands=[
        snapshot.snapshot,
        traces.traces,
        density.density,
        geometry.geometry,
        material.material,
        movie.movie,
    ]
)
def plot() -> None:
    """Draw snapshots, traces, densities, geometry, materials or a movie.

    With no RESULT, each command takes the newest one in outputs/.

    \b
    Example:
      wavebie plot snapshot
      wavebie plot movie outputs/case.h5 -o wave.gif
    """
