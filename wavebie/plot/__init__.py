"""The figures of `wavebie plot`, `wavebie spectrum` and `wavebie convergence`, for Python.

Each function takes its command's options as keywords, and returns a Matplotlib figure; `movie`
returns a `Clip`. None writes a file: use `savefig` or `Clip.save`.
"""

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
