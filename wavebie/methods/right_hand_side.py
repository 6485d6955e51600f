"""The right-hand side of the equations on separate walls, by mode."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from wavebie.arrays import Values
from wavebie.geometry.network import OUTER
from wavebie.methods.free_fields import emitted, plane_trace, point_trace
from wavebie.methods.projection import Projection
from wavebie.methods.transform import Transform
from wavebie.operators.couplings import Functionals
from wavebie.operators.walls import Wall
from wavebie.physics.boundary import CoefficientData, FormulaData, SignalData, SourceTrace
from wavebie.physics.drives import switched_on
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave, PointSource


def right_hand_side(problem: Problem, walls: Sequence[Wall], transform: Transform) -> Values:
    """What the scattered field must leave on the walls: the data less the incident field.

    Shaped `(modes, nodes)`, and scaled like the rows of the boundary matrices.
    """
    of_signal = cache(transform.of_signal)

    def of_point(emitter: PointSource | SourceTrace, at: Functionals) -> Values:
        strength = emitted(emitter, transform, of_signal)
        position = emitter.position - problem.scene.reference
        return point_trace(problem.media[OUTER], transform, position, strength, at)

    functionals = Functionals.join([wall.functionals for wall in walls])
    out = np.zeros((len(transform.labels), len(functionals)), transform.modes(problem.c).one.dtype)
    for source in problem.sources:
        if isinstance(source, PlaneWave):
            out -= plane_trace(problem, transform, source, functionals)
        else:
            out -= of_point(source, functionals)

    ends = np.cumsum([wall.grid.count for wall in walls])
    for wall, block in zip(walls, np.split(out, ends[:-1], axis=1), strict=True):
        match data := wall.condition.data:
            case SourceTrace():
                block += of_point(data, wall.functionals)
            case SignalData():
                block += data.amplitude * of_signal(switched_on(data.signal)) * wall.row_scale
            case FormulaData() | CoefficientData():
                block += Projection.of(wall.condition, wall.grid, wall.grid.side, transform).modes()
    return out
