"""The walls and interfaces of a problem as lines to draw, each with its one condition."""

from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex
from wavebie.geometry.graph.network import GROUND
from wavebie.physics.boundary import Condition
from wavebie.physics.problem import Problem
from wavebie.plot.draw.scene.walls import smooth_lines
from wavebie.plot.draw.style.sheet import Box


@dataclass(frozen=True, eq=False)
class Stroke:
    """A whole curve or an edge. `ν` is to the right of `line` if `side` is 1, else to the left."""

    line: Complex
    condition: Condition
    curve: int
    side: int
    two_sided: bool

    @property
    def is_screen(self) -> bool:
        """Whether the field can jump across it."""
        return self.two_sided and self.condition.kind != "interface"


def strokes_of(problem: Problem, view: Box) -> list[Stroke]:
    """What the wave meets, with the ground right across the view. Buried parts are left out."""
    edges = problem.network((view[0].real, view[1].real)).edges
    lines = smooth_lines([edge.outline for edge in edges])
    return [
        Stroke(line, problem.condition_of(e), e.spans[0].curve, problem.normal_side(e), e.two_sided)
        for e, line in zip(edges, lines, strict=True)
    ]


def bare_strokes(problem: Problem, lines: list[Complex], view: Box) -> list[Stroke]:
    """The curves and the ground as they were given, for a scene too faulty to have edges."""
    pairs = enumerate(zip(lines, problem.conditions, strict=True))
    strokes = [Stroke(line, condition, index, 1, False) for index, (line, condition) in pairs]
    if ground := problem.ground:
        line = np.array([view[0].real, view[1].real]) + 1j * ground.y
        strokes.append(Stroke(line, ground.condition, GROUND, 1, False))
    return strokes


def junctions(problem: Problem) -> Complex:
    """The vertices at which different curves meet, the ground being one."""
    (low, high), size = problem.scene.box, problem.scene.size
    network = problem.network((low.real - size, high.real + size))
    meeting: list[set[int]] = [set() for _ in network.vertices]
    for edge in network.edges:
        for vertex in edge.ends or ():
            meeting[vertex].update(span.curve for span in edge.spans)
    return (
        network.vertices[np.array([len(curves) > 1 for curves in meeting], bool)]
        + network.reference
    )
