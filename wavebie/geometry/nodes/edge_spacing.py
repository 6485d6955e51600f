"""Where nodes are needed along the edges of a network."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.graph.network import SOLID, Edge, Network
from wavebie.geometry.graph.tracks import near_boxes
from wavebie.geometry.nodes.clearance import clearance
from wavebie.geometry.nodes.edge_grid import grounded_vertices, leaving, lies_on_ground
from wavebie.geometry.nodes.grid import JUMP_END
from wavebie.geometry.nodes.spacing import ArcLayout, Demand, Site, design_arc, end_order, wedge_gap


def design_edges(
    network: Network,
    edges: Sequence[Edge],
    demands: Sequence[Demand],
    plain_tips: Sequence[bool],
    jumps: Collection[int],
) -> list[ArcLayout]:
    """A layout for each arc of these edges of the network, which are all that carry nodes.

    `plain_tips` says whether an edge's density, at a free tip, is smooth in `cos θ`. `jumps` are
    the vertices at which soft data may jump.
    """
    outlines = tuple(edge.outline for edge in edges)
    facing: list[list[Edge]] = [[] for _ in edges]
    # Beyond its own size, a neighbour asks an edge for fewer nodes than its own ends do.
    for i, j in near_boxes(outlines, np.array([outline.size for outline in outlines])):
        if ({edges[i].left, edges[i].right} & {edges[j].left, edges[j].right}) - {SOLID}:
            facing[i].append(edges[j])
    meeting: dict[int, list[tuple[Edge, int]]] = defaultdict(list)
    for edge in network.edges:
        for end, vertex in enumerate(edge.ends or ()):
            meeting[vertex].append((edge, end))
    grounded, layouts = grounded_vertices(network), []
    for edge, others, demand, plain in zip(edges, facing, demands, plain_tips, strict=True):
        ground = None if lies_on_ground(edge) else network.ground
        gap = partial(_gap, edge, others, ground, grounded)
        sides = tuple(side for side, at in ((-1, edge.left), (1, edge.right)) if at != SOLID)
        site = Site(edge.outline, 0, (1, 1), 0.0, gap, sides)
        if edge.ends:
            free = [len(meeting[vertex]) == 1 and plain for vertex in edge.ends]
            asked = (JUMP_END if vertex in jumps else demand.corner_order for vertex in edge.ends)
            first, last = (
                end_order(
                    edge.curve.arcs[-end], end, free[end], replace(demand, corner_order=order)
                )
                for end, order in enumerate(asked)
            )
            # The way round a loop may pass its vertex.
            curve = replace(edge.curve, closed=edge.ends[0] == edge.ends[1])
            turn = max(_turn(meeting[vertex]) for vertex in edge.ends)
            site = Site(replace(edge.outline, curve=curve), 0, (first, last), turn, gap, sides)
        layouts += [design_arc(each, demand) for each in _by_arc(site, demand)]
    return layouts


def _by_arc(site: Site, demand: Demand) -> Iterator[Site]:
    """The sites of an edge's arcs, from that of the edge as a whole."""
    curve = site.outline.curve
    if curve.periodic or (len(curve.arcs) == 1 and site.orders != (1, 1)):
        yield site
        return
    for number, arc in enumerate(curve.arcs):
        outer = [not curve.closed and number + end in (0, len(curve.arcs)) for end in (0, 1)]
        first, last = (
            site.orders[end] if outer[end] else end_order(arc, end, False, demand) for end in (0, 1)
        )
        turn = curve.turns[number : number + 2].max()
        yield replace(site, number=number, orders=(first, last), turn=turn)


def _turn(meeting: Sequence[tuple[Edge, int]]) -> float:
    """The angle by which a boundary turns at a vertex; `π` unless it is a corner of one curve."""
    if len(meeting) != 2 or meeting[0][0].spans[0].curve != meeting[1][0].spans[0].curve:
        return math.pi
    a, b = (leaving(edge, end) for edge, end in meeting)
    turn = abs(float(np.angle(-a / b)))
    # Where a curve goes straight on, its condition changes, and that is as singular as a tip.
    return turn if turn > 1e-6 else math.pi


def _gap(
    edge: Edge,
    others: Sequence[Edge],
    ground: float | None,
    grounded: set[int],
    demand: Demand,
    points: Complex,
    along: Real,
) -> Real:
    """From points of an edge to the edges that face it, and to its mirror image in the ground."""
    gap, origin = np.full(len(points), np.inf), edge.curve.origin
    to_ends = along, edge.outline.travelled[-1] - along

    def across(outline: Outline, seen: Complex, shared: list[tuple[int, int]]) -> Real:
        """`shared` pairs the edge's ends with the other's. Only a narrow wedge there is a gap."""
        if not shared:
            return clearance(outline, seen)[0]
        length, size = outline.travelled[-1], max(outline.size, edge.outline.size)
        places = (length + to_ends[mine] if its else -to_ends[mine] for mine, its in shared)
        gaps = (wedge_gap(*clearance(outline, seen, place), size, demand) for place in places)
        return reduce(np.maximum, gaps)

    ends = list(enumerate(edge.ends or ()))
    for other in others:
        shared = [(i, j) for i, v in ends for j, w in enumerate(other.ends or ()) if v == w]
        gap = np.minimum(gap, across(other.outline, points + (origin - other.curve.origin), shared))
    if ground is not None:
        mirrored = points.conj() + 2j * (ground - origin.imag)
        gap = np.minimum(
            gap, across(edge.outline, mirrored, [(i, i) for i, v in ends if v in grounded])
        )
    return gap
