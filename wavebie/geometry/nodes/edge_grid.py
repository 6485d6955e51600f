"""Nodes on an edge of a network."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from wavebie.arrays import Complex
from wavebie.geometry.graph.network import GROUND, Edge, Network
from wavebie.geometry.nodes.grid import ArcGrid, Grid


def lies_on_ground(edge: Edge) -> bool:
    return edge.spans[0].curve == GROUND


def grounded_vertices(network: Network) -> set[int]:
    """The vertices on the ground."""
    return {end for edge in network.edges if lies_on_ground(edge) for end in edge.ends or ()}


def leaving(edge: Edge, end: int) -> complex:
    """The unit tangent that points from end 0 or 1 into the edge."""
    arc = edge.curve.arcs[-end]
    velocity = complex(arc.at(np.array([abs(end - 1e-13)]), 1)[0])
    return (1 - 2 * end) * velocity / abs(velocity)


def exact_vertices(network: Network) -> Complex:
    """The vertices, with those on the ground so exactly on it that they are their own images."""
    vertices = network.vertices.copy()
    if network.ground is not None:
        vertices.imag[sorted(grounded_vertices(network))] = network.ground - network.reference.imag
    return vertices


def edge_grids(
    network: Network,
    edges: Sequence[Edge],
    arcs: Sequence[tuple[ArcGrid, ...]],
    tapered: Collection[Edge],
) -> list[Grid]:
    """A grid for each of these edges."""
    vertices, grids = exact_vertices(network), []
    for edge, own in zip(edges, arcs, strict=True):
        corners = np.zeros(1) if edge.curve.periodic else edge.curve.corners
        anchors = corners + complex(edge.curve.origin - network.reference)
        if edge.ends:
            anchors[[0, -1]] = vertices[list(edge.ends)]
        grids.append(Grid(edge.outline, own, anchors, edge in tapered))
    return grids
