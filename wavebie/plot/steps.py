"""The steps that every plot from Python takes."""

import inspect
import os
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

from matplotlib.figure import Figure

from wavebie.errors import AccuracyWarning, InputError
from wavebie.plot.arguments import between
from wavebie.plotting.inline import InlineFigure
from wavebie.plotting.limits import DPI
from wavebie.results.files import PathLike
from wavebie.results.hdf5 import open_result
from wavebie.results.model import Result

_P = ParamSpec("_P")
_T = TypeVar("_T")


def with_keywords(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Have its errors name its keywords. The code below it names the flags of the commands."""
    names = "|".join(inspect.signature(function).parameters)
    flags = re.compile(rf"(?<!\S)--({names})(?![\w-])")

    @wraps(function)
    def reworded(*arguments: _P.args, **keywords: _P.kwargs) -> _T:
        try:
            return function(*arguments, **keywords)
        except InputError as error:
            error.args = (flags.sub(r"`\1`", str(error)),)
            raise

    return reworded


def path_of(source: object, wanted: str) -> Path:
    """`wanted` says what else the source could have been."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"this plot needs {wanted}, not a {type(source).__name__}")
    return Path(source)


@contextmanager
def opened(
    source: Result | PathLike, shot: int | None = None, is_reference: bool = False
) -> Iterator[Result]:
    """A result to draw. That of a file repeats its warnings, since no solve has just given them.

    A reference that has no shots ignores the choice of one, and its warnings say whose they are.
    """

    def chosen(result: Result) -> Result:
        return result if shot is None or (is_reference and not result.shots) else result.shot(shot)

    if isinstance(source, Result):
        yield chosen(source)
        return
    wanted = "a Result from `wavebie.solve`, or the path of a result file"
    with open_result(path_of(source, wanted)) as stored:
        result = chosen(stored)
        warn(["in the reference, " * is_reference + each for each in result.warnings])
        yield result


def warn(messages: Sequence[str], category: type[Warning] = AccuracyWarning) -> None:
    """One warning for all the messages, if there are any, at the user's line."""
    if not messages:
        return
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("wavebie.", "contextlib")):
        level, frame = level + 1, frame.f_back
    warnings.warn("\n".join(messages), category, stacklevel=level)


def checked_dpi(dpi: float | None) -> float | None:
    return None if dpi is None else between("dpi", dpi, *DPI)


def delivered(figure: Figure, dpi: float | None) -> Figure:
    """The figure, ready for a notebook."""
    if dpi := checked_dpi(dpi):
        figure.set_dpi(dpi)
    return InlineFigure.adopt(figure)
