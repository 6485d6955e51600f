"""The scattered field of solved densities, at any points, by mode or in time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from wavebie.arrays import Complex, Values
from wavebie.geometry.network import OUTER
from wavebie.kernels.table import Table
from wavebie.methods.free_fields import tables_in
from wavebie.methods.transform import Transform
from wavebie.operators.potentials import layer_potential
from wavebie.operators.walls import Wall
from wavebie.physics.media import Medium
from wavebie.physics.problem import Problem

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
