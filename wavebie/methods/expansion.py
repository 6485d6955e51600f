"""A solved problem: densities by mode, from which the field follows anywhere and at any time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Values
from wavebie.kernels.table import Table
from wavebie.methods.transform import Transform
from wavebie.operators.potentials import layer_potential
from wavebie.operators.walls import Wall
from wavebie.physics.problem import Problem


@dataclass(frozen=True, eq=False)
class Expansion:
    """`unknowns (modes, nodes)` on all walls. Potentials are integrated to `accuracy`."""

    problem: Problem
    walls: tuple[Wall, ...]
    transform: Transform
    unknowns: Values
    accuracy: float
    plain_depth: float | None = None
    """See `layer_potential`."""

    @property
    def counts(self) -> tuple[int, ...]:
        return tuple(wall.grid.count for wall in self.walls)

    def by_wall(self, values: Values) -> Iterator[tuple[Wall, Values]]:
        """Each wall with its columns of an array `(rows, nodes)`."""
        return zip(self.walls, np.split(values, np.cumsum(self.counts)[:-1], axis=1), strict=True)

    @cached_property
    def diagonal(self) -> Complex:
        return self.transform.to_diagonal(self.unknowns)

    def field(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        """The scattered field `(points, diagonal modes)`; with `inverse`, `(points, times)`."""
        scene = self.problem.scene
        columns = len(self.diagonal) if inverse is None else inverse.shape[1]
        out = np.zeros((len(points), columns), complex if inverse is None else float)
        distance = abs(points - sum(scene.box) / 2)
        within = np.flatnonzero(distance < self.transform.horizon(self.problem.c) + scene.size)
        if not len(within):
            return out
        targets = points[within] - scene.reference
        depth = self.plain_depth if plain_depth is None else plain_depth
        for run, table in self._tables(distance[within].max() + scene.size):
            part = None if inverse is None else inverse[run]
            out[within, run if part is None else slice(None)] += sum(
                layer_potential(wall, unknowns, targets, table, self.accuracy, part, depth)
                for wall, unknowns in self.by_wall(self.diagonal[run])
            )
        return out

    def _tables(self, reach: float) -> Iterator[tuple[slice, Table]]:
        """A table that holds all modes is kept for the next call."""
        for run, table in self.transform.tables(self.problem.c, reach):
            whole = len(self.diagonal[run]) == len(self.diagonal)
            yield run, self._kept.setdefault("table", table) if whole else table

    @cached_property
    def _kept(self) -> dict[str, Table]:
        return {}
