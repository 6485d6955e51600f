"""`wavebie solve`."""

import time
from pathlib import Path

import click

from wavebie.cli import options
from wavebie.cli.progress import Progress
from wavebie.cli.stopping import when_stopped
from wavebie.cli.summary import conclude


@click.command()
@click.argument("path", metavar="CASE", type=options.FILE)
@click.option(
    "-o", "--output", type=options.OUTPUT, help="The result file.  [default: outputs/<case>.h5]"
)
@options.settings
@options.workers
@options.scheduler
@options.max_memory
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="SECONDS",
    help="Stop refining in time to write the best result so far.",
)
@options.force
@options.as_json
@options.quiet
def solve(
    path: Path,
    output: Path | None,
    settings: tuple[str, ...],
    workers: int | None,
    scheduler: str | None,
    max_memory: int | None,
    time_limit: float | None,
    force: bool,
    as_json: bool,
    quiet: bool,
) -> None:
    """Solve a case, measure the error, and write the result as HDF5.

    If a long run is stopped, the same command resumes it.

    \b
    Example:
      wavebie solve case.yaml --set tolerance=1e-6 -o outputs/fine.h5
    """
    began = time.monotonic()  # the imports count against a time limit

    from wavebie.api import deadline, resume_folder, solve_to_file
    from wavebie.case.load import load_case
    from wavebie.solver.engine import Options

    start = time.perf_counter()
    case = load_case(path, settings)
    output = output or options.OUTPUTS / f"{path.stem}.h5"
    if case.method != "laguerre":
        when_stopped(
            f"stopped; finished frequencies are kept in {resume_folder(output)}, and the same "
            "command resumes"
        )
    with Progress(quiet) as progress:
        how = Options(
            workers,
            scheduler,
            max_memory,
            progress=progress.update,
            notify=progress.notify,
            deadline=deadline(time_limit, began),
        )
        result = solve_to_file(case, output, how, force)
    conclude(result, output, time.perf_counter() - start, as_json, quiet)
