"""The ground: a mirror in the kernel, and a layer wherever that has the wrong condition."""

from __future__ import annotations

from wavebie.errors import CaseError
from wavebie.geometry.graph.network import OUTER, Edge, Network
from wavebie.geometry.nodes.edge_grid import grounded_vertices, lies_on_ground
from wavebie.green.mirror import parity
from wavebie.operators.system import Mirror
from wavebie.physics.boundary import Condition
from wavebie.physics.problem import Problem

# The end of the layer scatters, so it is kept a little beyond the front.
_CAUSAL_MARGIN = 1.05
_SLIVER = 0.02  # of the way to the front, and so within that margin
_CLEARANCE = 0.1  # of the size of what the layer holds, by which it goes on past that


def mirror_of(problem: Problem, network: Network) -> Mirror:
    if problem.ground is None:
        return Mirror()
    return Mirror(parity(problem), frozenset(grounded_vertices(network)))


def needs_nodes(problem: Problem, edge: Edge) -> bool:
    """Whether an edge carries a layer. One on the ground does unless the mirror does its work."""
    ground, condition = problem.ground, problem.condition_of(edge)
    if ground is None or not lies_on_ground(edge):
        return condition.kind != "interface" or edge.left != edge.right
    # A plane wave is reflected as by the ground's own condition, which a hard patch must undo.
    plane = problem.has_plane_waves
    undoes = plane and edge.left == OUTER and has_endless_layer(problem)
    return undoes or not _is_mirrored(problem, condition)


def ignores_point_sources(problem: Problem, edge: Edge) -> bool:
    """Whether an edge is hard and on a hard mirror, where a source and its image leave no flux."""
    return lies_on_ground(edge) and _is_hard(problem.condition_of(edge)) and parity(problem) > 0


def _is_hard(condition: Condition) -> bool:
    return condition.kind != "dirichlet" and not condition.admittance


def _is_mirrored(problem: Problem, condition: Condition) -> bool:
    alike = _is_hard(condition) if parity(problem) > 0 else condition.kind == "dirichlet"
    return alike and not condition.data


def has_endless_layer(problem: Problem) -> bool:
    """Whether there is a ground whose own condition is not the mirror's."""
    return problem.ground is not None and not _is_mirrored(problem, problem.ground.condition)


def is_cut_short(problem: Problem, span: tuple[float, float] | None) -> bool:
    """Whether the ground needs a layer beyond this span, once the wave has got there."""
    if problem.ground is None or span is None:
        return False
    beyond = (patch.start < span[0] or patch.stop > span[1] for patch in problem.ground.patches)
    return has_endless_layer(problem) or any(beyond)


def ground_span(problem: Problem, duration: float) -> tuple[float, float] | None:
    """The range of `x` that holds the curves and whatever layer the ground needs.

    The layer ends where no wave from a source or the scene arrives within `duration`, so cutting
    it there changes the field nowhere. Plane waves excite it only through the scene. Steady tones
    have a `duration` of 0, and get the range of the scene with all its patches.
    """
    ground, scene = problem.ground, problem.scene
    if ground is None:
        return None
    if ground.condition.data:
        raise CaseError("data on an endless ground has no end to solve up to; put it on a patch")
    patches = [x for patch in ground.patches for x in (patch.start, patch.stop)]
    points = _source_abscissae(problem)
    if not (scene.curves or patches or points):
        return None
    held = [scene.box[0].real, scene.box[1].real, *patches, *points]
    way = _CAUSAL_MARGIN * duration * problem.media[OUTER].front_speed(duration)
    margin = max(_CLEARANCE * scene.size, way * has_endless_layer(problem))
    low, high = min(held) - margin, max(held) + margin
    if duration and not problem.has_plane_waves:
        first, last = _reached(problem, duration)
        low, high = max(low, first), min(high, last)
    return low, high


def _source_abscissae(problem: Problem) -> list[float]:
    """The `x` of each point source, and of both ends of each bump."""
    return [z.real for z in (*problem.source_positions.tolist(), *problem.bump_corners)]


def _reached(problem: Problem, duration: float) -> tuple[float, float]:
    """The range of `x` that point sources and data can reach, widened to hold the curves."""
    assert problem.ground is not None
    patches = problem.ground.patches
    emitters = _source_abscissae(problem)
    driven = (each.outline for each in problem.stretches if each.condition.data)
    emitters += [corner.real for outline in driven for corner in outline.box]
    way = _CAUSAL_MARGIN * duration * problem.front_speed(duration)
    ends = [min(emitters, default=0.0) - way, max(emitters, default=0.0) + way]
    # A sliver of layer past the end of a patch would ask for as many nodes as a narrow gap.
    marks = [x for patch in patches for x in (patch.start, patch.stop)]
    ends = [next((x for x in marks if abs(x - end) < _SLIVER * way), end) for end in ends]
    for outline in problem.scene.outlines:
        low, high = outline.box
        ends += [low.real - _CLEARANCE * outline.size, high.real + _CLEARANCE * outline.size]
    return min(ends), max(ends)
