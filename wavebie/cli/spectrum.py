"""`wavebie spectrum`."""

from __future__ import annotations

import math
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from wavebie.cli import options, terminal
from wavebie.errors import InputError
from wavebie.plotting.limits import SUFFIXES

if TYPE_CHECKING:
    from wavebie.analysis.levels import Levels

_DPI = 200
_FORMS = (".csv", *SUFFIXES["figure"])


@click.command()
@click.argument("path", metavar="RESULT", type=options.FILE)
@click.option("--bands", type=click.Choice(["1", "3"]), help="Levels in octaves, or in thirds.")
@click.option(
    "--reference",
    type=options.FILE,
    metavar="RESULT",
    help="Give the insertion loss: by how much the level is below this result's.",
)
@click.option(
    "-o",
    "--output",
    type=options.OUTPUT,
    help=f"A {' or '.join(_FORMS)} file, in place of the table.",
)
@options.shot
@options.force
@options.as_json
@options.quiet
def spectrum(
    path: Path,
    bands: str | None,
    reference: Path | None,
    output: Path | None,
    shot: int | None,
    force: bool,
    as_json: bool,
    quiet: bool,
) -> None:
    """Give the level at each receiver, in dB relative to the sources' free field.

    It takes steady tones, or traces in the band that their signal excited.

    \b
    Example:
      wavebie spectrum outputs/barrier.h5 --bands 3 --reference outputs/open.h5 -o loss.png
    """
    from wavebie.analysis.levels import levels
    from wavebie.results.hdf5 import open_result
    from wavebie.results.shots import same_shot

    if output and output.suffix.lower() not in _FORMS:
        raise InputError(f"cannot write {output}: end the name in {' or '.join(_FORMS)}")
    inputs = [each for each in (path, reference) if each]
    with ExitStack() as files:
        result, *other = same_shot([files.enter_context(open_result(p)) for p in inputs], shot)
        found = levels(result, int(bands) if bands else None, *other)
    inherited = [*result.warnings, *(f"in the reference, {w}" for r in other for w in r.warnings)]
    warnings = [*inherited, *found.warnings]
    if output:
        _write(found, output, force, inputs, warnings)
    terminal.warn(warnings)
    if as_json:
        names = "title quantity points frequency edges level uncertainty"
        facts = {name: getattr(found, name) for name in names.split()}
        if found.transfer is not None:
            facts.update(real=found.transfer.real, imaginary=found.transfer.imag)
        terminal.say_json({**facts, "warnings": warnings, "output": output and str(output)})
    elif not quiet and output:
        terminal.say(output)
    elif not quiet:
        terminal.say(f"{found.title}: {found.quantity} in dB, with its uncertainty")
        head = [
            "band" if bands else "frequency",
            *(f"receiver {i}" for i in range(len(found.points))),
        ]
        rows = zip(found.frequency, found.level.tolist(), found.uncertainty.tolist(), strict=True)
        terminal.say_table([head, *([f"{f:.8g}", *map(_cell, *row)] for f, *row in rows)])


def _cell(level: float, uncertainty: float) -> str:
    """To hundredths. The uncertainty is rounded up, and covers the rounding of the level."""
    if not math.isfinite(level + uncertainty):
        return "unknown" if not math.isfinite(level) else f"{level:.2f} +-  inf"
    bound = math.ceil(100 * (uncertainty + abs(level - round(level, 2)))) / 100
    return f"{round(level, 2) + 0:.2f} +- {bound:.2f}"


def _write(found: Levels, output: Path, force: bool, inputs: list[Path], notes: list[str]) -> None:
    from wavebie.analysis.levels import write_levels
    from wavebie.results.files import replacing

    with replacing(output, force, inputs) as temporary:
        if output.suffix.lower() == ".csv":
            write_levels(found, temporary)
            return
        from wavebie.plotting.levels import levels_figure
        from wavebie.plotting.output import noting_missing_letters, save_figure

        with noting_missing_letters(notes):
            save_figure(levels_figure(found), temporary, _DPI)
