"""From a demand for nodes to a discretisation with any number of them, or from its record."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from wavebie.geometry.edge_spacing import design_edges
from wavebie.geometry.grid import ArcGrid
from wavebie.geometry.network import SOLID
from wavebie.geometry.spacing import Demand, Layout, design, share_nodes
from wavebie.methods.discretisation import Discretisation, OnWalls
from wavebie.methods.ground import ground_span
from wavebie.methods.on_edges import OnEdges, edges_by_curve
from wavebie.physics.problem import Problem


@dataclass(frozen=True, eq=False)
class Layouts:
    """For each curve, and last for the ground if there is one, how its nodes are spread."""

    problem: Problem
    curves: tuple[Layout, ...]
    on_edges: bool
    ground_span: tuple[float, float] | None = None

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
        return (OnEdges if self.on_edges else OnWalls)(self.problem, tuple(arcs), self.ground_span)


def needs_edges(problem: Problem) -> bool:
    """Whether one layer on each curve cannot solve the problem."""
    return not problem.is_plain or any(callable(each.admittance) for each in problem.conditions)


def lay_out(problem: Problem, demand: Demand, window: tuple[float, float]) -> Layouts:
    """The layouts for the times from `window[0]`, when nothing moves yet, to `window[1]`.

    `demand.per_length` is for the outer medium.
    """
    if not needs_edges(problem):
        return Layouts(problem, design(problem.scene, demand), on_edges=False)
    return lay_out_edges(problem, demand, ground_span(problem, window[1] - window[0]))


def lay_out_edges(problem: Problem, demand: Demand, span: tuple[float, float] | None) -> Layouts:
    """The layouts on the problem's network, with this range of `x` for the ground."""
    network = problem.network(span)
    curves = edges_by_curve(problem, network)
    edges = [edge for curve in curves for edge in curve]
    speeds = (min(problem.media[at].c for at in (e.left, e.right) if at != SOLID) for e in edges)
    demands = [replace(demand, per_length=demand.per_length * problem.c / c) for c in speeds]
    # At the tip of an absorbing screen the flux is bounded, and so not smooth in cos θ.
    plain_tips = [not problem.condition_of(edge).admittance for edge in edges]
    layouts = iter(design_edges(network, edges, demands, plain_tips))
    return Layouts(problem, tuple(tuple(islice(layouts, len(c))) for c in curves), True, span)


def restore(problem: Problem, record: dict[str, Any]) -> Discretisation:
    """The discretisation whose `record` this is."""
    arcs = [
        tuple(
            ArcGrid(arc["count"], tuple(arc["orders"]), tuple(complex(*c) for c in arc["warp"]))
            for arc in curve
        )
        for curve in record["arcs"]
    ]
    span = record["ground_span"]
    kind = OnEdges if needs_edges(problem) else OnWalls
    return kind(problem, tuple(arcs), (span[0], span[1]) if span else None)
