"""The right-hand side of the boundary equations, by mode."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from wavebie.arrays import Complex, Values
from wavebie.errors import CaseError
from wavebie.geometry.grid import Grid
from wavebie.kernels.radial import RadialSum
from wavebie.methods.projection import Projection
from wavebie.methods.transform import Transform
from wavebie.operators.couplings import Functionals, couple, laplace_parts
from wavebie.operators.walls import Wall
from wavebie.physics.boundary import CoefficientData, FormulaData, SignalData, SourceTrace
from wavebie.physics.drives import WallFormula, plane_lag, plane_lead, switched_on
from wavebie.physics.problem import Problem
from wavebie.physics.signals import Signal
from wavebie.physics.sources import PlaneWave, PointSource


def right_hand_side(problem: Problem, walls: Sequence[Wall], transform: Transform) -> Values:
    """What the scattered field must leave on the walls: the data less the incident field.

    Shaped `(modes, nodes)`, and scaled like the rows of the boundary matrices.
    """
    of_signal = cache(transform.of_signal)
    functionals = Functionals.join([wall.functionals for wall in walls])
    out = np.zeros((len(transform.labels), len(functionals)), transform.modes(problem.c).one.dtype)
    for source in problem.sources:
        if isinstance(source, PlaneWave):
            signal = of_signal(source.signal, plane_lag(problem, source))
            out -= source.amplitude * _plane_trace(problem, source, signal, functionals, transform)
        else:
            out -= _point_trace(problem, source, functionals, transform, of_signal)

    ends = np.cumsum([wall.grid.count for wall in walls])
    for wall, block in zip(walls, np.split(out, ends[:-1], axis=1), strict=True):
        match data := wall.condition.data:
            case SourceTrace():
                block += _point_trace(problem, data, wall.functionals, transform, of_signal)
            case SignalData():
                block += data.amplitude * of_signal(switched_on(data.signal)) * wall.row_scale
            case FormulaData() | CoefficientData():
                block += formula_data(data, wall.grid, wall.soft, transform)
    return out


def emitted(
    emitter: PointSource | SourceTrace, transform: Transform, of_signal: Callable[[Signal], Values]
) -> Complex:
    """The strength of a point source in the diagonal basis, `(modes, 1)`."""
    if emitter.signal is None:
        # Φ_n is 2π times the response to an impulse, whose Laguerre coefficients are all 1.
        return transform.to_diagonal(
            np.full((len(transform.labels), 1), 2 * math.pi * emitter.amplitude)
        )
    return emitter.amplitude * transform.to_diagonal(of_signal(emitter.signal))


def _plane_trace(
    problem: Problem,
    wave: PlaneWave,
    signal: Values,
    functionals: Functionals,
    transform: Transform,
) -> Values:
    lags = (wave.path(functionals.points) - plane_lead(problem.scene, wave)) / problem.c
    values = transform.convolve(transform.delays(lags), signal)
    rates = transform.modes(problem.c).times_wavenumber(values)
    return values * functionals.value + rates * (functionals.rate - wave.path(functionals.slope))


def _point_trace(
    problem: Problem,
    emitter: PointSource | SourceTrace,
    functionals: Functionals,
    transform: Transform,
    of_signal: Callable[[Signal], Values],
) -> Values:
    r, factors = couple(
        functionals, Functionals.at(np.array([emitter.position - problem.scene.reference]))
    )
    strength = emitted(emitter, transform, of_signal)
    sums = RadialSum(transform.modes(problem.c).pieces, r, factors)
    out = np.empty((len(strength), len(functionals)), complex)
    for run, table in transform.tables(problem.c, float(r.max())):
        out[run] = sums.values(table).T
        for part in laplace_parts(r, factors).values():
            out[run] += np.outer(table.one, part)
    return transform.from_diagonal(out * strength)


def formula_data(
    data: FormulaData | CoefficientData, grid: Grid, soft: bool, transform: Transform
) -> Values:
    """A formula along a wall, `(modes, nodes)`, times the nodes' weights unless `soft`."""
    projection = Projection.of(data, grid, soft, transform)
    if isinstance(data, FormulaData):
        return projection.nodal(lambda at: transform.of_signal(WallFormula(data.expression, at)))
    columns = {name: values[..., None] for name, values in projection.profile.columns.items()}
    values = projection.nodal(lambda at: data.expression(**columns, **at))
    if not np.isfinite(values).all():
        n = np.flatnonzero(~np.isfinite(values).all(axis=1))[0]
        raise CaseError(
            f"the Laguerre coefficients on {grid.curve.name} are not finite at n = {n}; mend "
            "the formula, which is also used beyond N to measure the error"
        )
    if transform.origin < 0:
        return transform.convolve(transform.delays(np.array([-transform.origin])), values)
    return values
