"""Nodes on an edge of a network."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex
from wavebie.geometry.grid import JUMP_END, ArcGrid, Grid
from wavebie.geometry.network import GROUND, Edge, Network
from wavebie.geometry.scene import Scene


@dataclass(frozen=True, eq=False)
class EdgeGrid(Grid):
    """The edge is the one curve of its `scene`, and its normal is to the right of travel.

    Nodes are anchored on the network's vertices, so that the distances between the nodes of edges
    that meet keep every digit.
    """

    vertices: tuple[complex, ...] = ()
    """The ends of its arcs, or the origin of a periodic edge, from the network's reference."""

    @property
    def side(self) -> int:
        return 1

    @cached_property
    def anchors(self) -> Complex:
        return np.array(self.vertices)

    @property
    def jump_ends(self) -> list[int]:
        """Those of the ends 0 and 1 at which soft data may jump."""
        return [end for end in (0, 1) if self.arcs[0].orders[end] == JUMP_END]

    @cached_property
    def is_straight(self) -> bool:
        """Whether the double layer of the edge vanishes on the edge itself."""
        normals = self.nodes.normal / self.nodes.weight
        return len(self.arcs) == 1 and bool(abs(normals - normals[0]).max() < 1e-15)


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
) -> list[EdgeGrid]:
    """A grid for each of these edges."""
    vertices, grids = exact_vertices(network), []
    for edge, own in zip(edges, arcs, strict=True):
        curve, scene = edge.curve, Scene((edge.curve,), exterior=True)
        anchors = (np.zeros(1) if curve.periodic else curve.corners) + (
            curve.origin - network.reference
        )
        if edge.ends:
            anchors[[0, -1]] = vertices[list(edge.ends)]
        vars(scene)["outlines"] = (edge.outline,)
        grids.append(EdgeGrid(scene, 0, own, edge in tapered, tuple(anchors)))
    return grids
