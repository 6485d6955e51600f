"""Transient waves in the plane by boundary integral equations.

The names in `__all__` are the public API, and everything else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from wavebie.errors import (
    AccuracyWarning,
    CaseError,
    GeometryError,
    InputError,
    ResourceError,
    ResultFileError,
    SolveError,
    WavebieError,
)
from wavebie.reprs import NotebookCard
from wavebie.version import __version__

if TYPE_CHECKING:
    from wavebie import plot
    from wavebie.analysis.api import modes, spectrum
    from wavebie.api import evaluate, solve
    from wavebie.case.load import load_case
    from wavebie.case.model import Case
    from wavebie.results.hdf5 import load_result
    from wavebie.results.model import Result

__all__ = [
    "AccuracyWarning",
    "Case",
    "CaseError",
    "GeometryError",
    "InputError",
    "ResourceError",
    "Result",
    "ResultFileError",
    "SolveError",
    "WavebieError",
    "__version__",
    "evaluate",
    "load_case",
    "load_result",
    "modes",
    "plot",
    "solve",
    "spectrum",
]

# These need NumPy, which would make `wavebie --help` several times slower.
_ON_FIRST_USE = {
    "Case": "wavebie.case.model",
    "Result": "wavebie.results.model",
    "evaluate": "wavebie.api",
    "load_case": "wavebie.case.load",
    "load_result": "wavebie.results.hdf5",
    "modes": "wavebie.analysis.api",
    "solve": "wavebie.api",
    "spectrum": "wavebie.analysis.api",
}

# Matplotlib too is imported only when a notebook first shows a case or a result.
NotebookCard.render = lambda value: import_module("wavebie.plot.cards").card(value)


def __getattr__(name: str) -> object:
    if name == "plot":
        return import_module("wavebie.plot")
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module 'wavebie' has no attribute {name!r}")
    return getattr(import_module(_ON_FIRST_USE[name]), name)


def __dir__() -> list[str]:
    return __all__
