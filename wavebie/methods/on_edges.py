"""The discretisation of a problem on its network of edges."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice
from typing import Self

import numpy as np

from wavebie.arrays import Index, Real, Values
from wavebie.geometry.edge_grid import edge_grids, grounded_vertices, lies_on_ground
from wavebie.geometry.edge_spacing import design_edges
from wavebie.geometry.grid import JUMP_END, ArcGrid, Grid, Nodes
from wavebie.geometry.network import OUTER, SOLID, Edge, Network
from wavebie.geometry.spacing import Demand, Layout
from wavebie.methods.discretisation import Discretisation
from wavebie.methods.edge_data import edge_right_hand_side
from wavebie.methods.edge_field import EdgeField
from wavebie.methods.ground import ignores_point_sources, needs_nodes, parity
from wavebie.methods.transform import Transform
from wavebie.operators.densities import Density, MeshedEdge
from wavebie.operators.system import EdgeSystem, Mirror
from wavebie.physics.boundary import CoefficientData, Condition, FormulaData
from wavebie.physics.problem import Problem


class OnEdges(Discretisation):
    """Densities on a network of edges. Each curve has the grids of the edges that it leads."""

    _SOURCE_FREE = ("network", "curves", "equations")

    @cached_property
    def network(self) -> Network:
        return self.problem.network(self.ground_span)

    @cached_property
    def curves(self) -> list[list[MeshedEdge]]:
        problem, curves = self.problem, edges_by_curve(self.problem, self.network)
        if [_arc_count(edges) for edges in curves] != [len(arcs) for arcs in self.arcs]:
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
        problem = self.problem
        room = math.inf if problem.scene.exterior else problem.scene.size
        return EdgeSystem(edges, problem.media, mirror_of(problem, self.network), room)

    @property
    def size(self) -> int:
        return self.equations.size

    @property
    def curve_nodes(self) -> list[Nodes]:
        def outward(on: MeshedEdge) -> Nodes:
            side = on.normal_side if on.edge.two_sided else -1 if on.edge.left == SOLID else 1
            return replace(on.grid.nodes, normal=side * on.grid.nodes.normal)

        return [Nodes.join([outward(on) for on in curve]) for curve in self.curves]

    @property
    def boundaries(self) -> list[tuple[Grid, Condition, int]]:
        return [(on.grid, on.condition, on.normal_side) for on in self.equations.edges]

    def _right_hand_side(self, transform: Transform) -> Values:
        return edge_right_hand_side(self.problem, self.equations, transform)

    def field(self, transform: Transform, unknowns: Values, accuracy: float) -> EdgeField:
        return EdgeField(self.problem, self.network, self.equations, transform, unknowns, accuracy)

    def resampled(self, other: Self, unknowns: Values) -> Values:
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

    def _densities(self, unknowns: Values) -> list[Values]:
        shown = dict.fromkeys(self.equations.edges, unknowns[:, :1] * 0)
        for density, run in self.equations.densities.items():
            shown[density.on] = shown[density.on] + self._shown(density) * unknowns[:, run]
        return [np.hstack([unknowns[:, :0], *(shown[on] for on in each)]) for each in self.curves]

    def _shown(self, density: Density) -> Real | float:
        """On whole curves a result shows `μ` along the wall's `ν`, which is minus the field."""
        return (
            -density.shown if density.is_dipole and self.problem.has_whole_curves else density.shown
        )

    def to_stored(self, unknowns: Values) -> Values:
        """`(modes, size[, shots])` as a result of tones holds them."""
        order, scale = self._stored_layout
        return (unknowns[:, order].swapaxes(1, -1) * scale).swapaxes(1, -1)

    def from_stored(self, stored: Values) -> Values:
        """The inverse of `to_stored`."""
        order, scale = self._stored_layout
        return (stored.swapaxes(1, -1) / scale).swapaxes(1, -1)[:, np.argsort(order)]

    def from_densities(self, densities: Sequence[Values]) -> Values:
        """The unknowns `(..., size)` of whole curves, from the density that each shows."""
        pairs = self.equations.densities
        return np.concatenate(
            [densities[each.on.edge.spans[0].curve] / self._shown(each) for each in pairs], axis=-1
        )

    @cached_property
    def _stored_layout(self) -> tuple[Index, Real]:
        """Whole curves are stored one after another, each with its `μ` or its charges."""
        if not self.problem.has_whole_curves:
            return np.arange(self.size), np.ones(self.size)
        runs = self.equations.densities
        by_curve = sorted(runs, key=lambda each: each.on.edge.spans[0].curve)
        root = math.sqrt(self.problem.density)
        signs = [np.full(each.on.grid.count, -1 if each.is_dipole else 1) for each in by_curve]
        return np.r_[*(runs[each] for each in by_curve)], root * np.concatenate(signs)


def mirror_of(problem: Problem, network: Network) -> Mirror | None:
    if problem.ground is None:
        return None
    return Mirror(
        problem.ground.y - network.reference.imag,
        parity(problem),
        frozenset({OUTER, *(edge.left for edge in network.edges if lies_on_ground(edge))}),
        frozenset(grounded_vertices(network)),
    )


def edges_by_curve(problem: Problem, network: Network) -> list[list[Edge]]:
    """The edges that carry nodes, under the curve of their first span. The ground comes last."""
    curves: list[list[Edge]] = [[] for _ in range(len(problem.scene.curves) + bool(problem.ground))]
    for edge in network.edges:
        if needs_nodes(problem, edge):
            curves[edge.spans[0].curve].append(edge)
    return curves


def unknowns_per_node(
    problem: Problem, span: tuple[float, float] | None, layouts: Sequence[Layout]
) -> tuple[float, ...]:
    """For each curve, on average: two on an interface or an absorbing screen, and else one."""
    shares = []
    for edges, layout in zip(edges_by_curve(problem, problem.network(span)), layouts, strict=True):
        double = [
            edge.two_sided
            and (edge.left != edge.right or bool(problem.condition_of(edge).admittance))
            for edge in edges
            for _ in edge.curve.arcs
        ]
        shares.append(
            1 + float(np.average(double, weights=[a.wanted for a in layout])) if edges else 0.0
        )
    return tuple(shares)


def design_curves(
    problem: Problem, demand: Demand, span: tuple[float, float] | None
) -> tuple[Layout, ...]:
    """For each curve the layouts of its edges, each for the slowest medium beside it."""
    network = problem.network(span)
    curves = edges_by_curve(problem, network)
    edges = [edge for curve in curves for edge in curve]
    omega = math.pi * demand.per_length * problem.c  # two nodes a wavelength
    by_region = [medium.mesh_speed(omega) for medium in problem.media]
    speeds = (min(by_region[at] for at in (e.left, e.right) if at != SOLID) for e in edges)
    demands = [replace(demand, per_length=demand.per_length * problem.c / c) for c in speeds]
    hidden = tuple(trace.position for trace in problem.traces)
    demands = [
        replace(each, sources=hidden) if ignores_point_sources(problem, edge) else each
        for edge, each in zip(edges, demands, strict=True)
    ]
    # At the tip of an absorbing screen the flux is bounded, and so not smooth in cos θ.
    plain_tips = [not problem.condition_of(edge).admittance for edge in edges]
    layouts = iter(design_edges(network, edges, demands, plain_tips, _jumps(problem, network)))
    return tuple(tuple(islice(layouts, _arc_count(curve))) for curve in curves)


def _arc_count(edges: Sequence[Edge]) -> int:
    return sum(len(edge.curve.arcs) for edge in edges)


def _jumps(problem: Problem, network: Network) -> set[int]:
    """The vertices at which soft edges meet with different data, or with a formula for it."""
    meeting = defaultdict(list)
    for edge in network.edges:
        condition = problem.condition_of(edge)
        for vertex in edge.ends or () if condition.kind == "dirichlet" else ():
            meeting[vertex].append(condition.data)
    return {
        vertex
        for vertex, (first, *others) in meeting.items()
        if any(data != first or isinstance(data, FormulaData | CoefficientData) for data in others)
    }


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
