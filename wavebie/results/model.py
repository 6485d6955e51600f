"""What a solve returns."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from wavebie.arrays import Complex, Real, Values
from wavebie.reprs import NotebookCard, ShortRepr
from wavebie.results.summary import result_repr

if TYPE_CHECKING:
    import xarray

NOTICEABLE = 1e-3
"""With no tolerance to miss, an error above this is still worth a warning."""

Field = Any
"""An `(S, ny, nx)` array: NumPy's, or an HDF5 dataset while its file is open."""


class Allocate(Protocol):
    """Makes room for the total and the scattered snapshots, which are then filled by slices."""

    def __call__(self, shape: tuple[int, ...], dtype: type = ..., /) -> tuple[Field, Field]: ...


@dataclass(frozen=True, eq=False, repr=False)
class Receivers(ShortRepr):
    """Traces: `points (R, 2)`, `time (T,)`, `total` and `scattered` `(T, R)`.

    Steady tones have `frequency` in place of `time`, and complex fields.
    """

    points: Real
    time: Real | None
    total: Values
    scattered: Values
    coefficients: Real | None = None
    """`(N + 1, R)`: the `u_n` of the scattered field; Laguerre method only."""
    frequency: Real | None = None

    @property
    def axis(self) -> tuple[str, Real]:
        """The name of the first dimension, and its values."""
        return _axis(self.time, self.frequency)


@dataclass(frozen=True, eq=False, repr=False)
class Snapshots(ShortRepr):
    """Fields `(S, ny, nx)` on a grid; NaN outside the region and on a point source.

    Steady tones have `frequency` in place of `time`, and complex fields.
    """

    time: Real | None
    x: Real
    y: Real
    total: Field
    scattered: Field
    frequency: Real | None = None

    @property
    def axis(self) -> tuple[str, Real]:
        """The name of the first dimension, and its values."""
        return _axis(self.time, self.frequency)


def _axis(time: Real | None, frequency: Real | None) -> tuple[str, Real]:
    if time is not None:
        return "time", time
    assert frequency is not None
    return "frequency", frequency


@dataclass(frozen=True, eq=False, repr=False)
class FarField(ShortRepr):
    """`scattered ~ pattern exp(iωr/c)/√r`, with `pattern (frequency, angle)` and degrees."""

    frequency: Real
    angle: Real
    pattern: Complex
    cross_section: Real
    """`(frequency,)`: the integral of `|pattern|²` over all directions."""
    total: Complex | None = None
    """`pattern`, plus that of the point sources themselves. Older results lack it."""


@dataclass(frozen=True, eq=False, repr=False)
class ToneErrors(ShortRepr):
    """The measured error at each frequency that has an output, relative to that one's peak."""

    frequency: Real
    estimate: Real
    scale: Real
    """The peak, so that `estimate * scale` bounds the error in the units of the field."""


@dataclass(frozen=True, eq=False, repr=False)
class CurveDensity(ShortRepr):
    """One curve's `nodes` and `normals` `(2M, 2)`, and its `density (modes, 2M)`."""

    name: str
    nodes: Real
    normals: Real
    density: Values
    check_density: Values
    """The density of the second solve, which measures the error; it has its own shape."""


@dataclass(frozen=True, eq=False, repr=False)
class Shots(ShortRepr):
    """The sources that fired in turn, and the error of each one's fields against their own peak."""

    position: Real
    """`(shots, 2)`; NaN for a plane wave."""
    direction: Real
    """`(shots,)`, in degrees; NaN for a point source."""
    error_estimate: Real

    def __len__(self) -> int:
        return len(self.direction)


@dataclass(frozen=True, eq=False)
class Result(NotebookCard):
    """The outputs of a case, how accurate they are, and the densities that give more of them.

    With `shots`, every field, density and error has a first axis for them.
    """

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
    far_field: FarField | None = None
    errors: ToneErrors | None = None
    """For steady tones. `error_estimate` is the largest of them."""
    shots: Shots | None = None
    """Where the sources fired in turn. `error_estimate` is that of the worst shot."""

    def shot(self, index: int) -> Result:
        """The ordinary result of one source, counted from 0. Its arrays are views of these."""
        from wavebie.results.shots import take_shot  # which imports this module

        return take_shot(self, index)

    @property
    def within_tolerance(self) -> bool:
        """False if there is a tolerance and the measured error exceeds it."""
        return self.tolerance is None or bool(self.error_estimate <= self.tolerance)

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

    def to_xarray(self) -> xarray.DataTree:
        """The outputs with named dimensions and coordinates, in the groups of a result file."""
        from wavebie.results.labelled import to_xarray  # which imports this module

        return to_xarray(self)

    def __repr__(self) -> str:
        return result_repr(self)
