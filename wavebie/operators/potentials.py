"""The field of a layer at any points of the region."""

from __future__ import annotations

import math

import numpy as np

from wavebie.arrays import Complex, Mask, Real, Values
from wavebie.kernels.table import Table
from wavebie.operators.layers import Layer
from wavebie.operators.near import PanelRule
from wavebie.operators.sums import direct_sum


def layer_potential(
    layer: Layer,
    unknowns: Values,
    targets: Complex,
    table: Table,
    accuracy: float,
    inverse: Complex | None = None,
    plain_depth: float | None = None,
) -> Values:
    """The trapezoid rule a few node spacings from the wall, and the panel rule nearer to it.

    Shapes are those of `direct_sum`, and `targets` are relative to the scene's reference point.
    Those that are a node spacing and `plain_depth` times the curve's size from it get the
    trapezoid rule whatever the `accuracy`.
    """
    grid = layer.grid
    # The error at distance d is exp(-d (2π/h - ω)), for a density of frequency ω up to 0.8 π/h.
    radius = -math.log(accuracy) / (1.2 * math.pi) * grid.nodes.weight
    if plain_depth is not None:
        depth = plain_depth * grid.outline.size
        radius = np.minimum(radius, np.maximum(grid.nodes.weight, depth))
    close = _is_close(targets, grid.nodes.points, radius)
    if not close.any():
        return _trapezoid(layer, unknowns, targets, table, accuracy, inverse)
    if unknowns.ndim == 3:
        rules = (PanelRule(layer, shot, table, accuracy) for shot in np.moveaxis(unknowns, 2, 0))
        near = np.stack([rule(targets[close], inverse) for rule in rules], axis=-1)
    else:
        near = PanelRule(layer, unknowns, table, accuracy)(targets[close], inverse)
    out = np.empty((len(targets), *near.shape[1:]), near.dtype)
    out[close] = near
    if not close.all():
        out[~close] = _trapezoid(layer, unknowns, targets[~close], table, accuracy, inverse)
    return out


def _trapezoid(
    layer: Layer,
    unknowns: Values,
    targets: Complex,
    table: Table,
    accuracy: float,
    inverse: Complex | None,
) -> Values:
    nodal = unknowns[:, : layer.grid.count]
    out = direct_sum(layer.functionals, nodal, targets, table, inverse, accuracy=accuracy)
    if (missed := layer.missed_of_one(targets)) is not None:
        # At low frequencies the density is a large constant that all but cancels, so the rule's
        # known error on a constant is removed.
        mean = (np.average(nodal, axis=1, weights=layer.grid.nodes.weight).T * table.one).T
        out += np.multiply.outer(missed, mean if inverse is None else (mean @ inverse).real)
    return out


def _is_close(targets: Complex, nodes: Complex, radius: Real) -> Mask:
    """Whether each target is within the radius of some node."""
    centre = nodes.mean()
    suspects = np.flatnonzero(abs(targets - centre) <= (abs(nodes - centre) + radius).max())
    close = np.zeros(len(targets), bool)
    for rows in np.array_split(suspects, 1 + len(suspects) * len(nodes) // (1 << 16)):
        x, y = targets.real[rows, None] - nodes.real, targets.imag[rows, None] - nodes.imag
        close[rows] = (x * x + y * y <= radius**2).any(axis=1)
    return close
