"""The ground as a mirror in any Green function: `G(x, y) ± G(x, image of y)`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Complex, Index, Values
from wavebie.errors import CaseError
from wavebie.green.protocol import (
    Charge,
    Disk,
    Evaluation,
    Excitation,
    FarFieldSeries,
    Green,
    Potentials,
)
from wavebie.operators.functionals import Functionals
from wavebie.operators.layers import Layer
from wavebie.operators.media import Absorption
from wavebie.operators.modes import FrequencyModes, ModeBatch
from wavebie.operators.network_matrices import Calderon
from wavebie.operators.system import Region
from wavebie.physics.boundary import Condition
from wavebie.physics.media import Medium
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave, PointSource
from wavebie.synthesis.transform import Transform


class MirroredGreen(Green):
    """`free` with an image of this `parity` in the line at the absolute height `level`.

    `free` must not change if both its points are mirrored, so that the image of `x` can stand in
    for that of `y`. Plane waves are reflected by the ground's own `condition`.
    """

    reflects = True

    def __init__(self, free: Green, level: float, parity: int, condition: Condition) -> None:
        super().__init__(free.medium, free.reference)
        self._free, self._level, self._parity, self._condition = free, level, parity, condition
        self._height = level - free.reference.imag
        self.symmetric, self.packed = free.symmetric, free.packed

    def wavenumbers(self, modes: FrequencyModes) -> Complex:
        return self._free.wavenumbers(modes)

    def images(self, at: Functionals) -> list[tuple[int, Functionals]]:
        return [(self._parity, at.mirrored(self._height))]

    def calderon(
        self, region: Region, band: ModeBatch, stencil_radius: int | None, keep: bool
    ) -> Calderon:
        return self._free.calderon(region, band, stencil_radius, keep)

    def potentials(
        self, how: Evaluation, sources: Disk, targets: Complex
    ) -> Iterator[tuple[Index, slice, Potentials]]:
        for within, run, free in self._free.potentials(how, sources, targets):
            yield within, run, _WithImages(free, self._height, self._parity)

    def direct(self, source: Excitation, transform: Transform, at: Functionals) -> Values:
        return self._free.direct(source, transform, at)

    def reflected(self, source: Excitation, transform: Transform, at: Functionals) -> Values:
        image = self._free.direct(source, transform, at.mirrored(self._height))
        if not isinstance(source, PlaneWave):
            return self._parity * image
        # The Laguerre method takes only admittances for which the coefficient is a constant.
        s = transform.labels if np.iscomplexobj(transform.labels) else np.ones(1)
        return reflection_coefficient(self._condition, self.medium, source, s)[:, None] * image

    def far_field(self, walls: Disk, top: float, sources: Sequence[PointSource]) -> FarFieldSeries:
        images = [
            replace(
                each,
                position=each.position.conjugate() + 2j * self._level,
                amplitude=self._parity * each.amplitude,
            )
            for each in sources
        ]
        return self._free.far_field(walls, top, ()).over_ground(self._parity, images)


class _WithImages(NamedTuple):
    """The `Potentials` of a `MirroredGreen`."""

    free: Potentials
    height: float
    parity: int

    def of_layer(self, layer: Layer, density: Values, targets: Complex, grounded: bool) -> Values:
        if grounded:  # the layer is its own image
            return 2 * self.free.of_layer(layer, density, targets, False)
        # One call for both, since it sets the layer's panels up anew.
        both = np.concatenate([targets, targets.conj() + 2j * self.height])
        own, image = np.split(self.free.of_layer(layer, density, both, False), 2)
        return own + self.parity * image

    def of_charge(self, charge: Charge, targets: Complex, reflected: bool) -> Values:
        if reflected:
            place = charge.position.conjugate() + 2j * self.height
            charge = Charge(place, self.parity * charge.strength)
        return self.free.of_charge(charge, targets, False)


def parity(problem: Problem) -> int:
    """-1 for a soft mirror and 1 for a hard one.

    A soft patch with data needs the hard one. So does a source on the ground, which its image in a
    soft one would cancel.
    """
    ground = problem.ground
    assert ground is not None
    patches = (patch.condition for patch in ground.patches)
    driven = any(each.kind == "dirichlet" and each.data for each in patches)
    soft = ground.condition.kind == "dirichlet"
    return -1 if soft and not driven and not problem.has_source_on_ground else 1


def reflection_coefficient(
    condition: Condition, medium: Medium, wave: PlaneWave, s: Values
) -> Values:
    """`(k sin θ - κ) / (k sin θ + κ)` for the ground's own condition, at grazing angle `θ`."""
    sine = -wave.heading.imag
    if sine < -1e-12:
        raise CaseError(
            f"a plane wave at {wave.direction:g} degrees would come up through the ground; give a "
            "direction from -180 to 0"
        )
    if not condition.admittance:
        return np.full(s.shape, -1.0 if condition.kind == "dirichlet" else 1.0)
    normal = medium.wavenumber(s) * sine
    kappa = Absorption(condition.admittance, medium.c).at(s)
    return (normal - kappa) / (normal + kappa)
