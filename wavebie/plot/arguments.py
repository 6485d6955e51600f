"""Checks of arguments from Python, which click makes for the commands."""

import math
import os
import reprlib
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from wavebie.errors import InputError
from wavebie.plot.draw.limits import DPI

Numbers = float | Iterable[float] | None
"""One number or several."""


def numbers(name: str, given: Numbers, count: int | None = None) -> list[float]:
    """Finite numbers, and exactly `count` of them if that is set. None gives an empty list."""
    values = _listed(given)
    if not all(map(_is_finite, values)) or (given is not None and count not in (None, len(values))):
        _refuse(name, f"{count} finite numbers" if count else "a finite number or several", given)
    return [float(value) for value in values]


def wholes(name: str, given: Numbers, least: int) -> list[int]:
    return [whole(name, value, least) for value in _listed(given)]


def whole(name: str, given: Any, least: int, most: float = math.inf) -> int:
    if not (_is_finite(given) and isinstance(given, Integral) and least <= int(given) <= most):
        _refuse(name, f"a whole number from {least}" + f" to {most}" * (most < math.inf), given)
    return int(given)


def between(name: str, given: Any, least: float, most: float) -> float:
    if not (_is_finite(given) and least <= given <= most):
        _refuse(name, f"a number from {least} to {most}", given)
    return float(given)


def positive(name: str, given: Any) -> float | None:
    """None stays None."""
    if given is not None and not (_is_finite(given) and given > 0):
        _refuse(name, "a finite number above 0", given)
    return None if given is None else float(given)


def choice(name: str, given: Any, choices: Sequence[Any]) -> Any:
    """A word may be in either case, as in a command."""
    value = given.lower() if isinstance(given, str) else given
    if not (isinstance(value, str | Integral) and value in choices):
        _refuse(name, " or ".join(map(repr, choices)), given)
    return value


def checked_dpi(dpi: float | None) -> float | None:
    return None if dpi is None else between("dpi", dpi, *DPI)


def path_of(source: object, wanted: str) -> Path:
    """`wanted` says what else the source could have been."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"this plot needs {wanted}, not a {type(source).__name__}")
    return Path(source)


def _listed(given: Any) -> list[Any]:
    if hasattr(given, "__array__"):
        given = np.asarray(given).tolist()
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _is_finite(value: Any) -> bool:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and abs(value) < 1e100


def _refuse(name: str, wanted: str, given: object) -> NoReturn:
    raise InputError(f"{name} must be {wanted}, not {reprlib.repr(given)}")
