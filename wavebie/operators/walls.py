"""A curve's nodes together with its boundary condition."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from wavebie.arrays import Real, Values
from wavebie.geometry.grid import Grid
from wavebie.operators.couplings import Functionals
from wavebie.physics.boundary import Condition


@dataclass(frozen=True, eq=False)
class Wall:
    """The unknown at a node is a charge (density times weight) if `soft`, else the density."""

    grid: Grid
    condition: Condition

    @property
    def soft(self) -> bool:
        return self.condition.kind == "dirichlet"

    @cached_property
    def functionals(self) -> Functionals:
        return Functionals.on(self.grid.nodes, self.condition)

    def sample(self, positions: Real) -> Functionals:
        """The layer at any index coordinates."""
        return Functionals.on(self.grid.sample(positions), self.condition)

    def interpolate(self, unknowns: Values, positions: Real) -> Values:
        """The unknowns `(..., n)` at any index coordinates."""
        return self.grid.interpolate(unknowns, positions, odd=not self.soft)

    @property
    def row_scale(self) -> Real | float:
        """What boundary data is multiplied by in the equations."""
        return 1.0 if self.soft else self.grid.nodes.weight

    @property
    def unknown_scale(self) -> Real | float:
        """What the density is multiplied by to give the unknowns."""
        return self.grid.nodes.weight if self.soft else 1.0
