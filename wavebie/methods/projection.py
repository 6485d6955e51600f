"""Boundary data that jumps along its wall, as the nodes should see it.

Sampled at the nodes, the edge of a piston moves by up to half a spacing, which is an error of
first order. Its projection on the trigonometric polynomials of the grid has no such error.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wavebie.arrays import Real
from wavebie.geometry.grid import Grid
from wavebie.physics.drives import wall_variables
from wavebie.physics.panels import FIRST_PANELS, gauss_rule, smooth_panels
from wavebie.physics.signals import Expression, Signal

_INSTANTS = 48
_MOST_PANELS = 1500  # more means a jump that moves, which time smooths out by itself


def sample_times(end: float) -> Real:
    """Times at which to look at boundary data; none is a round number."""
    return max(end, 0) * (np.arange(_INSTANTS) + 0.618) / _INSTANTS


@dataclass(frozen=True, eq=False)
class _AlongWall(Signal):
    """The data at some times, as a function of the index coordinate."""

    expression: Expression
    grid: Grid
    times: Real

    def __call__(self, t: Real) -> Real:
        variables = wall_variables(self.grid.scene, self.grid.sample(t[..., None]))
        return self.expression(t=self.times, **variables)

    @property
    def support(self) -> tuple[float, float]:
        return 0, self.grid.count


def rule_for_jumps(expression: Expression, grid: Grid, end: float) -> tuple[Real, Real] | None:
    """Positions and weights in `ξ` that respect the data's jumps and kinks; None if it has none."""
    data = _AlongWall(expression, grid, sample_times(end))
    with np.errstate(invalid="ignore"):  # the normal is undefined on a corner itself
        panels = [smooth_panels(data, a, b, -np.inf) for a, b in pairwise(grid.breaks)]
    extra = sum(len(edges) - FIRST_PANELS - 1 for edges in panels)
    if not any(_breaks_inside(edges) for edges in panels) or extra > _MOST_PANELS:
        return None
    return gauss_rule(data, np.unique(np.concatenate(panels)), np.arange(0, grid.count, 2.0))


def _breaks_inside(edges: Real) -> bool:
    """Whether halving went on far past what smooth data needs, away from the arc's own ends."""
    share = (edges - edges[0]) / (edges[-1] - edges[0])
    inside = share[(share > 1e-3) & (share < 1 - 1e-3)]
    return bool(np.diff(inside).min() < 1e-5)
