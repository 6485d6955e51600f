"""A solved problem: densities by mode, from which the field follows anywhere and at any time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

from wavebie.arrays import Complex, Values
from wavebie.fields.continued_field import ContinuedField
from wavebie.fields.discretisation import Discretisation
from wavebie.fields.field import Field
from wavebie.fields.shots import SharedField
from wavebie.physics.problem import Problem
from wavebie.synthesis.continuation import Continuation
from wavebie.synthesis.early import early_series
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.transform import Transform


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
    """See `Evaluation`."""
    compiled: bool = False
    """Whether the compiled loops are loaded anyway, or so many pixels will repay that."""
    shared: Callable[[Complex, float | None], Complex | None] | None = None
    """For a shot, its part of a `SharedField`."""
    continuation: Continuation | None = None
    """If there is one, the unknowns are those of its parts, and not by mode of the transform."""
    images: bool = True
    """See `Field`."""

    @property
    def problem(self) -> Problem:
        return self.discretisation.problem

    @property
    def counts(self) -> tuple[int, ...]:
        return self.discretisation.counts

    @property
    def at_every_mode(self) -> Expansion:
        """The same with no continuation, as a result holds it."""
        if not self.continuation:
            return self
        assert isinstance(self.transform, Frequencies)
        return self._on(self.transform, self.continuation)

    def _on(self, series: Frequencies, continuation: Continuation) -> Expansion:
        unknowns = continuation.on(series, self.unknowns, self.accuracy)
        return replace(self, transform=series, unknowns=unknowns, shared=None, continuation=None)

    def until(self, time: float) -> Expansion:
        """One that is good up to this time, with fewer modes if a continuation allows it."""
        if not self.continuation:
            return self
        assert isinstance(self.transform, Frequencies)
        if not (early := early_series(self.transform, self.continuation, self.problem, time)):
            return self
        return self._on(early, self.continuation)

    @property
    def shots(self) -> tuple[Expansion, ...]:
        """One for each of the problem's shots."""
        return self._shots if self.problem.in_turn else (self,)

    @cached_property
    def _shots(self) -> tuple[Expansion, ...]:
        shared = SharedField(self._field, len(self.transform.labels), self.unknowns.shape[2])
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
    def _field(self) -> Field | ContinuedField:
        if self.continuation:
            assert isinstance(self.transform, Frequencies)
            return ContinuedField(
                self.discretisation,
                self.transform,
                self.continuation,
                self.unknowns,
                self.accuracy,
                self.compiled,
            )
        field = self.discretisation.field(self.transform, self.unknowns, self.accuracy)
        field.compiled, field.images = self.compiled, self.images
        return field
