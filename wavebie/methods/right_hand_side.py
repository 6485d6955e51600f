"""The right-hand side of the boundary equations, by mode."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from wavebie.arrays import Complex, Values
from wavebie.errors import CaseError
from wavebie.geometry.grid import Nodes
from wavebie.kernels.radial import RadialSum
from wavebie.methods.laguerre import Laguerre
from wavebie.methods.projection import rule_for_jumps
from wavebie.methods.transform import Transform
from wavebie.operators.couplings import Functionals, couple, laplace_parts
from wavebie.operators.walls import Wall
from wavebie.physics.boundary import CoefficientData, FormulaData, SignalData, SourceTrace
from wavebie.physics.drives import WallFormula, plane_lag, plane_lead, switched_on, wall_variables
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
            case FormulaData():
                block += _formula_data(data, wall, transform)
            case CoefficientData():
                block += _given_coefficients(data, wall, transform) * wall.row_scale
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


def _formula_data(data: FormulaData, wall: Wall, transform: Transform) -> Values:
    def transformed(nodes: Nodes) -> Values:
        values = transform.of_signal(
            WallFormula(data.expression, wall_variables(grid.scene, nodes))
        )
        return values * (np.ones(len(nodes)) if wall.soft else nodes.weight)

    grid = wall.grid
    if (rule := rule_for_jumps(data.expression, grid, transform.end)) is None:
        return transformed(grid.nodes)
    positions, weights = rule
    parts = np.array_split(positions, 1 + len(positions) // 1000)
    values = np.hstack([transformed(grid.sample(part)) for part in parts])
    return grid.project(values * weights, positions, odd=not wall.soft)


def _given_coefficients(data: CoefficientData, wall: Wall, transform: Transform) -> Values:
    assert isinstance(transform, Laguerre), "a case with coefficients has the Laguerre method"
    variables = wall_variables(wall.grid.scene, wall.grid.nodes)
    orders = np.arange(transform.N + 1.0)[:, None]
    values = data.expression(n=orders, kappa=transform.kappa, **variables)
    if not np.isfinite(values).all():
        n = np.flatnonzero(~np.isfinite(values).all(axis=1))[0]
        raise CaseError(
            f"the Laguerre coefficients on {wall.grid.curve.name} are not finite at n = {n}; mend "
            "the formula, which is also used beyond N to measure the error"
        )
    if transform.origin < 0:
        return transform.convolve(transform.delays(np.array([-transform.origin])), values)
    return values
