"""A curve's nodes together with its boundary condition."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Mask, Real, Values
from wavebie.errors import CaseError
from wavebie.geometry.grid import Grid
from wavebie.kernels.families import KernelFamily, Wavenumbers
from wavebie.operators.couplings import Functionals
from wavebie.operators.laplace import potential_of_one
from wavebie.physics.boundary import Condition


@dataclass(frozen=True, eq=False)
class Wall:
    """The unknown at a node is a charge (density times weight) if `soft`, else the density."""

    grid: Grid
    condition: Condition
    c: float = 1.0
    """The wave speed beside it."""

    @property
    def soft(self) -> bool:
        return self.condition.kind == "dirichlet"

    @property
    def one_sided(self) -> bool:
        """Whether the potential is wanted on one side only."""
        return self.grid.curve.closed

    @cached_property
    def functionals(self) -> Functionals:
        return Functionals.on(self.grid.nodes, self.condition)

    def interpolate(self, unknowns: Values, positions: Real) -> Values:
        """The unknowns `(..., n)` at any index coordinates."""
        return self.grid.interpolate(unknowns, positions, odd=not self.soft)

    def resampled(self, unknowns: Values, grid: Grid) -> Values:
        """The unknowns `(..., n)` at the nodes of another grid on the same curve."""
        positions, ratios = grid.positions_on(self.grid)
        return self.interpolate(unknowns, positions) * (ratios if self.soft else 1.0)

    def potential_of_one(
        self, targets: Complex, measured: Real, on_wall: Mask, across: Real
    ) -> Real | float:
        """The Laplace double layer of density 1; on a screen itself, the mean of its two sides.

        `measured` is a quadrature of it, which for targets `on_wall` lacks the stretch under them.
        There `across` has the sign of the target's offset along the normal.
        """
        if self.grid.curve.closed:
            return potential_of_one(self.grid)
        turns = self._subtended(targets) + 0.5 * on_wall
        return turns + np.rint(measured - turns)

    def missed_of_one(self, targets: Complex) -> Real | None:
        """What the trapezoid rule misses of that potential, for a layer that corrects for it."""
        return None

    def _subtended(self, targets: Complex) -> Real:
        """The angle from the last point to the first as each target sees it, in turns."""
        first, last = self.grid.anchors[[0, -1]]
        return np.angle((first - targets) * (last - targets).conj()) / (2 * math.pi)

    @property
    def row_scale(self) -> Real | float:
        """What boundary data is multiplied by in the equations."""
        return 1.0 if self.soft else self.grid.nodes.weight

    @property
    def unknown_scale(self) -> Real | float:
        """What the density is multiplied by to give the unknowns."""
        return self.grid.nodes.weight if self.soft else 1.0


def shared_admittance(walls: Sequence[Wall], modes: KernelFamily) -> Complex | None:
    """`β (modes,)` if it depends on the frequency: a factor that the walls' functionals lack.

    All the absorbing walls of a plain problem then have the same.
    """
    for wall in walls:
        if callable(admittance := wall.condition.admittance):
            if not isinstance(modes, Wavenumbers):
                raise CaseError(
                    "an admittance that depends on the frequency needs method: frequency"
                )
            return admittance(modes.k * wall.c, wall.c)
    return None
