"""A problem with nodes on its edges."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

import numpy as np

from wavebie.arrays import Complex, Real, Values
from wavebie.fields.edge_data import edge_right_hand_side
from wavebie.fields.edge_field import EdgeField
from wavebie.fields.ground import mirror_of, needs_nodes
from wavebie.geometry.graph.network import SOLID, Edge, Network
from wavebie.geometry.nodes.edge_grid import edge_grids
from wavebie.geometry.nodes.grid import JUMP_END, ArcGrid, Grid, Nodes
from wavebie.green.choice import greens_of
from wavebie.operators.densities import Density, MeshedEdge
from wavebie.operators.system import EdgeSystem
from wavebie.physics.boundary import Condition
from wavebie.physics.problem import Problem
from wavebie.synthesis.transform import Transform

_SOURCE_FREE = "network", "curves", "equations"  # the cached properties that all shots share


@dataclass(frozen=True, eq=False)
class CurveValues:
    """One curve's nodes, their unit normals and `s`, and its density `(modes, nodes)`."""

    name: str
    points: Complex
    normals: Complex
    parameters: Real
    density: Values


@dataclass(frozen=True, eq=False)
class Discretisation:
    """`arcs` has the grids of the edges that each curve leads, and last those of any ground."""

    problem: Problem
    arcs: tuple[tuple[ArcGrid, ...], ...]
    ground_span: tuple[float, float] | None = None

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.problem, self.arcs, self.ground_span)

    @property
    def counts(self) -> tuple[int, ...]:
        """The nodes on each curve."""
        return tuple(sum(arc.count for arc in curve) for curve in self.arcs)

    @cached_property
    def network(self) -> Network:
        return self.problem.network(self.ground_span)

    @cached_property
    def curves(self) -> list[list[MeshedEdge]]:
        problem, curves = self.problem, edges_by_curve(self.problem, self.network)
        if [arc_count(edges) for edges in curves] != [len(arcs) for arcs in self.arcs]:
            raise ValueError("these grids are not those of the problem's edges")
        edges, rest = list(chain(*curves)), chain(*self.arcs)
        arcs = [tuple(islice(rest, len(edge.curve.arcs))) for edge in edges]
        grids = edge_grids(self.network, edges, arcs, _tapered(problem, edges, arcs))
        separate = self.network.is_separate
        meshed = (
            self._faded(
                MeshedEdge(
                    edge, grid, problem.condition_of(edge), problem.normal_side(edge), separate
                )
            )
            for edge, grid in zip(edges, grids, strict=True)
        )
        return [list(islice(meshed, len(each))) for each in curves]

    def _faded(self, on: MeshedEdge) -> MeshedEdge:
        """The edge under whatever window the ground has."""
        return on

    @cached_property
    def equations(self) -> EdgeSystem:
        edges = tuple(on for curve in self.curves for on in curve)
        return EdgeSystem(edges, greens_of(self.problem), mirror_of(self.problem, self.network))

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return self.equations.size

    @property
    def curve_nodes(self) -> list[Nodes]:
        """For each curve, with normals that point out of a region where a wave lives."""

        def outward(on: MeshedEdge) -> Nodes:
            side = on.normal_side if on.edge.two_sided else -1 if on.edge.left == SOLID else 1
            return replace(on.grid.nodes, normal=side * on.grid.nodes.normal)

        return [Nodes.join([outward(on) for on in curve]) for curve in self.curves]

    @property
    def boundaries(self) -> list[tuple[Grid, Condition, int]]:
        """Each grid, its condition, and the side of travel that the condition's `ν` is on."""
        return [(on.grid, on.condition, on.normal_side) for on in self.equations.edges]

    @property
    def nodes(self) -> Nodes:
        return Nodes.join(self.curve_nodes)

    @cached_property
    def shots(self) -> tuple[Discretisation, ...]:
        """One for each of the problem's shots. They share their grids and equations."""
        if not self.problem.in_turn:
            return (self,)
        shots = tuple(replace(self, problem=shot) for shot in self.problem.shots)
        for shot in shots:
            vars(shot).update({name: getattr(self, name) for name in _SOURCE_FREE})
        return shots

    def right_hand_side(self, transform: Transform) -> Values:
        """`(modes, size)`, with a last axis for the shots if the sources fire in turn."""
        shots = [
            edge_right_hand_side(each, self.equations, transform) for each in self.problem.shots
        ]
        return np.stack(shots, axis=-1) if self.problem.in_turn else shots[0]

    def field(self, transform: Transform, unknowns: Values, accuracy: float) -> EdgeField:
        """The scattered field of `unknowns (modes, size)`."""
        return EdgeField(self.problem, self.network, self.equations, transform, unknowns, accuracy)

    def is_like(self, other: Discretisation) -> bool:
        """Whether the two differ only in the number and the spacing of their nodes."""
        orders = [[[arc.orders for arc in arcs] for arcs in each.arcs] for each in (self, other)]
        return orders[0] == orders[1] and self.ground_span == other.ground_span

    def resampled(self, other: Discretisation, unknowns: Values) -> Values:
        """`(modes, size)`, from the unknowns of the same problem on other nodes."""
        out = np.empty((len(unknowns), self.size), unknowns.dtype)
        ends = min(run.start for run in self.equations.densities.values())
        out[:, :ends] = unknowns[:, :ends]
        for mine, its in zip(self.equations.regions, other.equations.regions, strict=True):
            for new, old in zip(mine.strips, its.strips, strict=True):
                if new.coupling is new.density.couplings[0]:
                    layer, grid = old.coupling.layer, new.coupling.layer.grid
                    values = layer.resampled(its.coefficients(old, unknowns), grid)
                    out[:, new.unknowns] = values / new.coupling.trial
        return out

    def curve_values(self, unknowns: Values) -> list[CurveValues]:
        """What a result shows of each curve."""
        scene, values = self.problem.scene, []
        shown = dict.fromkeys(self.equations.edges, unknowns[:, :1] * 0)
        for density, run in self.equations.densities.items():
            shown[density.on] = shown[density.on] + self.shown(density) * unknowns[:, run]
        for index, (nodes, edges) in enumerate(zip(self.curve_nodes, self.curves, strict=True)):
            points, normals = nodes.points + scene.reference, nodes.normal / nodes.weight
            joined = np.hstack([unknowns[:, :0], *(shown[on] for on in edges)])
            values.append(CurveValues(scene.name(index), points, normals, nodes.parameter, joined))
        return values

    def shown(self, density: Density) -> Real | float:
        """As `Density.shown`; but on whole curves a result has `μ`, which is minus the field."""
        sign = -1 if density.is_dipole and self.problem.has_whole_curves else 1
        return sign * density.shown


def edges_by_curve(problem: Problem, network: Network) -> list[list[Edge]]:
    """The edges that carry nodes, under the curve of their first span. The ground comes last."""
    curves: list[list[Edge]] = [[] for _ in range(len(problem.scene.curves) + bool(problem.ground))]
    for edge in network.edges:
        if needs_nodes(problem, edge):
            curves[edge.spans[0].curve].append(edge)
    return curves


def arc_count(edges: Sequence[Edge]) -> int:
    return sum(len(edge.curve.arcs) for edge in edges)


def _tapered(
    problem: Problem, edges: Sequence[Edge], arcs: Sequence[tuple[ArcGrid, ...]]
) -> set[Edge]:
    """Soft edges with a `JUMP_END`, whose flux would ring along them if it were not tapered.

    Results stored before that order marked a jump have the taper on all soft edges that meet where
    one has data, so those keep it. A whole curve has the taper if it was cut where its data jumps.
    """
    orders = {edge: own[0].orders for edge, own in zip(edges, arcs, strict=True)}
    soft = [edge for edge in edges if problem.condition_of(edge).kind == "dirichlet"]
    if problem.has_whole_curves:
        return {edge for edge in soft if problem.cuts and problem.cuts[edge.spans[0].curve]}
    degree = Counter(vertex for edge in soft for vertex in edge.ends or ())
    driven = (edge for edge in soft if problem.condition_of(edge).data)
    shared = {vertex for edge in driven for vertex in edge.ends or () if degree[vertex] > 1}
    return {e for e in soft if JUMP_END in orders[e] or shared.intersection(e.ends or ())}
