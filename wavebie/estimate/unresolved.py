"""What the nodes miss of a formula for boundary data, and the error that this leaves nearby.

Beside a jump the error falls only like the node spacing, and it swings with the number of nodes,
so two solves can agree by chance. The part of the data that the grid cannot hold is known, though.
"""

from __future__ import annotations

import math

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.estimate.thin_wedges import thin_wedge_error
from wavebie.fields.expansion import Expansion
from wavebie.fields.projection import Projection
from wavebie.physics.boundary import CoefficientData, FormulaData
from wavebie.synthesis.laguerre import Laguerre

_VALUES = 1 << 20  # Maximum number of values in one temporary array.
# Safety factor, since the data may be larger between the instants at which it is known.
_BETWEEN = 2.0
# Factor on the error at a jump on graded nodes, where the density oscillates more than the data.
_GRADED = 3.0
_INSTANTS = 48  # Number of times at which a Laguerre series of boundary data is summed.


def unresolved_data(expansion: Expansion, points: Complex) -> float:
    """A bound on that error at any of the points, in the units of the field.

    With `ρ` the data less its trigonometric interpolant, the error on a soft wall is `ρ`. On
    others it is the Hilbert transform of `∫ρ ds`. It holds only modes above `π/h`, with `h` the
    node spacing, so it falls like `exp(-πd/h)` with the distance `d`. A jump across a thin wedge
    adds `thin_wedge_error`.
    """
    total, targets = 0.0, points - expansion.problem.scene.reference
    for grid, condition, side in expansion.discretisation.boundaries:
        if not isinstance(condition.data, FormulaData | CoefficientData):
            continue
        projection = Projection.of(condition, grid, side, expansion.transform)
        if projection.is_resolved and not (projection.soft and len(projection.profile.jumps)):
            continue
        nodes, nearest = grid.nodes, np.full(grid.count, np.inf)
        for part in np.array_split(targets, 1 + len(targets) * len(nodes) // _VALUES):
            nearest = np.minimum(nearest, abs(part[:, None] - nodes.points).min(0, initial=np.inf))
        # A point on the wall is within half a spacing of a node.
        decay = np.exp(-math.pi * np.maximum(nearest / nodes.weight - 0.5, 0))
        if decay.max() > 1e-16:
            total = max(total, float((_residual(projection) * decay).max()))
    return _BETWEEN * total + thin_wedge_error(expansion, points)


def _residual(projection: Projection) -> Real:
    """The error on the wall around each node."""
    grid, profile, series = projection.grid, projection.profile, projection.transform

    def data(variables: dict[str, Real]) -> Real:
        values = profile.at(variables)
        if "n" in profile.columns and isinstance(series, Laguerre):
            return series.polynomials(np.linspace(series.origin, series.end, _INSTANTS)).T @ values
        return values

    positions, weights = projection.rule
    held = grid.interpolate(projection.nodal(data), positions, odd=not projection.soft)
    error = projection.scaled(data, positions) - held
    if not projection.soft:
        integral = np.cumsum(error * weights, axis=1)
        integral -= (integral @ weights)[:, None] / weights.sum()
        # The transform of a step that is spread over w of a spacing has a peak of ln(1/w).
        steepness = abs(error).max() / max(abs(integral).max(), 1e-300)
        error = integral * (1 + math.log1p(steepness))
    elif not grid.curve.periodic:
        error *= _GRADED
    worst = np.zeros(grid.count)
    node = np.rint(positions - grid.positions[0]).astype(int) % grid.count
    np.maximum.at(worst, node, abs(error).max(axis=0))
    return worst
