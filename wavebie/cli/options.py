"""Options that several commands share."""

import os
from pathlib import Path
from typing import Any

import click

OUTPUTS = Path("outputs")
"""Where files go when no path is given."""

FILE = click.Path(path_type=Path, readable=False)
"""Unchecked, since whoever opens the file has the better message."""


class _Output(click.Path):
    """A file to write. `in_folder` names it if only a folder is given, which is else refused."""

    def __init__(self, in_folder: str | None = None) -> None:
        super().__init__(path_type=Path, readable=False)
        self.in_folder = in_folder

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value == "-":
            self.fail("wavebie writes only to files; give the name of one", param, ctx)
        # Path() drops the final slash, and the folder's name would become a file's.
        is_folder = str(value).endswith(("/", os.sep))
        if self.in_folder and (is_folder or os.path.isdir(value)):  # noqa: PTH112 (never raises)
            return Path(value, self.in_folder)
        if is_folder:
            self.fail(f"{value} is a folder; give the name of a file in it", param, ctx)
        return super().convert(value, param, ctx)


OUTPUT = _Output()
STEM = _Output(in_folder="convergence")


def _size(context: click.Context, parameter: click.Parameter, text: str | None) -> int | None:
    if text is None or context.resilient_parsing:
        return None
    from wavebie.runtime.memory import parse_size

    return parse_size(text)


settings = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change a key of the case. KEY may be dotted, and VALUE is YAML. May be repeated.",
)
workers = click.option(
    "--workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="Threads on this machine.  [default: one for each core]",
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Solve the frequencies on this Dask scheduler's workers."
)
max_memory = click.option(
    "--max-memory",
    metavar="SIZE",
    callback=_size,
    help="Memory that may be used, such as 4GB.  [default: most of what is free]",
)
shot = click.option(
    "--shot",
    type=click.IntRange(min=0),
    metavar="N",
    help="The shot to take, counted from 0, where the sources fired in turn.",
)
force = click.option(
    "--force", is_flag=True, help="Replace an input, or a file that wavebie did not write."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
quiet = click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
