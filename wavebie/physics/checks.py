"""Whether the conditions and sources of a problem make sense on its edges."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from wavebie.arrays import Complex, evenly
from wavebie.errors import GeometryError
from wavebie.geometry.curves.outline import place
from wavebie.geometry.graph.chambers import LEFT, RIGHT, UNBOUNDED, Chambers
from wavebie.geometry.graph.network import GROUND, OUTER, SOLID, Edge, Span
from wavebie.geometry.placement import edges_at
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave

_LOUD, _BUMP_POINTS = 1e-3, 200  # a share of a bump's peak, and how many such points are tried
_UNSEAL = "open a gap in the walls round it, put a source in there, or remove it"


def check_edges(problem: Problem) -> None:
    """Refuse two walls of equal standing that ask for different things along one edge."""
    for edge, span in _disputes(problem):
        if problem.rank(span) == problem.rank(edge.spans[0]):
            first, second = (problem.scene.name(each.curve) for each in (edge.spans[0], span))
            raise GeometryError(
                f"{first} and {second} run together at {_place(problem, edge)} with different "
                "boundaries; give them the same one there, or shorten one of them",
                _middle(edge),
            )


def describe_overruled(problem: Problem) -> list[str]:
    """A sentence for each thin wall that lies on a solid one and asks for something else."""
    told: dict[tuple[int, int], str] = {}
    for edge, span in _disputes(problem):
        if problem.rank(span) > problem.rank(edge.spans[0]):
            solid, thin = (problem.scene.name(each.curve) for each in (edge.spans[0], span))
            told.setdefault(
                (edge.spans[0].curve, span.curve),
                f"{thin} lies on {solid} at {_place(problem, edge)}, where the boundary of {solid} "
                "holds and its own is ignored; to change a part of a wall, use 'patches'",
            )
    return list(told.values())


def describe_unused_data(problem: Problem) -> list[str]:
    """A sentence for each curve that has data for a part of it which no wave can touch."""
    patches = dict(enumerate(problem.patches))
    if problem.ground:
        patches[GROUND] = problem.ground.patches
    stated = [*enumerate(problem.conditions)]
    stated += [(index, patch.condition) for index, each in patches.items() for patch in each]
    driven = [(index, condition) for index, condition in stated if condition.data]
    if not driven:
        return []
    spans = (span for edge in problem.network().edges for span in edge.spans)
    exposed = {(span.curve, id(problem.condition_on(span))) for span in spans}
    unused = dict.fromkeys(index for index, each in driven if (index, id(each)) not in exposed)
    return [
        f"{problem.scene.name(index)} has data that is ignored, since all of the part that it is "
        "for is hidden by a solid or the ground, or has a patch over it; give it to an open face"
        for index in unused
    ]


def check_reached(problem: Problem, receivers: Complex) -> None:
    """Refuse a curve, a medium or a receiver that walls seal off from all sources and data.

    A sealed pocket that holds none of these is just silent. The receivers must be in a region.
    """
    scene, network = problem.scene, problem.network()
    if network.is_separate:
        return
    conditions = [problem.condition_of(edge) for edge in network.edges]
    chambers = Chambers(network, [condition.kind == "interface" for condition in conditions])
    every = (2 * number + side for number in range(len(conditions)) for side in (LEFT, RIGHT))
    sides = [side for side in every if chambers.region(side) != SOLID]
    lit = _lit(problem, chambers, sides)
    lit |= {chambers.of_side(side) for side in sides if conditions[side // 2].data}
    reached = [side for side in sides if chambers.of_side(side) in lit]
    if not lit or len(reached) == len(sides):
        return
    curves = {GROUND, *(span.curve for side in reached for span in network.edges[side // 2].spans)}
    regions = {OUTER, *map(chambers.region, reached)}
    for side in sides:
        edge, region = network.edges[side // 2], chambers.region(side)
        dark = [scene.name(span.curve) for span in edge.spans if span.curve not in curves]
        if region not in regions and (holder := network.regions[region]) is not None:
            dark.append(f"the inside of {scene.name(holder)}")
        if dark:
            raise GeometryError(
                f"{dark[0]}, at {_place(problem, edge)}, is sealed off from every source, so no "
                f"wave reaches it; {_UNSEAL}",
                _middle(edge),
            )
    heard = np.array([chamber in lit for chamber in chambers.of_points(receivers)], bool)
    # A receiver on a wall is in the chambers on both of its sides.
    beside = {network.edges[side // 2] for side in reached}
    for edge, near in edges_at(scene.tracks, network, receivers):
        heard[near.index] |= edge in beside
    for point, is_heard in zip(receivers, heard, strict=True):
        if not is_heard:
            raise GeometryError(
                f"the receiver at {place(point, scene.size)} is sealed off from every source, and "
                f"would record nothing; {_UNSEAL}",
                point,
            )


def _lit(problem: Problem, chambers: Chambers, sides: list[int]) -> set[Hashable]:
    """The chambers with a source or a bump. In a room, a plane wave is taken to be everywhere."""
    loud = [evenly(bump.above(_LOUD), _BUMP_POINTS) for bump in problem.bumps]
    lit = set(chambers.of_points(np.concatenate([problem.source_positions, *loud])))
    if any(isinstance(source, PlaneWave) for source in problem.sources):
        lit |= set(map(chambers.of_side, [UNBOUNDED] if problem.scene.exterior else sides))
    return lit


def _disputes(problem: Problem) -> list[tuple[Edge, Span]]:
    """Each wall along an edge that asks for another condition than the edge has."""
    return [
        (edge, span)
        for edge in problem.network().edges
        for span in edge.spans[1:]
        if (own := problem.condition_on(span)).kind != "interface"
        and own != problem.condition_of(edge)
    ]


def _middle(edge: Edge) -> complex:
    return complex(edge.curve.arcs[0].at(np.array([0.5]))[0]) + edge.curve.origin


def _place(problem: Problem, edge: Edge) -> str:
    return place(_middle(edge), problem.scene.size)
