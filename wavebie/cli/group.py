"""The `wavebie` command: finds its subcommands, and turns their failures into messages."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NoReturn

import click

from wavebie.cli import terminal
from wavebie.cli.stopping import stoppable
from wavebie.errors import WavebieError
from wavebie.version import __version__

# Each is the object of that name in the module of that name. In the order of first use.
COMMANDS = {
    "init": "Write a commented example case to start from.",
    "check": "Validate a case, and show what solving it would take.",
    "solve": "Solve a case, and write the result.",
    "plot": "Draw snapshots, traces, densities, geometry or a movie.",
    "evaluate": "Get new outputs from a result, with no new solve.",
    "export": "Write a result as CSV, WAV or XDMF.",
    "spectrum": "Give levels, losses, cross-sections or diffusion by frequency.",
    "modes": "Find the resonances of a scene, and their shapes.",
    "convergence": "Study how the error falls with the resolution.",
    "schema": "Print the JSON Schema of a case file, for editors.",
}
# What people type when they leave out the first word.
_WITHIN = {"sweep": "convergence"} | dict.fromkeys(
    ("snapshot", "traces", "density", "geometry", "movie", "decay", "polar"), "plot"
)
_KEYS_AS_OPTIONS = ("--tolerance", "--M", "--N", "--kappa", "--method", "--c")


class MainGroup(click.Group):
    """Imports only the command that runs, and handles errors and signals for all of them."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(import_module(f"wavebie.cli.{cmd_name}"), cmd_name)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in COMMANDS and not ctx.resilient_parsing:
            from difflib import get_close_matches

            if group := _WITHIN.get(args[0]):
                ctx.fail(f"No such command {args[0]!r}. Did you mean '{group} {args[0]}'?")
            for name in get_close_matches(args[0], COMMANDS, n=1):
                ctx.fail(f"No such command {args[0]!r}. Did you mean {name!r}?")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        # Searching the libraries' objects for garbage, as they load and again on exit, would be
        # a tenth of a short run.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
        return self.main(*args, **kwargs)

    def main(self, *args: Any, **kwargs: Any) -> Any:
        terminal.tolerate_encodings()
        with _plain_failures():
            return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        with stoppable(ctx):
            try:
                return super().invoke(ctx)
            except click.UsageError as error:
                safe = terminal.printable(_advised(error), lines=True)
                if safe == error.format_message():
                    raise
                raise click.UsageError(safe, error.ctx) from error


def _advised(error: click.UsageError) -> str:
    """Click's message, unless a key of the case was typed as an option."""
    if isinstance(error, click.NoSuchOption) and error.option_name in _KEYS_AS_OPTIONS:
        name, parameters = error.option_name, error.ctx.command.params if error.ctx else []
        if any("--set" in parameter.opts for parameter in parameters):
            return f"No such option {name!r}. Write --set {name[2:]}=VALUE."
    return error.format_message()


@contextmanager
def _plain_failures() -> Iterator[None]:
    try:
        yield
    except WavebieError as error:
        _fail(str(error), error.exit_status)
    except MemoryError:
        _fail("out of memory; set --max-memory to what is free, or ask for a smaller run", 1)
    except OSError as error:
        terminal.drop_unwritable_streams()
        where = f"{error.filename}: " if error.filename else ""
        _fail(f"{where}{error.strerror or error}", 1)


def _fail(message: str, status: int) -> NoReturn:
    terminal.tell(f"error: {message}")
    sys.exit(status)


@click.group(cls=MainGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="wavebie", message="%(prog)s %(version)s")
def main() -> None:
    """Simulate transient waves in the plane, to a stated tolerance.

    \b
    Example:
      wavebie init
      wavebie solve case.yaml
      wavebie plot snapshot

    Exit status: 0 done; 1 the run failed; 2 bad input; 3 the result was written, but it missed
    the tolerance.
    """
