"""`wavebie modes`."""

import sys
from dataclasses import asdict
from pathlib import Path

import click

from wavebie.cli import options, terminal
from wavebie.cli.progress import Progress
from wavebie.cli.summary import MISSED_TOLERANCE


@click.command()
@click.argument("path", metavar="CASE", type=options.FILE)
@click.option(
    "--from",
    "low",
    type=float,
    default=0.0,
    metavar="F",
    help="The lowest frequency.  [default: 0]",
)
@click.option("--to", "high", type=float, required=True, metavar="F", help="The highest frequency.")
@click.option(
    "--min-q",
    type=float,
    metavar="Q",
    help="The least Q that is searched for.  [default: 5, or more for a large scene]",
)
@click.option(
    "-o", "--output", type=options.OUTPUT, help="The file.  [default: outputs/<case>-modes.h5]"
)
@click.option("--no-shapes", is_flag=True, help="Store the list alone, which is quicker.")
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Begin no further search that would end after this.  [default: about 80]",
)
@options.settings
@options.max_memory
@options.force
@options.as_json
@options.quiet
def modes(
    path: Path,
    low: float,
    high: float,
    min_q: float | None,
    output: Path | None,
    no_shapes: bool,
    time_limit: float | None,
    settings: tuple[str, ...],
    max_memory: int | None,
    force: bool,
    as_json: bool,
    quiet: bool,
) -> None:
    """Find every resonance in a range of frequencies, and store the mode shapes.

    Frequencies are in cycles per unit time. The case needs no source.

    \b
    Example:
      wavebie modes case.yaml --from 0.2 --to 1 --min-q 20
    """
    from wavebie.analysis.modes.mode_files import checked_name, write_modes
    from wavebie.analysis.modes.resonances import find_modes
    from wavebie.case.load import load_case
    from wavebie.results.files import replacing

    case = load_case(path, settings, driven=False)
    output = checked_name(output or options.OUTPUTS / f"{path.stem}-modes.h5")
    with Progress(quiet) as progress, replacing(output, force, case.input_files) as temporary:
        found = find_modes(
            case, low, high, min_q, not no_shapes, max_memory, progress.update, time_limit
        )
        write_modes(found, temporary)
    terminal.warn(found.warnings)
    if as_json:
        names = "title range min_q complete tolerance within_tolerance unknowns warnings"
        facts = {name: getattr(found, name) for name in names.split()}
        terminal.say_json({**facts, "modes": list(map(asdict, found.modes)), "output": str(output)})
    elif not quiet:
        depth = "" if found.min_q is None else f", with Q from {found.min_q:g}"
        terminal.say_facts(
            {
                "case": found.title,
                "searched": f"frequencies {found.range[0]:g} to {found.range[1]:g}{depth}",
                "modes": f"{sum(m.multiplicity for m in found.modes)}, counting multiplicity",
                "result": output,
            }
        )
        rows = [
            [
                str(number),
                f"{m.frequency:#.11g}",
                f"{m.decay:.9g}",
                f"{m.Q:.6g}",
                str(m.multiplicity),
                f"{m.error_estimate:.1e}",
            ]
            for number, m in enumerate(found.modes, start=1)
        ]
        if rows:
            terminal.say_table(
                [["mode", "frequency", "decay", "Q", "multiplicity", "error"], *rows]
            )
    if not found.within_tolerance:
        sys.exit(MISSED_TOLERANCE)
