"""The error where soft data jumps across the tip of a thin wedge.

The two faces then carry large and opposite charges, and near the tip they are closer than their
nodes. The rule's error there changes sign with how the nodes of the two faces line up, so two
solves can agree by chance. Its size follows from the charges, though.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from wavebie.arrays import Complex, Real, Values
from wavebie.fields.expansion import Expansion
from wavebie.geometry.graph.approach import sectors_of
from wavebie.geometry.graph.network import Network
from wavebie.geometry.nodes.edge_grid import leaving
from wavebie.operators.densities import Density
from wavebie.physics.boundary import FormulaData
from wavebie.synthesis.tones import Tones
from wavebie.synthesis.transform import Transform

# Wedges below this angle are thin. On wider ones the error keeps its sign.
_THIN = math.radians(40)
# Factor on the summed bound, which ignores signs: on wedges of 8° to 30° it was 4 to 45 times the
# error.
_MARGIN = 0.4


def thin_wedge_error(expansion: Expansion, points: Complex) -> float:
    """A bound on that error at any of the points, in the units of the field.

    Charges `q` that are `h` apart leave an error of `q exp(-2πg/h) / 2π` across a gap `g`. From a
    stretch `h` at `r` from the tip, the share `α (h/πr) (r/d)^α` of that arrives at a distance
    `d > r`, where `π/α` is the opening.
    """
    edges, targets = expansion.discretisation, points - expansion.problem.scene.reference
    total, network = 0.0, expansion.problem.network(edges.ground_span)
    for density, run in edges.equations.densities.items():
        nodes = density.on.grid.nodes
        for tip, angle, opening in _thin_tips(network, density):
            near = np.flatnonzero(nodes.anchor == tip)
            r, h = abs(nodes.offset[near]), nodes.weight[near]
            flux = (expansion.unknowns[:, run] * density.shown)[:, near]
            charges = h * _peaks(expansion.transform, flux)
            d, alpha = abs(targets - tip).min(initial=math.inf), math.pi / opening
            errors = charges * np.exp(-2 * math.pi * math.sin(angle) * r / h) / (2 * math.pi)
            total += float(errors @ (alpha * h / (math.pi * r) * (r / np.maximum(r, d)) ** alpha))
    return _MARGIN * total


def _thin_tips(network: Network, density: Density) -> Iterator[tuple[complex, float, float]]:
    """The thin wedges at which an edge's soft data may jump: tip, angle and widest opening."""
    on, grid = density.on, density.on.grid
    if on.condition.kind != "dirichlet":
        return
    for end in grid.jump_ends:
        assert on.edge.ends is not None
        vertex = on.edge.ends[end]
        if (angle := _narrowest(network, vertex, leaving(on.edge, end))) < _THIN:
            sectors = sectors_of(network, density.couplings[0].region)[vertex]
            yield grid.anchors[end], angle, max(width for _, width in sectors)
    # An edge that is a whole curve has corners of its own, where only a formula can jump.
    if isinstance(on.condition.data, FormulaData) and not grid.curve.periodic:
        corners = slice(0 if grid.curve.closed else 1, -1)
        for tip, turn in zip(grid.anchors[corners], grid.curve.turns[corners], strict=True):
            if math.pi - turn < _THIN:
                yield tip, math.pi - turn, math.pi + turn


def _narrowest(network: Network, vertex: int, ray: complex) -> float:
    """The least angle from one ray of a vertex to another."""
    ends = ((edge, end, at) for edge in network.edges for end, at in enumerate(edge.ends or ()))
    rays = [leaving(edge, end) for edge, end, at in ends if at == vertex]
    return float(np.sort(abs(np.angle(np.array(rays) / ray)))[1])


def _peaks(transform: Transform, modes: Values) -> Real:
    """The largest size of each column, over the tones or the times."""
    if isinstance(transform, Tones):
        return abs(modes).max(axis=0)
    times = np.linspace(transform.origin, transform.end, 2 * len(modes))
    return abs((transform.to_diagonal(modes).T @ transform.inverse(times)).real).max(axis=1)
