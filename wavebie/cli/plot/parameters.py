"""The argument and the options that plots share."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from wavebie.cli import options
from wavebie.plot.draw.limits import DPI, FIELDS, SUFFIXES

if TYPE_CHECKING:
    from wavebie.cli.plot.job import Job


def job_for(kind: str, given: dict[str, Any]) -> Job:
    """The options that `common` adds are the job's, and the others are the figure's keywords."""
    from wavebie.cli.plot.job import Job  # which loads Matplotlib, so `--help` must not

    own = [given.pop(name) for name in ("path", "output", "show", "force", "as_json", "quiet")]
    return Job(kind, given, *own)


def common(form: str, argument: str = "[RESULT]") -> Callable[[Any], Any]:
    """The argument and options of every plot."""
    output = f"A {' or '.join(SUFFIXES[form])} file.  [default: beside the result]"
    decorators = [
        click.argument("path", metavar=argument, type=options.FILE, required=False),
        click.option("-o", "--output", type=options.OUTPUT, help=output),
        dpi_option(form),
        click.option("--show", is_flag=True, help="Also open a window."),
        options.force,
        options.as_json,
        options.quiet,
    ]

    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def dpi_option(form: str) -> Callable[[Any], Any]:
    return click.option(
        "--dpi",
        type=click.IntRange(*DPI),
        default=100 if form == "movie" else 200,
        show_default=True,
        metavar="N",
        help="Pixels an inch.",
    )


def finite(_: click.Context, parameter: click.Parameter, value: Any) -> Any:
    """A callback that refuses NaN and infinity, which pass as floats."""
    numbers = value if isinstance(value, tuple) else [value or 0]
    if not all(abs(number) < 1e100 for number in numbers):
        raise click.BadParameter("give a finite number")
    return value


def number_list(context: click.Context, parameter: click.Parameter, texts: tuple[str, ...]) -> Any:
    """A callback for an option that is repeated, or has several numbers between commas."""
    option = parameter.opts[0]
    for text in texts:
        if re.fullmatch(r"-?\d+,\d+", text):
            first, second = text.split(",")
            raise click.BadParameter(
                f"{text!r} may be one {option[2:]} or two; write {first}.{second}, or "
                f"{option} {first} {option} {second}"
            )
    try:
        numbers = tuple(float(part) for text in texts for part in text.split(","))
    except ValueError:
        raise click.BadParameter("give numbers, as in 3.5 or 1.0,2.5") from None
    return finite(context, parameter, numbers)


def facing_option(default: str) -> Callable[[Any], Any]:
    return click.option(
        "--facing",
        type=click.FloatRange(-360, 360),
        callback=finite,
        metavar="DEGREES",
        help=f"The middle of the half plane into which a surface reflects.  [default: {default}]",
    )


bands_option = click.option(
    "--bands",
    type=click.Choice(["1", "3"]),
    callback=lambda _context, _parameter, text: text and int(text),
    help="In octaves, or in thirds.",
)
frequencies_option = click.option(
    "--frequency",
    multiple=True,
    callback=number_list,
    metavar="F",
    help="A steady tone to draw; or several, as in 125.0,250.0.  [default: a few]",
)
field_option = click.option(
    "--field",
    type=click.Choice(FIELDS, case_sensitive=False),
    default="total",
    show_default=True,
    help="The field to draw.",
)
limit_option = click.option(
    "--limit",
    type=click.FloatRange(0, min_open=True),
    callback=finite,
    metavar="U",
    help="Let the scale run from -U to U.",
)
