"""`wavebie evaluate`."""

import time
from pathlib import Path

import click

from wavebie.cli import options
from wavebie.cli.progress import Progress
from wavebie.cli.summary import conclude


@click.command()
@click.argument("path", metavar="RESULT", type=options.FILE)
@click.option("-o", "--output", type=options.OUTPUT, required=True, help="The new result file.")
@options.settings
@options.shot
@options.workers
@options.max_memory
@options.force
@options.as_json
@options.quiet
def evaluate(
    path: Path,
    output: Path,
    settings: tuple[str, ...],
    shot: int | None,
    workers: int | None,
    max_memory: int | None,
    force: bool,
    as_json: bool,
    quiet: bool,
) -> None:
    """Get new outputs from the densities in a result, with no new solve.

    Set receivers, time, snapshots, title or tolerance; for steady tones also far_field, and
    harmonic to some of the same frequencies. The error is measured anew.

    \b
    Example:
      wavebie evaluate outputs/case.h5 --set "receivers=[[2, 1]]" -o probe.h5
    """
    from wavebie.api import evaluate_to_file
    from wavebie.results.hdf5 import open_result
    from wavebie.solver.engine import Options
    from wavebie.solver.evaluate import changed_case

    start = time.perf_counter()
    with open_result(path) as stored, Progress(quiet) as progress:
        how = Options(workers, None, max_memory, progress=progress.update, notify=progress.notify)
        chosen = stored if shot is None else stored.shot(shot)
        case = changed_case(chosen, settings)
        result = evaluate_to_file(chosen, case, output, how, force, [path])
    conclude(result, output, time.perf_counter() - start, as_json, quiet)
