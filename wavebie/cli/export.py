"""`wavebie export`."""

from pathlib import Path

import click

from wavebie.cli import options, terminal
from wavebie.cli.progress import Progress


@click.command()
@click.argument("path", metavar="RESULT", type=options.FILE)
@click.option(
    "-o", "--output", type=options.OUTPUT, required=True, help="A .csv, .wav or .xdmf file."
)
@click.option(
    "--field",
    type=click.Choice(["total", "scattered", "pattern", "total-pattern"], case_sensitive=False),
    default="total",
    show_default=True,
    help="The field to write; pattern is the far field of steady tones, and total-pattern has "
    "that of the point sources too.",
)
@click.option(
    "--rate",
    type=click.IntRange(min=1),
    metavar="N",
    help="Play a WAV's samples N a second, which changes the speed.",
)
@click.option(
    "--resample",
    type=click.IntRange(min=1),
    metavar="N",
    help="Resample a WAV to N a second, such as 48000, at the true speed.",
)
@options.shot
@options.force
@options.as_json
@options.quiet
def export(
    path: Path,
    output: Path,
    field: str,
    rate: int | None,
    resample: int | None,
    shot: int | None,
    force: bool,
    as_json: bool,
    quiet: bool,
) -> None:
    """Write a result's traces as CSV or WAV, or its snapshots as XDMF for ParaView.

    \b
    Example:
      wavebie export outputs/case.h5 --field scattered -o traces.csv
    """
    from wavebie.results.export import export as write
    from wavebie.results.hdf5 import open_result
    from wavebie.results.shots import one_shot

    with open_result(path) as stored:
        result = one_shot(stored, shot)
        files = write(
            result,
            output,
            field,
            force,
            [path],
            rate=rate,
            resample=resample,
            notify=Progress(quiet).notify,
        )
    terminal.warn(result.warnings)
    if as_json:
        terminal.say_json({"files": [str(file) for file in files]})
    elif not quiet:
        for file in files:
            terminal.say(file)
