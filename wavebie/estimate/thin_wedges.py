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
from wavebie.geometry.approach import sectors_of
from wavebie.geometry.edge_grid import leaving
from wavebie.geometry.network import Network
from wavebie.methods.expansion import Expansion
from wavebie.methods.tones import Tones
from wavebie.methods.transform import Transform
from wavebie.operators.system import EdgeSystem

_THIN = math.radians(40)  # on wider wedges the error keeps its sign
_MARGIN = 0.4  # the sum ignores signs: on wedges of 8° to 30° it was 4 to 45 times the error


def thin_wedge_error(expansion: Expansion, points: Complex) -> float:
    """A bound on that error at any of the points, in the units of the field.

    Charges `q` that are `h` apart leave an error of `q exp(-2πg/h) / 2π` across a gap `g`. From a
    stretch `h` at `r` from the tip, the share `α (h/πr) (r/d)^α` of that arrives at a distance
    `d > r`, where `π/α` is the opening.
    """
    total, targets = 0.0, points - expansion.problem.scene.reference
    for tip, r, h, charges, angle, opening in _faces(expansion):
        d, alpha = abs(targets - tip).min(initial=math.inf), math.pi / opening
        errors = charges * np.exp(-2 * math.pi * math.sin(angle) * r / h) / (2 * math.pi)
        shares = alpha * h / (math.pi * r) * (r / np.maximum(r, d)) ** alpha
        total += float(errors @ shares)
    return _MARGIN * total


def _faces(expansion: Expansion) -> Iterator[tuple[complex, Real, Real, Real, float, float]]:
    """For each face of such a wedge: the tip, `r`, `h`, `q`, the wedge's angle and the opening."""
    system = expansion.discretisation.equations
    if not isinstance(system, EdgeSystem):
        return
    network = expansion.problem.network(expansion.discretisation.ground_span)
    for density, run in system.densities.items():
        on, nodes = density.on, density.on.grid.nodes
        for end in on.grid.jump_ends if on.condition.kind == "dirichlet" else ():
            assert on.edge.ends is not None
            vertex, tip = on.edge.ends[end], on.grid.anchors[end]
            if (angle := _narrowest(network, vertex, leaving(on.edge, end))) < _THIN:
                sectors = sectors_of(network, density.couplings[0].region)[vertex]
                charges = expansion.unknowns[:, run] * density.shown * nodes.weight
                r = abs((nodes.anchor - tip) + nodes.offset)
                peaks = _peaks(expansion.transform, charges)
                yield tip, r, nodes.weight, peaks, angle, max(width for _, width in sectors)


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
