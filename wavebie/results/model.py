"""What a solve returns."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from wavebie.arrays import Real, Values

NOTICEABLE = 1e-3
"""With no tolerance to miss, an error above this is still worth a warning."""

Field = Any
"""An `(S, ny, nx)` array: NumPy's, or an HDF5 dataset while its file is open."""

Allocate = Callable[[tuple[int, int, int]], tuple[Field, Field]]
"""Makes room for the total and the scattered snapshots, which are then filled by slices."""


@dataclass(frozen=True, eq=False)
class Receivers:
    """Traces: `points (R, 2)`, `time (T,)`, `total` and `scattered` `(T, R)`."""

    points: Real
    time: Real
    total: Real
    scattered: Real
    coefficients: Real | None = None
    """`(N + 1, R)`: the `u_n` of the scattered field; Laguerre method only."""


@dataclass(frozen=True, eq=False)
class Snapshots:
    """Fields `(S, ny, nx)` on a grid; NaN outside the region and on a point source."""

    time: Real
    x: Real
    y: Real
    total: Field
    scattered: Field


@dataclass(frozen=True, eq=False)
class CurveDensity:
    """One curve's `nodes` and `normals` `(2M, 2)`, and its `density (modes, 2M)`."""

    name: str
    nodes: Real
    normals: Real
    density: Values
    check_density: Values
    """The density of the second solve, which measures the error; it has its own shape."""


@dataclass(frozen=True, eq=False)
class Result:
    """The outputs of a case, how accurate they are, and the densities that give more of them."""

    title: str
    method: str
    case: str
    """YAML with every choice filled in."""
    error_estimate: float
    tolerance: float | None
    resolution: Mapping[str, Any]
    """What was used, for people and scripts; JSON data. See docs/result-format.md."""
    expansion: Mapping[str, Any]
    """What the solver needs to turn the densities back into a field; JSON data."""
    modes: Values
    """`(modes,)`: the complex frequencies `s_k`, or the Laguerre orders `n`."""
    curves: tuple[CurveDensity, ...]
    receivers: Receivers | None
    snapshots: Snapshots | None
    warnings: tuple[str, ...] = ()
    """What limited the accuracy and what to change, and other things to know."""
    unknowns: tuple[Values, Values] | None = None
    """`(modes, unknowns)` of the solve and of its check, for a scene of edges and regions."""

    @property
    def within_tolerance(self) -> bool:
        """False if there is a tolerance and the measured error exceeds it."""
        return self.tolerance is None or self.error_estimate <= self.tolerance

    @property
    def format_version(self) -> int:
        """The oldest format that can hold this result, and so the one that it is saved in."""
        return int(self.expansion.get("format", 1))

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write an HDF5 file, atomically. Only with `force` does it replace a foreign file."""
        # Imported here so that a solve that saves nothing does not load HDF5.
        from wavebie.results.hdf5 import ResultWriter

        with ResultWriter(path, force) as writer:
            writer.commit(self)
