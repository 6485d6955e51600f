"""Which Green function each region of a problem has."""

from __future__ import annotations

from wavebie.geometry.graph.network import OUTER
from wavebie.geometry.nodes.edge_grid import lies_on_ground
from wavebie.green.mirror import MirroredGreen, parity
from wavebie.green.plane.function import PlaneGreen
from wavebie.green.protocol import Green
from wavebie.physics.problem import Problem


def greens_of(problem: Problem, reference: complex | None = None) -> tuple[Green, ...]:
    """That of the problem's space, with the ground's mirror in the regions that touch it.

    They measure points from `reference`, by default the scene's.
    """
    reference = problem.scene.reference if reference is None else reference
    greens: list[Green] = [PlaneGreen(each, reference) for each in problem.media]
    if ground := problem.ground:
        sign, edges = parity(problem), problem.network().edges
        for region in {OUTER, *(edge.left for edge in edges if lies_on_ground(edge))}:
            greens[region] = MirroredGreen(greens[region], ground.y, sign, ground.condition)
    return tuple(greens)
