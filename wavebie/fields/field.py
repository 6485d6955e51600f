"""The fields of solved densities and of sources, at any points, by mode or in time."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from wavebie.arrays import Complex, Values
from wavebie.fields.free_fields import emitted, plane_trace, reflected_trace, tables_in
from wavebie.kernels.table import Table
from wavebie.operators.couplings import Functionals
from wavebie.operators.sums import direct_sum
from wavebie.physics.media import Medium
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave, PointSource
from wavebie.synthesis.transform import Transform

Potential = Callable[[Complex, slice, Table, Complex | None], Values]
"""From targets, a run of modes, their table and their rows of `inverse`, to a `direct_sum`."""

_FEW_TARGETS, _FEW_CURVES = 200, 10
_RADIANS = 8.0  # on a piece of a table, at most
_VALUES = 1 << 20  # in one temporary array


class Field(ABC):
    """The potentials of `unknowns (modes, size)`, integrated to `accuracy`.

    If the unknowns have a last axis for shots, so has the field by mode, and there is none in time.
    """

    def __init__(
        self, problem: Problem, transform: Transform, unknowns: Values, accuracy: float
    ) -> None:
        self._problem, self._transform, self._accuracy = problem, transform, accuracy
        self.diagonal = transform.to_diagonal(unknowns)
        self.compiled = False
        """See `Table`."""
        self.images = True
        """Whether it holds what a ground reflects of the outer medium's point sources."""

    @abstractmethod
    def __call__(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        """The field `(points, diagonal modes)`; with `inverse`, `(points, times)`.

        For `plain_depth`, see `layer_potential`.
        """

    def _zeros(self, count: int, inverse: Complex | None) -> Values:
        if inverse is None:
            return np.zeros((count, len(self.diagonal), *self.diagonal.shape[2:]), complex)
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
        speed = medium.front_speed(self._transform.end - self._transform.origin)
        within = np.flatnonzero(distance < self._transform.horizon(speed) + radius)
        if not len(within):
            return out
        reach = distance[within].max() + radius
        if len(within) <= _FEW_TARGETS and not radius:
            # Each target needs one piece, however far it is.
            reach = min(reach, _RADIANS * len(within) / self._transform.modes(medium.c).pieces.rate)
            # The sources of an array then ask for the same runs of modes, and share their tables.
            reach = 2.0 ** math.frexp(reach)[1]
        if radius:  # each of a few distant targets needs only the pieces across the sources
            reach = min(reach, 2 * radius * len(within))
        long = len(within) > _FEW_TARGETS or len(self._problem.scene.curves) > _FEW_CURVES
        for run, table in tables_in(medium, self._transform, reach, long):
            table.compiled = self.compiled
            part = None if inverse is None else inverse[run]
            values = potential(targets[within], run, table, part)
            # A block of pixels is too large to copy.
            if values.shape == out.shape and not run.start:
                out = values
            else:
                out[within, run if part is None else slice(None)] += values
        return out


class PointField(Field):
    """Of a point source, in a medium with no end."""

    def __init__(
        self, problem: Problem, medium: Medium, source: PointSource, transform: Transform
    ) -> None:
        strength = transform.from_diagonal(emitted(source, transform, transform.of_signal))
        super().__init__(problem, transform, strength, 0.0)
        self._medium, self._position = medium, source.position

    def __call__(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        def potential(targets: Complex, run: slice, table: Table, part: Complex | None) -> Values:
            charge = Functionals.at(np.zeros(1, complex))
            return direct_sum(charge, self.diagonal[run], targets, table, part)

        return self._radiated(potential, self._medium, (0j, 0.0), points - self._position, inverse)


class PlaneField(Field):
    """Of a plane wave, or of its reflection in the ground, where it arrives after the origin."""

    def __init__(
        self, problem: Problem, wave: PlaneWave, reflected: bool, transform: Transform
    ) -> None:
        super().__init__(problem, transform, np.zeros((len(transform.labels), 0)), 0.0)
        self._wave, self._trace = wave, reflected_trace if reflected else plane_trace

    def __call__(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        problem, transform, out = self._problem, self._transform, self._zeros(len(points), inverse)
        step = max(1, _VALUES // len(self.diagonal))
        for run in (slice(start, start + step) for start in range(0, len(points), step)):
            at = Functionals.at(points[run] - problem.scene.reference)
            values = transform.to_diagonal(self._trace(problem, transform, self._wave, at)).T
            out[run] = values if inverse is None else (values @ inverse).real
        return out
