"""From a demand for nodes to a discretisation with any number of them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from wavebie.fields.discretisation import Discretisation, arc_count, edges_by_curve
from wavebie.fields.ground import ignores_point_sources
from wavebie.geometry.graph.network import SOLID, Network
from wavebie.geometry.nodes.edge_spacing import design_edges
from wavebie.geometry.nodes.grid import ArcGrid
from wavebie.geometry.nodes.spacing import Demand, Layout, share_nodes
from wavebie.physics.boundary import CoefficientData, FormulaData
from wavebie.physics.problem import Problem


@dataclass(frozen=True, eq=False)
class Layouts:
    """For each curve, and last for the ground if there is one, how its nodes are spread."""

    problem: Problem
    curves: tuple[Layout, ...]
    ground_span: tuple[float, float] | None
    unknowns_per_node: tuple[float, ...]
    kind: Callable[..., Discretisation] = Discretisation

    @property
    def wanted(self) -> list[float]:
        """The nodes that the demand asks for on each curve; none where it carries no layer."""
        return [sum(arc.wanted for arc in layout) for layout in self.curves]

    def discretise(self, counts: Sequence[int]) -> Discretisation:
        """With so many nodes on each curve: an even number, which a curve with no layer ignores."""
        arcs: list[tuple[ArcGrid, ...]] = [
            share_nodes(self.problem.scene.name(index), layout, count) if layout else ()
            for index, (layout, count) in enumerate(zip(self.curves, counts, strict=True))
        ]
        return self.kind(self.problem, tuple(arcs), self.ground_span)


def lay_out(problem: Problem, demand: Demand, span: tuple[float, float] | None) -> Layouts:
    """With this range of `x` for the ground. `demand.per_length` is for the outer medium."""
    curves = _design_curves(problem, demand, span)
    return Layouts(problem, curves, span, _unknowns_per_node(problem, span, curves))


def _unknowns_per_node(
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


def _design_curves(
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
    return tuple(tuple(islice(layouts, arc_count(curve))) for curve in curves)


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
