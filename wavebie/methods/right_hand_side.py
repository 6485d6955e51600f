"""The right-hand side of the equations on separate walls, by mode."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from wavebie.arrays import Values
from wavebie.geometry.network import OUTER
from wavebie.methods.bump_trace import bump_trace
from wavebie.methods.free_fields import emitted, plane_trace, point_trace
from wavebie.methods.projection import Projection
from wavebie.methods.transform import Transform
from wavebie.operators.couplings import Functionals
from wavebie.operators.walls import Wall, shared_admittance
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

    modes = transform.modes(problem.c)
    beta = shared_admittance(walls, modes)

    def tested(trace: Callable[[Functionals], Values], at: Functionals) -> Values:
        if beta is None:
            return trace(at)
        absorbed = trace(replace(at, value=0 * at.value, slope=0 * at.slope))
        return trace(replace(at, rate=0 * at.rate)) + beta[:, None] * absorbed

    functionals = Functionals.join([wall.functionals for wall in walls])
    out = np.zeros((len(transform.labels), len(functionals)), modes.one.dtype)
    for source in problem.sources:
        if isinstance(source, PlaneWave):
            out -= tested(partial(plane_trace, problem, transform, source), functionals)
        else:
            out -= tested(partial(of_point, source), functionals)

    for bump in problem.bumps:
        out -= tested(partial(bump_trace, problem, transform, bump), functionals)
    ends = np.cumsum([wall.grid.count for wall in walls])
    for wall, block in zip(walls, np.split(out, ends[:-1], axis=1), strict=True):
        match data := wall.condition.data:
            case SourceTrace():
                block += tested(partial(of_point, data), wall.functionals)
            case SignalData():
                block += data.amplitude * of_signal(switched_on(data.signal)) * wall.row_scale
            case FormulaData() | CoefficientData():
                block += Projection.of(wall.condition, wall.grid, wall.grid.side, transform).modes()
    return out
