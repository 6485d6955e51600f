"""A problem with nodes on its boundaries, whichever equations it needs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from wavebie.arrays import Complex, Values
from wavebie.geometry.edge_grid import edge_grids
from wavebie.geometry.grid import ArcGrid, Grid, Nodes
from wavebie.geometry.network import SOLID, Edge, Network
from wavebie.methods.edge_data import edge_right_hand_side
from wavebie.methods.edge_field import EdgeField
from wavebie.methods.fields import Field, WallField
from wavebie.methods.ground import mirror_of, needs_nodes
from wavebie.methods.right_hand_side import right_hand_side
from wavebie.methods.transform import Transform
from wavebie.operators.densities import MeshedEdge
from wavebie.operators.equations import Equations
from wavebie.operators.system import EdgeSystem
from wavebie.operators.walls import Wall
from wavebie.physics.problem import Problem


@dataclass(frozen=True, eq=False)
class CurveValues:
    """One curve's nodes in the plane, its unit normals, and its density `(modes, nodes)`."""

    name: str
    points: Complex
    normals: Complex
    density: Values


@dataclass(frozen=True, eq=False)
class Discretisation(ABC):
    """`arcs` has the grids of each curve, and last those of the ground if there is one."""

    problem: Problem
    arcs: tuple[tuple[ArcGrid, ...], ...]
    ground_span: tuple[float, float] | None = None

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.problem, self.arcs, self.ground_span)

    @property
    def counts(self) -> tuple[int, ...]:
        """The nodes on each curve."""
        return tuple(sum(arc.count for arc in curve) for curve in self.arcs)

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of unknowns."""

    @property
    @abstractmethod
    def equations(self) -> Equations:
        """For `DenseJob`, `solve_orders` and `set_up`, with modes for the speed `problem.c`."""

    @property
    @abstractmethod
    def curve_nodes(self) -> list[Nodes]:
        """For each curve, with normals that point out of a region where a wave lives."""

    @property
    def nodes(self) -> Nodes:
        return Nodes.join(self.curve_nodes)

    @abstractmethod
    def right_hand_side(self, transform: Transform) -> Values:
        """`(modes, size)`."""

    @abstractmethod
    def field(self, transform: Transform, unknowns: Values, accuracy: float) -> Field:
        """The scattered field of `unknowns (modes, size)`."""

    @abstractmethod
    def _densities(self, unknowns: Values) -> list[Values]:
        """For each curve, `(modes, nodes)`."""

    def curve_values(self, unknowns: Values) -> list[CurveValues]:
        """What a result shows of each curve."""
        scene, pairs = (
            self.problem.scene,
            zip(self.curve_nodes, self._densities(unknowns), strict=True),
        )
        return [
            CurveValues(
                scene.name(i), nodes.points + scene.reference, nodes.normal / nodes.weight, d
            )
            for i, (nodes, d) in enumerate(pairs)
        ]

    def record(self) -> dict[str, Any]:
        """Plain data from which `restore` makes the same nodes and unknowns."""
        arcs = [
            [
                {
                    "count": arc.count,
                    "orders": list(arc.orders),
                    "warp": [[c.real, c.imag] for c in arc.warp],
                }
                for arc in curve
            ]
            for curve in self.arcs
        ]
        return {"arcs": arcs, "ground_span": self.ground_span and list(self.ground_span)}


class OnWalls(Discretisation):
    """One layer on each of some separate curves, in one medium."""

    @cached_property
    def walls(self) -> tuple[Wall, ...]:
        rows = enumerate(zip(self.arcs, self.problem.conditions, strict=True))
        return tuple(Wall(Grid(self.problem.scene, i, arcs), each) for i, (arcs, each) in rows)

    @property
    def size(self) -> int:
        return sum(self.counts)

    @property
    def equations(self) -> tuple[Wall, ...]:
        return self.walls

    @property
    def curve_nodes(self) -> list[Nodes]:
        return [wall.grid.nodes for wall in self.walls]

    def right_hand_side(self, transform: Transform) -> Values:
        return right_hand_side(self.problem, self.walls, transform)

    def field(self, transform: Transform, unknowns: Values, accuracy: float) -> WallField:
        return WallField(self.problem, self.walls, transform, unknowns, accuracy)

    def _densities(self, unknowns: Values) -> list[Values]:
        parts = np.split(unknowns, np.cumsum(self.counts)[:-1], axis=1)
        return [part / wall.unknown_scale for wall, part in zip(self.walls, parts, strict=True)]


class OnEdges(Discretisation):
    """Densities on a network of edges. Each curve has a grid for each edge that it leads."""

    @cached_property
    def network(self) -> Network:
        return self.problem.network(self.ground_span)

    @cached_property
    def curves(self) -> list[list[MeshedEdge]]:
        problem, curves = self.problem, edges_by_curve(self.problem, self.network)
        return [
            [
                MeshedEdge(edge, grid, problem.condition_of(edge), problem.normal_side(edge))
                for edge, grid in zip(edges, edge_grids(self.network, edges, arcs), strict=True)
            ]
            for edges, arcs in zip(curves, self.arcs, strict=True)
        ]

    @cached_property
    def equations(self) -> EdgeSystem:
        edges = tuple(on for curve in self.curves for on in curve)
        return EdgeSystem(edges, self.problem.media, mirror_of(self.problem, self.network))

    @property
    def size(self) -> int:
        return self.equations.size

    @property
    def curve_nodes(self) -> list[Nodes]:
        def outward(on: MeshedEdge) -> Nodes:
            side = on.normal_side if on.edge.two_sided else -1 if on.edge.left == SOLID else 1
            return replace(on.grid.nodes, normal=side * on.grid.nodes.normal)

        return [Nodes.join([outward(on) for on in curve]) for curve in self.curves]

    def right_hand_side(self, transform: Transform) -> Values:
        return edge_right_hand_side(self.problem, self.equations, transform)

    def field(self, transform: Transform, unknowns: Values, accuracy: float) -> EdgeField:
        return EdgeField(self.problem, self.network, self.equations, transform, unknowns, accuracy)

    def _densities(self, unknowns: Values) -> list[Values]:
        shown = dict.fromkeys(self.equations.edges, unknowns[:, :1] * 0)
        for density, run in self.equations.densities.items():
            shown[density.on] = shown[density.on] + density.shown * unknowns[:, run]
        return [np.hstack([unknowns[:, :0], *(shown[on] for on in each)]) for each in self.curves]


def needs_edges(problem: Problem) -> bool:
    """Whether one layer on each curve cannot solve the problem."""
    return not problem.is_plain or any(callable(each.admittance) for each in problem.conditions)


def edges_by_curve(problem: Problem, network: Network) -> list[list[Edge]]:
    """The edges that carry nodes, under the curve of their first span. The ground comes last."""
    curves: list[list[Edge]] = [[] for _ in range(len(problem.scene.curves) + bool(problem.ground))]
    for edge in network.edges:
        if needs_nodes(problem, edge):
            curves[edge.spans[0].curve].append(edge)
    return curves


def restore(problem: Problem, record: dict[str, Any]) -> Discretisation:
    """The discretisation whose `record` this is."""
    arcs: Sequence[tuple[ArcGrid, ...]] = [
        tuple(
            ArcGrid(arc["count"], tuple(arc["orders"]), tuple(complex(*c) for c in arc["warp"]))
            for arc in curve
        )
        for curve in record["arcs"]
    ]
    span = record["ground_span"]
    kind = OnEdges if needs_edges(problem) else OnWalls
    return kind(problem, tuple(arcs), (span[0], span[1]) if span else None)
