"""The field of a layer at any points of the region."""

from __future__ import annotations

import math

import numpy as np

from wavebie.arrays import Complex, Mask, Real, Values
from wavebie.geometry.nodes.grid import FREE_END
from wavebie.green.plane.couplings import couple, laplace_part
from wavebie.green.plane.kernels.table import Table
from wavebie.green.plane.potentials.near import PanelRule
from wavebie.green.plane.potentials.sums import direct_sum
from wavebie.operators.functionals import Functionals
from wavebie.operators.layers import JoinedDoubleLayer, Layer

_PAIRS = 1 << 15  # of targets and nodes, in one temporary array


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
    # The density vanishes at a free tip, so it is nothing like a constant there.
    if isinstance(layer, JoinedDoubleLayer) and FREE_END not in layer.grid.arcs[0].orders:
        # At low frequencies the density is a large constant that all but cancels, so the rule's
        # known error on a constant is removed.
        mean = (np.average(nodal, axis=1, weights=layer.grid.nodes.weight).T * table.one).T
        missed = _missed_of_one(layer, targets)
        out += np.multiply.outer(missed, mean if inverse is None else (mean @ inverse).real)
    return out


def _missed_of_one(layer: JoinedDoubleLayer, targets: Complex) -> Real:
    """What the trapezoid rule misses of the Laplace potential of `μ = 1`."""
    measured = np.empty(len(targets))
    step = max(1, _PAIRS // layer.grid.count)
    for rows in (slice(start, start + step) for start in range(0, len(targets), step)):
        pairs = couple(Functionals.at(targets[rows, None]), layer.functionals)
        measured[rows] = laplace_part(*pairs).sum(axis=1)
    excess = measured - layer.subtended(targets)
    return np.rint(excess) - excess


def _is_close(targets: Complex, nodes: Complex, radius: Real) -> Mask:
    """Whether each target is within the radius of some node."""
    centre = nodes.mean()
    suspects = np.flatnonzero(abs(targets - centre) <= (abs(nodes - centre) + radius).max())
    close = np.zeros(len(targets), bool)
    for rows in np.array_split(suspects, 1 + len(suspects) * len(nodes) // (1 << 16)):
        x, y = targets.real[rows, None] - nodes.real, targets.imag[rows, None] - nodes.imag
        close[rows] = (x * x + y * y <= radius**2).any(axis=1)
    return close
