"""From a demand for nodes to a discretisation with any number of them, or from its record."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from wavebie.geometry.grid import ArcGrid
from wavebie.geometry.spacing import Demand, Layout, share_nodes
from wavebie.methods.discretisation import Discretisation
from wavebie.methods.ground import ground_span
from wavebie.methods.on_edges import OnEdges, design_curves, unknowns_per_node
from wavebie.physics.problem import Problem


@dataclass(frozen=True, eq=False)
class Layouts:
    """For each curve, and last for the ground if there is one, how its nodes are spread."""

    problem: Problem
    curves: tuple[Layout, ...]
    kind: Callable[..., Discretisation]
    ground_span: tuple[float, float] | None
    unknowns_per_node: tuple[float, ...]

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


def lay_out(problem: Problem, demand: Demand, window: tuple[float, float]) -> Layouts:
    """The layouts for the times from `window[0]`, when nothing moves yet, to `window[1]`.

    `demand.per_length` is for the outer medium.
    """
    return lay_out_edges(problem, demand, ground_span(problem, window[1] - window[0]))


def lay_out_edges(problem: Problem, demand: Demand, span: tuple[float, float] | None) -> Layouts:
    """The layouts on the network of any problem, with this range of `x` for the ground."""
    curves = design_curves(problem, demand, span)
    return Layouts(problem, curves, OnEdges, span, unknowns_per_node(problem, span, curves))


def discretisation_of(
    problem: Problem, arcs: tuple[tuple[ArcGrid, ...], ...], span: tuple[float, float] | None
) -> OnEdges:
    """The discretisation with these grids, as a result records them."""
    return OnEdges(problem, arcs, span)
