"""A command as the caller of a figure: it finds the input, guards the output, and sums up."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from wavebie.case.model import Case
from wavebie.cli import options, terminal
from wavebie.cli.progress import Progress
from wavebie.errors import InputError, WavebieError
from wavebie.plot.caller import Caller
from wavebie.plot.draw.limits import SUFFIXES
from wavebie.plot.draw.output.encoders import check_encoder
from wavebie.plot.draw.output.files import noting_missing_letters, save_figure
from wavebie.plot.fields import filmed
from wavebie.results.files import newest_result, replacing
from wavebie.solver.engine import Options


@dataclass
class Job(Caller):
    """`kind` goes into the name of the file, and `keywords` to the figure's function."""

    kind: str
    keywords: dict[str, Any]
    path: Path | None
    output: Path | None
    show: bool
    force: bool
    as_json: bool
    quiet: bool

    least_dpi = 0

    def __post_init__(self) -> None:
        suffixes = SUFFIXES["movie" if self.kind == "movie" else "figure"]
        if self.output and self.output.suffix.lower() not in suffixes:
            raise InputError(
                f"cannot draw to {self.output}: end the name in {' or '.join(suffixes)}"
            )
        if self.show:
            from wavebie.plot.draw.output.window import require_display  # pyplot is slow to import

            require_display()
        self._progress = Progress(self.quiet)
        self._options = Options(progress=self._progress.update, notify=self._progress.notify)
        self._source = self.path or newest_result(options.OUTPUTS)
        if self.path is None:
            self.remark(f"using {self._source}, the newest result in {options.OUTPUTS}/")
        shot = self.keywords.get("shot")
        self._facts: dict[str, Any] = {} if shot is None else {"shot": shot}
        stem = self._source.stem + f"-shot-{shot}" * (shot is not None)
        self._name = f"{stem}-{self.kind}{suffixes[0]}"
        self._warnings: list[str] = []
        self._writing = ExitStack()

    def draw(self, function: Callable[..., Figure]) -> None:
        """Call a function of `wavebie.plot`, and write its figure."""
        with self._writing:
            inspect.unwrap(function)(self, self._source, **self.keywords)

    def film(self) -> None:
        """Write the movie straight from its frames, without a `Clip`, which holds only a GIF."""
        fps = self.keywords.pop("fps")
        check_encoder(Path(self.output or self._name).suffix, fps)
        with self._writing, filmed(self, self._source, self._options, **self.keywords) as movie:
            self.warn(movie.save(self._temporary, fps, self._progress.update))
            self._finish()
            if self.show:
                movie.show(fps)

    def begin(self, case: Case | None = None) -> None:
        """Refuse an output that may not be written, before any time is spent on the figure."""
        folder = options.OUTPUTS if case and case.path else self._source.parent
        self.output = self.output or folder / self._name
        self.warn(case.notes if case else ())
        inputs = [self._source, *(case.input_files if case else ())]
        self._writing.enter_context(self._progress)
        self._writing.enter_context(noting_missing_letters(self._warnings))
        self._temporary = self._writing.enter_context(replacing(self.output, self.force, inputs))

    def record(self, **facts: Any) -> None:
        self._facts.update(facts)

    def remark(self, text: str) -> None:
        self._progress.notify(text)

    def warn(self, messages: Sequence[str], category: type[Warning] = Warning) -> None:
        self._warnings += messages

    def watching(self, progress: object) -> AbstractContextManager[Options]:
        return nullcontext(self._options)

    def deliver(
        self, figure: Figure, dpi: float | None, fault: WavebieError | None = None
    ) -> Figure:
        save_figure(figure, self._temporary, self.keywords["dpi"])
        self._finish()
        if self.show:
            from wavebie.plot.draw.output.window import show_figure

            show_figure(figure)
        if fault:
            raise fault
        return figure

    def _finish(self) -> None:
        """Put the file in its place, and print the warnings and its name."""
        self._writing.close()
        warnings = list(dict.fromkeys(self._warnings))
        terminal.warn(warnings)
        if self.as_json:
            files = {"input": str(self._source), "output": str(self.output)}
            terminal.say_json({"plot": self.kind, **files, **self._facts, "warnings": warnings})
        elif not self.quiet:
            terminal.say(self.output)
