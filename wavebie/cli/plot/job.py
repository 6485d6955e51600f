"""The steps that every plot takes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wavebie.cli import options, terminal
from wavebie.cli.progress import Progress
from wavebie.errors import InputError
from wavebie.plotting.limits import SUFFIXES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from wavebie.plotting.frames import Frames
    from wavebie.results.model import Result
    from wavebie.solver.engine import Options


@dataclass
class Job:
    """What all plots share: finding the input, guarding the output, and the summary."""

    kind: str
    path: Path | None
    output: Path | None
    dpi: int
    show: bool
    force: bool
    as_json: bool
    quiet: bool
    shot: int | None = None
    facts: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        from wavebie.results.files import newest_result

        self.suffixes = SUFFIXES["movie" if self.kind == "movie" else "figure"]
        if self.output and self.output.suffix.lower() not in self.suffixes:
            raise InputError(
                f"cannot draw to {self.output}: end the name in {' or '.join(self.suffixes)}"
            )
        if self.show:
            from wavebie.plotting.window import require_display

            require_display()
        self.progress = Progress(self.quiet)
        self.source = self.path or newest_result(options.OUTPUTS)
        if self.path is None:
            self.progress.notify(f"using {self.source}, the newest result in {options.OUTPUTS}/")

    @property
    def solver_options(self) -> Options:
        from wavebie.solver.engine import Options

        return Options(progress=self.progress.update, notify=self.progress.notify)

    @contextmanager
    def writing(self, folder: Path, inputs: Sequence[Path] = ()) -> Iterator[Path]:
        """A path to draw to. When the block ends the file is delivered, and its name printed."""
        from wavebie.plotting.output import noting_missing_letters
        from wavebie.results.files import replacing

        stem = self.source.stem + f"-shot-{self.shot}" * (self.shot is not None)
        output = self.output or folder / f"{stem}-{self.kind}{self.suffixes[0]}"
        with (
            self.progress,
            noting_missing_letters(self.warnings),
            replacing(output, self.force, [self.source, *inputs]) as temporary,
        ):
            yield temporary
        warnings = list(dict.fromkeys(self.warnings))
        terminal.warn(warnings)
        if self.as_json:
            files = {"input": str(self.source), "output": str(output)}
            terminal.say_json({"plot": self.kind, **files, **self.facts, "warnings": warnings})
        elif not self.quiet:
            terminal.say(output)

    @contextmanager
    def reading(self, all_shots: bool = False) -> Iterator[Result]:
        """The result, or the chosen shot of it. With `all_shots` none has to be chosen."""
        from wavebie.results.hdf5 import open_result
        from wavebie.results.shots import one_shot

        if self.shot is not None:
            self.facts["shot"] = self.shot
        with open_result(self.source) as result:
            yield result if all_shots and self.shot is None else one_shot(result, self.shot)

    def draw(self, make: Callable[[Result], Figure], all_shots: bool = False) -> None:
        """Make a figure of the result, save it, and show it if asked."""
        from wavebie.plotting.output import save_figure

        with self.reading(all_shots) as result, self.writing(self.source.parent) as temporary:
            self.warnings += result.warnings
            figure = make(result)
            save_figure(figure, temporary, self.dpi)
        self.display(figure)

    def display(self, figure: Figure) -> None:
        """Open a window, if one was asked for."""
        if self.show:
            from wavebie.plotting.window import show_figure

            show_figure(figure)

    def record(self, frames: Frames) -> None:
        """Add to the summary where the frames came from, and how far they can be trusted."""
        self.facts.update(frames.facts)
        self.warnings += frames.warnings
