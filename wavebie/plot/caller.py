"""Who asked for a figure: a program in Python, or a command.

Each public function is written once, with a `Caller` as its first argument. `public` fills that in
for Python. A command calls the function's `__wrapped__` with its own subclass, `cli.plot.job.Job`.
"""

import inspect
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from matplotlib.figure import Figure

from wavebie.case.model import Case
from wavebie.errors import AccuracyWarning, InputError, WavebieError
from wavebie.plot.arguments import checked_dpi, path_of
from wavebie.plot.draw.output.inline import InlineFigure
from wavebie.results.files import PathLike
from wavebie.results.hdf5 import open_result
from wavebie.results.model import Result
from wavebie.results.shots import one_shot
from wavebie.solver.engine import Options
from wavebie.solver.watching import Progress, Watching

_P = ParamSpec("_P")
_T = TypeVar("_T")


class Caller:
    """A program in Python: it gets Python's warnings, and a figure that a notebook can show."""

    least_dpi: float = 200
    """A field is drawn at least this finely, since the figure may later be saved for print."""

    def begin(self, case: Case | None = None) -> None:
        """The input has been read, and drawing begins. `case` is given if that is what is drawn."""

    def record(self, **facts: Any) -> None:
        """What was drawn, for a command's summary."""

    def remark(self, text: str) -> None:
        """A hint on a command's flags."""

    def warn(self, messages: Sequence[str], category: type[Warning] = AccuracyWarning) -> None:
        """One warning for all the messages, if there are any, at the user's line."""
        if not messages:
            return
        level, frame = 1, inspect.currentframe()
        while frame and frame.f_globals.get("__name__", "").startswith(("wavebie.", "contextlib")):
            level, frame = level + 1, frame.f_back
        warnings.warn("\n".join(messages), category, stacklevel=level)

    def watching(self, progress: Progress) -> AbstractContextManager[Options]:
        """The options with which to evaluate fields."""
        return Watching(progress)

    def deliver(
        self, figure: Figure, dpi: float | None, fault: WavebieError | None = None
    ) -> Figure:
        """The finished figure, and the fault of the scene that it shows, if there is one."""
        if dpi := checked_dpi(dpi):
            figure.set_dpi(dpi)
        self.warn([str(fault)] if fault else [], UserWarning)
        return InlineFigure.adopt(figure)

    @contextmanager
    def opened(
        self, source: Result | PathLike, shot: int | None, all_shots: bool = False
    ) -> Iterator[Result]:
        """The result to draw, or its chosen shot. With `all_shots` none has to be chosen."""
        with _reading(source) as whole:
            result = whole if all_shots and shot is None else one_shot(whole, shot)
            self.begin()
            if whole is not source:  # those of a result in memory were given by its solve
                self.warn(result.warnings)
            yield result

    @contextmanager
    def reference(
        self, source: Result | PathLike | None, shot: int | None
    ) -> Iterator[Result | None]:
        """A result to compare with. One that has no shots ignores the choice of one."""
        if source is None:
            yield None
            return
        with _reading(source) as whole:
            result = one_shot(whole, shot) if whole.shots else whole
            if whole is not source:
                self.warn([f"in the reference, {each}" for each in result.warnings])
            yield result


def _reading(source: Result | PathLike) -> AbstractContextManager[Result]:
    if isinstance(source, Result):
        return nullcontext(source)
    wanted = "a Result from `wavebie.solve`, or the path of a result file"
    return open_result(path_of(source, wanted))


@contextmanager
def naming_keywords(*keywords: str) -> Iterator[None]:
    """Have errors in the block call these options by their keywords, not by the commands' flags."""
    try:
        yield
    except InputError as error:
        error.name_keywords(keywords)
        raise


def public(function: Callable[Concatenate[Caller, _P], _T]) -> Callable[_P, _T]:
    """The function as Python programs see it, without its first argument."""
    signature = inspect.signature(function)

    @wraps(function)
    def from_python(*arguments: _P.args, **keywords: _P.kwargs) -> _T:
        with naming_keywords(*signature.parameters):
            return function(Caller(), *arguments, **keywords)

    _, *parameters = signature.parameters.values()
    vars(from_python)["__signature__"] = signature.replace(parameters=parameters)
    return from_python
