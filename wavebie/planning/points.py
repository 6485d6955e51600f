"""Checks that sources and receivers are where a field can be set off or read."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from wavebie.arrays import Complex
from wavebie.errors import GeometryError
from wavebie.geometry.curves.locate import wall_slack
from wavebie.geometry.curves.outline import place
from wavebie.geometry.graph.network import GROUND
from wavebie.geometry.placement import edges_at
from wavebie.geometry.scene import Scene
from wavebie.physics.checks import check_edges, check_reached
from wavebie.physics.problem import Problem

# A point beyond a wall by less than this fraction of the curve's size was probably meant to be on
# it.
_TYPED = 1e-3


def check_sources(problem: Problem) -> None:
    """Point sources must be inside a region, and the sources of boundary data outside them all.

    The conditions of shared edges are checked first, since all else depends on them.
    """
    scene = problem.scene
    check_edges(problem)
    emitters = [s.position for s in problem.point_sources]
    found = scene.place(np.array(emitters, complex))
    for point, wall, beyond in zip(emitters, found.wall, found.beyond, strict=True):
        if beyond >= 0:
            raise GeometryError(_shut_out(scene, "the source", point, beyond), point)
        if wall >= 0 and (fault := _source_on_wall(problem, point)):
            raise GeometryError(f"the source at {place(point, scene.size)} is on {fault}", point)
    hidden = list(dict.fromkeys(trace.position for trace in problem.traces))
    for point, beyond in zip(hidden, scene.place(np.array(hidden, complex)).beyond, strict=True):
        if beyond < 0:
            raise GeometryError(
                f"the source of the boundary data, at {place(point, scene.size)}, must lie beyond "
                "a wall, outside the region; move it, or list it under sources",
                point,
            )


def place_receivers(problem: Problem, points: Complex) -> Complex:
    """The receivers, with those that were meant for a wall not past it."""
    scene = problem.scene
    found = scene.place(points)
    if (outside := np.flatnonzero(found.beyond >= 0)).size:
        first = outside[0]
        message = _shut_out(scene, "the receiver", points[first], found.beyond[first])
        more = f" ({len(outside) - 1} more are outside the region too)" * (len(outside) > 1)
        raise GeometryError(message + more, points[first])
    for point, index, kind in _on_screens(problem, points[found.wall >= 0]):
        if kind in ("neumann", "impedance"):
            screen = "a hard screen" if kind == "neumann" else "an impedance screen"
            raise GeometryError(
                f"the receiver at {place(point, scene.size)} is on {scene.name(index)}, {screen} "
                "whose two sides have different values; move it a little to one side",
                point,
            )
    for number, shot in enumerate(problem.shots):
        try:
            check_reached(shot, found.points)
        except GeometryError as error:
            if problem.in_turn:
                raise GeometryError(f"in shot {number}, {error}", error.point) from None
            raise
    return found.points


def held_at_zero(problem: Problem, points: Complex) -> bool:
    """Whether all the points are on soft walls with no data."""
    if (problem.scene.place(points).wall < 0).any():
        return False
    on = list(edges_at(problem.scene.tracks, problem.network(), points))
    conditions = [problem.condition_of(edge) for edge, _ in on]
    if problem.ground and len({i for _, near in on for i in near.index}) < len(points):
        conditions.append(problem.ground.condition)
    return all(each.kind == "dirichlet" and not each.data for each in conditions)


def _on_screens(problem: Problem, points: Complex) -> Iterator[tuple[complex, int, str]]:
    """Those of the points on walls that have a wave on both sides, with the curve and its kind."""
    for edge, near in edges_at(problem.scene.tracks, problem.network(), points):
        if edge.two_sided:
            yield points[near.index[0]], edge.spans[0].curve, problem.condition_of(edge).kind


def _source_on_wall(problem: Problem, point: complex) -> str | None:
    """The wall and the cure; or None on hard ground, where a source and its image just add up."""
    scene = problem.scene
    usual = "move it a little into the region, or drive the wall with boundary data"
    network = problem.network((scene.box[0].real - scene.size, scene.box[1].real + scene.size))
    edges = [edge for edge, _ in edges_at(scene.tracks, network, np.array([point]))]
    for edge in edges:
        if (index := edge.spans[0].curve) != GROUND:
            if problem.condition_of(edge).kind == "interface":
                return f"{scene.name(index)}, between two media; move it a little into one of them"
            return f"{scene.name(index)}; {usual}"
    conditions = [problem.condition_of(edge) for edge in edges]
    if not edges and problem.ground:
        conditions = [problem.ground.condition]
    if all(condition.kind == "neumann" for condition in conditions):
        return None
    return "ground that is not hard; raise it a little, or put a hard patch under it"


def _shut_out(scene: Scene, what: str, point: complex, index: int) -> str:
    what += f" at {place(point, scene.size)}"
    if index == len(scene.curves) and scene.ground is not None:
        depth = scene.ground - point.imag
        return f"{what} is {depth:.3g} below the ground, outside the region; raise it"
    name, depth = scene.curves[index].name, scene.distance(index, point)
    if depth <= wall_slack(scene.outlines[index]):
        return f"{what} is on a hidden face of {name}, outside the region; move it into the open"
    if index == scene.enclosure:
        where, cure = "outside", "move it inside, or set domain: exterior"
    elif scene.exterior and len(scene.curves) == 1 and scene.ground is None:
        where, cure = "inside", "move it outside, or set domain: interior"
    else:
        where, cure = "inside", "move it outside"
    if depth < _TYPED * scene.outlines[index].size:
        cure += "; to put it on the wall, give ten digits"
    return f"{what} is {depth:.3g} {where} {name}, outside the region; {cure}"
