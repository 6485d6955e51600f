"""A solved problem: densities by mode, from which the field follows anywhere and at any time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from wavebie.arrays import Complex, Values
from wavebie.methods.discretisation import Discretisation
from wavebie.methods.fields import Field
from wavebie.methods.transform import Transform
from wavebie.physics.problem import Problem


@dataclass(frozen=True, eq=False)
class Expansion:
    """`unknowns (modes, size)` of a discretisation. Potentials are integrated to `accuracy`.

    If the sources fire in turn, the unknowns have a last axis, and only the `shots` have a field.
    """

    discretisation: Discretisation
    transform: Transform
    unknowns: Values
    accuracy: float
    plain_depth: float | None = None
    """See `layer_potential`."""

    @property
    def problem(self) -> Problem:
        return self.discretisation.problem

    @property
    def counts(self) -> tuple[int, ...]:
        return self.discretisation.counts

    @property
    def shots(self) -> tuple[Expansion, ...]:
        """One for each of the problem's shots."""
        return self._shots if self.problem.in_turn else (self,)

    @cached_property
    def _shots(self) -> tuple[Expansion, ...]:
        return tuple(
            replace(self, discretisation=shot, unknowns=self.unknowns[..., number])
            for number, shot in enumerate(self.discretisation.shots)
        )

    def field(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        """The scattered field `(points, diagonal modes)`; with `inverse`, `(points, times)`.

        It lacks the plane waves that a ground reflects, which have no first moment.
        """
        return self._field(
            points, inverse, self.plain_depth if plain_depth is None else plain_depth
        )

    @cached_property
    def _field(self) -> Field:
        return self.discretisation.field(self.transform, self.unknowns, self.accuracy)


def by_rows(change: Callable[[Values], Values], unknowns: Values) -> Values:
    """A map on the rows of `(modes, size)`, applied to unknowns that may have an axis of shots."""
    if unknowns.ndim == 2:
        return change(unknowns)
    modes, size, shots = unknowns.shape
    return change(unknowns.mT.reshape(modes * shots, size)).reshape(modes, shots, -1).mT
