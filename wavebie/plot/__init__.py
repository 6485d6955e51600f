"""The figures of `wavebie plot`, `wavebie spectrum` and `wavebie convergence`, for Python.

Each function takes its command's options as keywords, and returns a Matplotlib figure; `movie`
returns a `Clip`. None writes a file: use `savefig` or `Clip.save`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wavebie.plot.analyses import convergence, decay, modes, spectrum
    from wavebie.plot.cases import geometry, material
    from wavebie.plot.clip import Clip
    from wavebie.plot.fields import density, gather, movie, polar, snapshot, traces

__all__ = [
    "Clip",
    "convergence",
    "decay",
    "density",
    "gather",
    "geometry",
    "material",
    "modes",
    "movie",
    "polar",
    "snapshot",
    "spectrum",
    "traces",
]

# The commands' options need `draw.limits`, and `--help` must not wait for Matplotlib.
_ON_FIRST_USE = {
    "analyses": ("convergence", "decay", "modes", "spectrum"),
    "cases": ("geometry", "material"),
    "clip": ("Clip",),
    "fields": ("density", "gather", "movie", "polar", "snapshot", "traces"),
}


def __getattr__(name: str) -> object:
    for module, names in _ON_FIRST_USE.items():
        if name in names:
            return getattr(import_module(f"wavebie.plot.{module}"), name)
    raise AttributeError(f"module 'wavebie.plot' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
