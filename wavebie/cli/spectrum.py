"""`wavebie spectrum`."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wavebie.cli import options, terminal
from wavebie.cli.plot.parameters import bands_option, dpi_option, facing_option
from wavebie.errors import InputError
from wavebie.plot.draw.limits import SUFFIXES

if TYPE_CHECKING:
    from wavebie.analysis.far_spectra import FarSpectrum
    from wavebie.analysis.levels import Levels
    from wavebie.analysis.overlay import Overlay
    from wavebie.arrays import Real

_FORMS = (".csv", *SUFFIXES["figure"])


@click.command()
@click.argument("path", metavar="RESULT", type=options.FILE)
@click.option(
    "--quantity",
    type=click.Choice(["level", "cross-section", "diffusion"]),
    default="level",
    show_default=True,
    help="The level at the receivers, or the far field's cross-section or diffusion coefficient.",
)
@bands_option
@click.option(
    "--reference",
    type=options.FILE,
    metavar="RESULT",
    help="For levels, give the insertion loss: by how much they are below this result's. For "
    "diffusion, the flat plate to normalise by.",
)
@facing_option("90")
@click.option("--formula", metavar="TEXT", help="A formula in f, to set beside the spectrum.")
@click.option(
    "-o",
    "--output",
    type=options.OUTPUT,
    help=f"A {' or '.join(_FORMS)} file, in place of the table.",
)
@dpi_option("figure")
@options.shot
@options.force
@options.as_json
@options.quiet
def spectrum(
    path: Path,
    quantity: str,
    bands: int | None,
    reference: Path | None,
    facing: float | None,
    formula: str | None,
    output: Path | None,
    dpi: int,
    shot: int | None,
    force: bool,
    as_json: bool,
    quiet: bool,
) -> None:
    """Give the level at each receiver, in dB relative to the sources' free field.

    It takes steady tones, or traces in the band that their signal excited. Of a far field it
    gives the cross-section, or the diffusion coefficient of ISO 17497-2.

    \b
    Example:
      wavebie spectrum outputs/barrier.h5 --bands 3 --reference outputs/open.h5 -o loss.png
      wavebie spectrum outputs/rod.h5 --quantity cross-section --formula "4*f"
    """
    from wavebie.analysis.overlay import Overlay
    from wavebie.analysis.quantities import spectrum_of
    from wavebie.results.hdf5 import open_result
    from wavebie.results.shots import same_shot

    if output and output.suffix.lower() not in _FORMS:
        raise InputError(f"cannot write {output}: end the name in {' or '.join(_FORMS)}")
    overlay = None if formula is None else Overlay.of(formula)
    inputs = [each for each in (path, reference) if each]
    with ExitStack() as files:
        result, *other = same_shot([files.enter_context(open_result(p)) for p in inputs], shot)
        found = spectrum_of(result, *other, quantity=quantity, bands=bands, facing=facing)
    inherited = [*result.warnings, *(f"in the reference, {w}" for r in other for w in r.warnings)]
    warnings = [*inherited, *found.warnings]
    own = None if overlay is None else overlay.beside(found)
    if output:
        _write(found, overlay, output, dpi, force, inputs, warnings)
    terminal.warn(warnings)
    if as_json:
        facts = _facts(found) | ({} if own is None else {"formula": own})
        terminal.say_json({**facts, "warnings": warnings, "output": output and str(output)})
    elif not quiet and output:
        terminal.say(output)
    elif not quiet:
        _say_table(found, own)


def _facts(found: Levels | FarSpectrum) -> dict[str, Any]:
    facts = {name: value for name, value in vars(found).items() if name != "warnings"}
    if found.wavelength is None:
        del facts["wavelength"]
    if (transfer := facts.pop("transfer", None)) is not None:
        facts.update(real=transfer.real, imaginary=transfer.imag)
    return facts


def _say_table(found: Levels | FarSpectrum, formula: Real | None) -> None:
    from wavebie.analysis.levels import Levels

    cell: Callable[[float, float], str]
    if isinstance(found, Levels):
        names, values = [f"receiver {i}" for i in range(len(found.points))], found.level
        unit, cell = " in dB", _cell
    else:
        names, values = list(found.columns), found.value
        unit, cell = "", partial(_cell, digits=3) if "diffusion" in found.quantity else _wide_cell
    terminal.say(f"{found.title}: {found.quantity}{unit}, with its uncertainty")
    rows = zip(found.frequency, values.tolist(), found.uncertainty.tolist(), strict=True)
    table = [["frequency" if found.edges is None else "band", *names]]
    table += [[f"{f:.8g}", *map(cell, *row)] for f, *row in rows]
    if found.wavelength is not None:
        lengths = ["wavelength", *(f"{each:.8g}" for each in found.wavelength)]
        table = [[length, *row] for length, row in zip(lengths, table, strict=True)]
    if formula is not None:
        for row, text in zip(table, ["formula", *(f"{v:#.5g}" for v in formula)], strict=True):
            row.append(text)
    terminal.say_table(table)


def _cell(value: float, uncertainty: float, digits: int = 2) -> str:
    """To so many decimals. The uncertainty is rounded up, and covers the rounding of the value."""
    if not math.isfinite(value + uncertainty):
        return "unknown" if not math.isfinite(value) else f"{value:.{digits}f} +-  inf"
    bound = math.ceil(10**digits * (uncertainty + abs(value - round(value, digits)))) / 10**digits
    return f"{round(value, digits) + 0:.{digits}f} +- {bound:.{digits}f}"


def _wide_cell(value: float, uncertainty: float) -> str:
    """The same to seven digits, for a value of any size."""
    shown = f"{value:#.7g}"
    # Two digits round by at most 5%.
    return f"{shown} +- {1.05 * (uncertainty + abs(value - float(shown))):.1e}"


def _write(
    found: Levels | FarSpectrum,
    overlay: Overlay | None,
    output: Path,
    dpi: int,
    force: bool,
    inputs: list[Path],
    notes: list[str],
) -> None:
    from wavebie.analysis.tables import write_table
    from wavebie.results.files import replacing

    with replacing(output, force, inputs) as temporary:
        if output.suffix.lower() == ".csv":
            write_table(found, temporary, None if overlay is None else overlay.beside(found))
            return
        from wavebie.plot.draw.charts.spectra import spectrum_figure
        from wavebie.plot.draw.output.files import noting_missing_letters, save_figure

        with noting_missing_letters(notes):
            save_figure(spectrum_figure(found, overlay), temporary, dpi)
