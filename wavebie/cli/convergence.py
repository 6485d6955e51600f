"""`wavebie convergence sweep`."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wavebie.cli import options, terminal
from wavebie.cli.examples import examples
from wavebie.cli.progress import Progress
from wavebie.cli.summary import MISSED_TOLERANCE

if TYPE_CHECKING:
    from wavebie.studies.model import Study


def _numbers(context: click.Context, parameter: click.Parameter, texts: tuple[str, ...]) -> Any:
    """The values of a list option, which may be repeated."""
    whole = parameter.name in ("M", "N")
    parts = [part for text in texts for part in re.split(r"\s*,\s*|\s+", text.strip(", "))]
    try:
        values = [(int if whole else float)(part) for part in parts]
        if all(map(math.isfinite, values)):
            return values
    except (ValueError, OverflowError):
        pass
    example = "whole numbers such as 8,16,32" if whole else "numbers such as 0.1,1e-2"
    raise click.BadParameter(f"{','.join(texts)!r} is not a list of {example}")


def _list_option(key: str, text: str) -> Callable[[Any], Any]:
    return click.option(
        f"--{key}", key, multiple=True, metavar="LIST", callback=_numbers, help=text
    )


@click.group()
def convergence() -> None:
    """Study how the error falls with the resolution.

    \b
    Example:
      wavebie convergence sweep case.yaml --M 8,16,32
    """


@convergence.command()
@click.argument("path", metavar="[CASE]", type=options.FILE, required=False)
@_list_option("M", "Halves of the nodes on each curve, such as 8,16,32.")
@_list_option("N", "Highest Laguerre orders.")
@_list_option("kappa", "Laguerre scales.")
@_list_option("tolerance", "Tolerances, such as 1e-2,1e-4,1e-6.")
@click.option(
    "-o",
    "--output",
    "stem",
    type=options.STEM,
    metavar="STEM",
    help="Write STEM.csv and STEM.png.  [default: outputs/<case>-convergence]",
)
@options.settings
@options.workers
@options.max_memory
@options.force
@options.as_json
@options.quiet
def sweep(
    path: Path | None,
    stem: Path | None,
    settings: tuple[str, ...],
    workers: int | None,
    max_memory: int | None,
    force: bool,
    as_json: bool,
    quiet: bool,
    **lists: list[float],
) -> None:
    """Solve for every combination of the lists, and compare the runs.

    Errors are against the exact solution where it is known, else the finest run. With no list, M
    is swept if the case fixes its resolution, and otherwise the tolerance. With no CASE, it is
    case.yaml if present, else the paper's first example.

    \b
    Example:
      wavebie convergence sweep case.yaml --M 16,32,64 --N 10,15,20
    """
    from wavebie.plot.draw.charts.convergence import save_convergence
    from wavebie.results.files import replacing
    from wavebie.solver.engine import Options
    from wavebie.studies import tables
    from wavebie.studies.sweep import ConvergenceSweep

    with Progress(quiet) as progress:
        path = path or _default_case(progress)
        planned = ConvergenceSweep.plan(path, settings, lists)
        table, figure = _files(stem or options.OUTPUTS / f"{path.stem}-convergence")
        with (
            replacing(table, force, planned.case.input_files) as new_table,
            replacing(figure, force, planned.case.input_files) as new_figure,
        ):
            how = Options(
                workers, None, max_memory, progress=progress.update, notify=progress.notify
            )
            study = planned.run(how)
            tables.write_csv(study, new_table)
            notes = save_convergence(study, new_figure)
    terminal.warn([*study.warnings, *notes])
    if as_json:
        terminal.say_json({**tables.summary(study), "files": [str(table), str(figure)]})
    elif not quiet:
        _say_study(study)
        terminal.say_facts({"table": table, "figure": figure})
    if study.missed:
        sys.exit(MISSED_TOLERANCE)


def _default_case(progress: Progress) -> Path:
    if (path := Path("case.yaml")).exists():
        progress.notify("using case.yaml")
        return path
    progress.notify("there is no case.yaml here; using the paper's first example, paper-1")
    return examples()["paper-1"]


def _files(stem: Path) -> tuple[Path, Path]:
    if stem.suffix.lower() in (".csv", ".png"):
        stem = stem.with_suffix("")
    return Path(f"{stem}.csv"), Path(f"{stem}.png")


def _say_study(study: Study) -> None:
    from wavebie.studies import tables

    terminal.say(study.title)
    if study.reference.size:
        terminal.say()
        terminal.say(f"{tables.caption(study)}:")
        terminal.say_table(tables.value_rows(study))
    terminal.say()
    terminal.say(f"Errors against {study.reference_name}, relative to the peak; L2 is absolute:")
    terminal.say_table(tables.error_rows(study))
    terminal.say()
    for line in tables.rate_lines(study):
        terminal.say(line)
