"""What the boundary system, the solvers and the fields may ask of a region's Green function.

Points are measured from its `reference`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from wavebie.arrays import Complex, Index, Real, Values
from wavebie.linear.refinement import PackedForm
from wavebie.linear.skeleton import SkeletonForm
from wavebie.operators.functionals import Functionals
from wavebie.operators.layers import Layer
from wavebie.operators.modes import FrequencyModes, ModeBatch
from wavebie.operators.network_matrices import Calderon
from wavebie.operators.system import EdgeSystem, Region
from wavebie.physics.bump import Bump
from wavebie.physics.media import Medium
from wavebie.physics.sources import PlaneWave, PointSource
from wavebie.synthesis.transform import Transform

Disk = tuple[complex, float]
"""A centre and a radius."""


class Charge(NamedTuple):
    """A point source, with its `strength (modes, 1)` in the transform's diagonal basis."""

    position: complex
    strength: Complex


Excitation = Charge | PlaneWave | Bump


class Evaluation(NamedTuple):
    """A field is `(targets, diagonal modes)`; with `inverse (modes, times)`, `(targets, times)`."""

    transform: Transform
    inverse: Complex | None
    accuracy: float
    plain_depth: float | None
    """Targets this share of a curve's size away from it may get the plain trapezoid rule."""
    compiled: bool
    """Whether the work repays loading compiled loops."""
    curves: int
    """How many the scene has. Each takes a pass over the targets for every run of modes."""


class Potentials(Protocol):
    """The fields of an `Evaluation` in one run of its modes. A last axis for shots is kept."""

    def of_layer(self, layer: Layer, density: Values, targets: Complex, grounded: bool) -> Values:
        """At any distance. `density` is `(modes, coefficients)`; `grounded` is on a mirror."""

    def of_charge(self, charge: Charge, targets: Complex, reflected: bool) -> Values:
        """The direct field or, if the Green function `reflects`, the reflected one."""


class FarFieldSeries(Protocol):
    """The pattern of steady tones, as a series whose `coefficients` are `(terms, frequencies)`.

    Given `s`, a method includes what the Green function reflects of the point sources.
    """

    def of(self, field: Callable[[Complex], Complex], transform: Transform) -> Complex:
        """The coefficients of the layers' `field`, from absolute points to `(points, modes)`."""

    def pattern(self, coefficients: Complex, s: Complex, degrees: Real) -> Complex: ...

    def of_sources(self, sources: Sequence[PointSource], s: Complex, degrees: Real) -> Complex:
        """As `pattern`, for the direct field of these sources."""

    def peak(self, coefficients: Complex, s: Complex | None = None) -> Real: ...

    def cross_section(self, coefficients: Complex, s: Complex | None = None) -> Real: ...

    def over_ground(self, parity: int, images: Sequence[PointSource]) -> FarFieldSeries:
        """The same above a mirror through the centre, with the sources' `images` in it."""


class Green(ABC):
    """`G(x, y)`, the field at `x` of a unit point source at `y`, in one region."""

    symmetric = False
    """Whether `G(x, y) = G(y, x)`."""
    reflects = False
    """Whether a source has a reflected field besides its direct one."""
    packed: Callable[[EdgeSystem, FrequencyModes, int], PackedForm] | None = None
    """Lays a system out for the iterative solver, given as for `calderon`. It must be symmetric."""
    skeleton: SkeletonForm | None = None
    """For the hierarchical solver. The dense solver takes the place of one whose form is None."""

    def __init__(self, medium: Medium, reference: complex) -> None:
        self.medium, self.reference = medium, reference

    def wavenumbers(self, modes: FrequencyModes) -> Complex:
        """For each mode, the `k` with which `G` varies in the plane of the scene."""
        return self.medium.wavenumber(modes.s)

    def images(self, at: Functionals) -> list[tuple[int, Functionals]]:
        """The other places where `G` is singular, each with its sign: those of a mirror."""
        return []

    @property
    def image_count(self) -> int:
        return len(self.images(Functionals.at(np.empty(0, complex))))

    @abstractmethod
    def calderon(
        self, region: Region, band: ModeBatch, stencil_radius: int | None, keep: bool
    ) -> Calderon:
        """The matrices of a region's layers and their `region.green.images`, for a whole band.

        `band` is any of its batches. `stencil_radius` is that of the rule for the singularity, or
        None for Kress's. With `keep` there is room to hold much for each pair of nodes.
        """

    @abstractmethod
    def potentials(
        self, how: Evaluation, sources: Disk, targets: Complex
    ) -> Iterator[tuple[Index, slice, Potentials]]:
        """The targets that sources in a disk reach in time, a run of modes, and its potentials."""

    @abstractmethod
    def direct(self, source: Excitation, transform: Transform, at: Functionals) -> Values:
        """The functionals of a source's own field, `(modes, len(at))`."""

    def reflected(self, source: Excitation, transform: Transform, at: Functionals) -> Values:
        """The same for what the Green function sends back of it."""
        return np.zeros((len(transform.labels), len(at)))

    def incident(self, source: Excitation, transform: Transform, at: Functionals) -> Values:
        """Their sum, which the layers scatter."""
        values = self.direct(source, transform, at)
        return values + self.reflected(source, transform, at) if self.reflects else values

    @abstractmethod
    def far_field(self, walls: Disk, top: float, sources: Sequence[PointSource]) -> FarFieldSeries:
        """Of walls within a disk, whose centre is absolute, for `|s|` up to `top`."""
