"""The scattered field of solved densities, at any points, by mode or in time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from wavebie.arrays import Complex, Values
from wavebie.geometry.approach import approach
from wavebie.geometry.network import OUTER, Network
from wavebie.kernels.table import Table
from wavebie.methods.free_fields import reflected_trace, tables_in
from wavebie.methods.right_hand_side import emitted
from wavebie.methods.transform import Transform
from wavebie.operators.couplings import Functionals
from wavebie.operators.potentials import layer_potential
from wavebie.operators.sums import direct_sum
from wavebie.operators.system import EdgeSystem, Region
from wavebie.operators.walls import Wall
from wavebie.physics.media import Medium
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave

_VALUES = 1 << 20  # in one temporary array

Potential = Callable[[Complex, slice, Table, Complex | None], Values]
"""From targets, a run of modes, their table and their rows of `inverse`, to a `direct_sum`."""


class Field(ABC):
    """The potentials of `unknowns (modes, size)`, integrated to `accuracy`."""

    def __init__(
        self, problem: Problem, transform: Transform, unknowns: Values, accuracy: float
    ) -> None:
        self._problem, self._transform, self._accuracy = problem, transform, accuracy
        self.diagonal = transform.to_diagonal(unknowns)
        self._kept: dict[Medium, Table] = {}

    @abstractmethod
    def __call__(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        """The scattered field `(points, diagonal modes)`; with `inverse`, `(points, times)`.

        For `plain_depth`, which only separate walls heed, see `layer_potential`.
        """

    def _zeros(self, count: int, inverse: Complex | None) -> Values:
        if inverse is None:
            return np.zeros((count, len(self.diagonal)), complex)
        return np.zeros((count, inverse.shape[1]))

    def _radiated(
        self,
        potential: Potential,
        medium: Medium,
        disk: tuple[complex, float],
        targets: Complex,
        inverse: Complex | None,
    ) -> Values:
        """A potential whose sources are in a disk, at the targets that it reaches in time."""
        out, (centre, radius) = self._zeros(len(targets), inverse), disk
        distance = abs(targets - centre)
        within = np.flatnonzero(distance < self._transform.horizon(medium.c) + radius)
        for run, table in (
            self._tables(medium, distance[within].max() + radius) if len(within) else ()
        ):
            part = None if inverse is None else inverse[run]
            columns = run if part is None else slice(None)
            out[within, columns] += potential(targets[within], run, table, part)
        return out

    def _tables(self, medium: Medium, reach: float) -> Iterator[tuple[slice, Table]]:
        """A table that holds all modes is kept for the next call."""
        for run, table in tables_in(medium, self._transform, reach):
            whole = len(self.diagonal[run]) == len(self.diagonal)
            yield run, self._kept.setdefault(medium, table) if whole else table


class WallField(Field):
    """Of the layers on separate walls."""

    def __init__(
        self,
        problem: Problem,
        walls: Sequence[Wall],
        transform: Transform,
        unknowns: Values,
        accuracy: float,
    ) -> None:
        super().__init__(problem, transform, unknowns, accuracy)
        ends = np.cumsum([wall.grid.count for wall in walls])
        self._layers = list(zip(walls, np.split(self.diagonal, ends[:-1], axis=1), strict=True))

    def __call__(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        def potential(targets: Complex, run: slice, table: Table, part: Complex | None) -> Values:
            return sum(  # type: ignore[return-value]
                layer_potential(wall, each[run], targets, table, self._accuracy, part, plain_depth)
                for wall, each in self._layers
            )

        scene, medium = self._problem.scene, self._problem.media[OUTER]
        disk = sum(scene.box) / 2 - scene.reference, scene.size
        return self._radiated(potential, medium, disk, points - scene.reference, inverse)


class EdgeField(Field):
    """In each region, of its own layers and of its sources' reflections in the ground.

    It is zero inside a solid, and the mean of the faces on a screen.
    """

    def __init__(
        self,
        problem: Problem,
        network: Network,
        system: EdgeSystem,
        transform: Transform,
        unknowns: Values,
        accuracy: float,
    ) -> None:
        super().__init__(problem, transform, unknowns, accuracy)
        self._network, self._system = network, system

    def __call__(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        return self.without_plane_waves(points, inverse) + self.plane_reflections(points, inverse)

    def without_plane_waves(self, points: Complex, inverse: Complex | None = None) -> Values:
        """All but the plane waves that the ground reflects."""
        out = self._zeros(len(points), inverse)
        sides = approach(self._problem.scene, self._network, points)
        for index in np.unique(sides.region):
            here, region = sides.region == index, self._system.regions[index]
            spots = [strip.coupling.layer.grid.nodes.points for strip in region.strips]
            spots += [np.array([image]) for image, _ in self._images[index]]
            if spots:
                sources = np.concatenate(spots)
                disk = sources.mean(), 2 * float(abs(sources - sources.mean()).max())
                potential = partial(self._potential, region, self._images[index])
                values = self._radiated(potential, region.medium, disk, sides.points[here], inverse)
                np.add.at(out, sides.index[here], values * sides.weight[here, None])
        return out

    def plane_reflections(self, points: Complex, inverse: Complex | None = None) -> Values:
        """Those alone. They are right where they arrive after the transform's origin."""
        problem, transform, out = self._problem, self._transform, self._zeros(len(points), inverse)
        waves = [source for source in problem.sources if isinstance(source, PlaneWave)]
        if problem.ground is None or not waves:
            return out
        sides = approach(problem.scene, self._network, points)
        outer = np.flatnonzero(sides.region == OUTER)
        step = max(1, _VALUES // len(self.diagonal))
        for part in (outer[start : start + step] for start in range(0, len(outer), step)):
            at = Functionals.at(sides.points[part])
            for wave in waves:
                values = transform.to_diagonal(reflected_trace(problem, transform, wave, at)).T
                summed = values if inverse is None else (values @ inverse).real
                np.add.at(out, sides.index[part], summed * sides.weight[part, None])
        return out

    @cached_property
    def _images(self) -> list[list[tuple[complex, Complex]]]:
        """For each region, the places and strengths of its point sources' mirror images."""
        problem, transform = self._problem, self._transform
        images: list[list[tuple[complex, Complex]]] = [[] for _ in problem.media]
        positions = np.array([source.position for source in problem.point_sources], complex)
        for source, index in zip(problem.point_sources, problem.region_of(positions), strict=True):
            if mirror := self._system.regions[index].mirror:
                place = (source.position - problem.scene.reference).conjugate() + 2j * mirror.height
                strength = mirror.parity * emitted(source, transform, transform.of_signal)
                images[index].append((place, strength))
        return images

    def _potential(
        self,
        region: Region,
        images: Sequence[tuple[complex, Complex]],
        targets: Complex,
        run: slice,
        table: Table,
        inverse: Complex | None,
    ) -> Values:
        out = self._zeros(len(targets), inverse)[:, run if inverse is None else slice(None)]
        for place, strength in images:
            out += direct_sum(
                Functionals.at(np.array([place])), strength[run], targets, table, inverse
            )
        for strip in region.strips:
            tests_only, _, grounded = strip.kind
            if tests_only:
                continue
            layer = strip.coupling.layer, region.coefficients(strip, self.diagonal[run])
            if region.mirror and not grounded:
                both = np.concatenate([targets, targets.conj() + 2j * region.mirror.height])
                values = layer_potential(*layer, both, table, self._accuracy, inverse)
                out += values[: len(targets)] + region.mirror.parity * values[len(targets) :]
            else:
                out += (1 + grounded) * layer_potential(
                    *layer, targets, table, self._accuracy, inverse
                )
        return out
