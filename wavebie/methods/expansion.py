"""A solved problem: densities by mode, from which the field follows anywhere and at any time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

from wavebie.arrays import Complex, Values
from wavebie.methods.discretisation import Discretisation
from wavebie.methods.fields import Field
from wavebie.methods.shots import SharedField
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
    compiled: bool = False
    """Whether the compiled loops are loaded anyway, or so many pixels will repay that."""
    shared: Callable[[Complex, float | None], Complex | None] | None = None
    """For a shot, its part of a `SharedField`."""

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
        shared = SharedField(self._field)
        return tuple(
            replace(
                self, discretisation=shot, unknowns=self.unknowns[..., i], shared=partial(shared, i)
            )
            for i, shot in enumerate(self.discretisation.shots)
        )

    def field(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        """The scattered field `(points, diagonal modes)`; with `inverse`, `(points, times)`.

        It lacks the plane waves that a ground reflects, which have no first moment.
        """
        depth = self.plain_depth if plain_depth is None else plain_depth
        known = self.shared(points, depth) if self.shared and inverse is None else None
        return self._field(points, inverse, depth) if known is None else known

    @cached_property
    def _field(self) -> Field:
        field = self.discretisation.field(self.transform, self.unknowns, self.accuracy)
        field.compiled = self.compiled
        return field
