"""The single and the double layer on an edge, and the interpolation of their densities."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wavebie.arrays import Complex, Mask, Real, Values
from wavebie.geometry.nodes.grid import Grid
from wavebie.operators.functionals import Functionals


@dataclass(frozen=True, eq=False)
class Layer:
    """A potential on a grid, with a coefficient at each of its `n` nodes."""

    grid: Grid
    is_single: ClassVar[bool] = False

    @property
    def one_sided(self) -> bool:
        """Whether the potential is wanted on one side only, or is the same on both."""
        return self.grid.curve.closed

    @cached_property
    def functionals(self) -> Functionals:
        return Functionals.on(self.grid.nodes, self.is_single)

    def interpolate(self, coefficients: Values, positions: Real) -> Values:
        """The coefficients `(..., n)` at any index coordinates."""
        return self.grid.interpolate(coefficients, positions, odd=not self.is_single)

    def resampled(self, coefficients: Values, grid: Grid) -> Values:
        """The coefficients `(..., n)` at the nodes of another grid on the same curve."""
        positions, ratios = grid.positions_on(self.grid)
        return self.interpolate(coefficients, positions) * (ratios if self.is_single else 1.0)


class SingleLayer(Layer):
    """`∫ G b ds`. Its `n` coefficients are charges: `b` times the weight, a cosine series."""

    is_single = True


@dataclass(frozen=True, eq=False)
class DoubleLayer(Layer):
    """`∫ μ ∂G/∂n ds`, with `n` to the right of travel, on an edge that meets no other.

    Its coefficients are `μ` at the nodes. On an open edge that is a sine series, and on a closed
    one the wave is on one side only.
    """

    on_closed: float = 0.0
    """The Laplace potential of `μ = 1` on that side: 0 outside the edge, and ±1 inside."""

    def potential_of_one(
        self, targets: Complex, measured: Real, on_wall: Mask, across: Real
    ) -> Real | float:
        """The Laplace potential of `μ = 1`; on a screen itself, the mean of its two sides.

        `measured` is a quadrature of it, which for targets `on_wall` lacks the stretch under them.
        There `across` has the sign of the target's offset along the normal.
        """
        if self.grid.curve.closed:
            return self.on_closed
        turns = self.subtended(targets) + 0.5 * on_wall
        return turns + np.rint(measured - turns)

    def subtended(self, targets: Complex) -> Real:
        """The angle from the last point to the first as each target sees it, in turns."""
        first, last = self.grid.anchors[[0, -1]]
        return np.angle((first - targets) * (last - targets).conj()) / (2 * math.pi)


class JoinedDoubleLayer(DoubleLayer):
    """The same on an edge that may meet others, or have a wave on both sides.

    Its coefficients are `μ` at the `n` nodes and, unless the edge is closed, at the two ends.
    Between them `μ` is linear in `ξ` plus a sine series, so that its derivative is a cosine series,
    which the midpoint rule integrates exactly.
    """

    @property
    def one_sided(self) -> bool:
        return False

    def hats(self, positions: Real) -> Real:
        """The linear functions that are 1 at one end each, `(positions, ends)`."""
        if self.grid.curve.closed:
            return np.empty((len(positions), 0))
        share = positions / self.grid.count
        return np.stack([1 - share, share], axis=1)

    def interpolate(self, unknowns: Values, positions: Real) -> Values:
        nodal, ends = np.split(unknowns, [self.grid.count], axis=-1)
        sines = nodal - ends @ self.hats(self.grid.positions).T
        return super().interpolate(sines, positions) + ends @ self.hats(positions).T

    def with_ends(self, matrix: Real, of_hats: Real | float = 0.0) -> Real:
        """A matrix on all coefficients, from one on sine series and its values on the hats."""
        return np.hstack([matrix, of_hats - matrix @ self.hats(self.grid.positions)])

    @cached_property
    def derivative(self) -> Real:
        """`dμ/dξ` at the nodes, `(n, coefficients)`."""
        slopes = np.diff(self.hats(np.arange(2.0)), axis=0)
        return self.with_ends(derivative(self.grid), slopes)

    @cached_property
    def end_functions(self) -> Real:
        """`μ` at the grid's half steps if it is 1 at one end and 0 at the nodes, `(steps, ends)`.

        It is odd on the way back, where the normal is reversed.
        """
        grid = self.grid
        xi = (grid.positions[0] + np.arange(2 * grid.period) / 2) % grid.period
        back = xi > grid.count
        units = np.eye(2, grid.count + 2, grid.count)
        values = self.interpolate(units, np.where(back, grid.period - xi, xi))
        return np.where(back, -values, values).T

    def potential_of_one(
        self, targets: Complex, measured: Real, on_wall: Mask, across: Real
    ) -> Real:
        """The angle that the edge subtends, in turns. A target on it is on the side `across`.

        At an end of the edge it is the principal value, which `jumps_at_ends` completes.
        """
        turns = self.subtended(targets)
        turns += np.rint(measured + 0.5 * np.sign(across) * on_wall - turns)
        at_end = np.isin(targets, self.grid.anchors) & (not self.grid.curve.periodic)
        return np.where(at_end, measured, turns)

    def jumps_at_ends(self, targets: Complex, directions: Complex, rays: Complex) -> Real:
        """What `μ` at each end adds to targets there that come from `directions`, `(targets, 2)`.

        `rays` point from the two ends into the edge.
        """
        turns = np.angle(-rays * directions[:, None].conj()) / (2 * math.pi)
        return turns * np.array([-1, 1]) * (targets[:, None] == self.grid.anchors)


def fold(grid: Grid, column: Real, odd: bool, rows: slice = slice(None)) -> Real:
    """The matrix of a convolution in `ξ` that acts on nodal values, even or odd if mirrored."""
    count = grid.count
    matrix = sliding_window_view(column[np.arange(count - 1, -count, -1)], count)[::-1][rows]
    if grid.curve.closed:
        return matrix.copy()
    return matrix + (-1) ** odd * sliding_window_view(column[1:], count)[rows]


def derivative(grid: Grid) -> Real:
    """`d/dξ` of the trigonometric interpolant of nodal values that are odd if mirrored."""
    symbol = 2j * math.pi * np.fft.rfftfreq(grid.period)
    return fold(grid, np.fft.irfft(symbol, grid.period), odd=True)
