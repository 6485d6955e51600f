"""How finely formulas for boundary data vary along their walls."""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Real
from wavebie.geometry.grid import ArcGrid, Grid, Nodes
from wavebie.geometry.spacing import Layout, make_grid
from wavebie.methods.projection import rule_for_jumps, sample_times
from wavebie.physics.boundary import CoefficientData, FormulaData
from wavebie.physics.drives import wall_variables
from wavebie.physics.problem import Problem

_FINE, _ORDERS, _HARMONICS = 8192, 24, 6


def watch_points(problem: Problem, index: int, end: float) -> Nodes | None:
    """A few points of a wall with a formula in time: some evenly spread, some where it is loud."""
    if not isinstance(problem.conditions[index].data, FormulaData):
        return None
    arcs = len(problem.scene.curves[index].arcs)
    grid = Grid(problem.scene, index, (ArcGrid(2 * (_FINE // 2 // arcs + 1)),) * arcs)
    loudness = np.cumsum(abs(_values(problem, grid, end, 1.0)).max(axis=0))
    loud = np.searchsorted(loudness, loudness[-1] * (np.arange(12) + 0.5) / 12)
    return grid.sample(
        grid.positions[np.union1d(loud, np.arange(37, grid.count, grid.count // 19))]
    )


class DataAliasing:
    """The relative error with which a grid integrates one wall's data against smooth functions.

    Two grids can both step over a narrow feature, so comparing two solves is not enough. This
    compares with a far finer grid. Data with jumps is projected, and has no such error.
    """

    def __init__(self, problem: Problem, index: int, layout: Layout, end: float, kappa: float):
        self._arguments = problem, index, layout, end, kappa
        data = problem.conditions[index].data
        self.applies = isinstance(data, CoefficientData)
        if isinstance(data, FormulaData):
            grid = make_grid(problem.scene, index, layout, 64 * len(layout))
            self.applies = rule_for_jumps(data.expression, grid, end) is None
        if self.applies:
            self._exact = self._moments(_FINE + 64 * len(layout) + 14)

    def __call__(self, count: int) -> float:
        if not self.applies or not self._exact.any():
            return 0.0
        return float(abs(self._moments(count) - self._exact).max() / abs(self._exact).max())

    def _moments(self, count: int) -> Real:
        problem, index, layout, end, kappa = self._arguments
        grid = make_grid(problem.scene, index, layout, count)
        values = _values(problem, grid, end, kappa) * grid.nodes.weight
        outline = problem.scene.outlines[index]
        z = (grid.nodes.points + problem.scene.reference - sum(outline.box) / 2) / outline.size * 2
        powers = z[:, None] ** np.arange(_HARMONICS)
        # Data that swings quickly has no low moments; its square gives the scale.
        size = np.sqrt((values**2 / grid.nodes.weight).sum(axis=1) * grid.nodes.weight.sum())
        return np.hstack([values @ powers.real, values @ powers.imag, size[:, None]])


def _values(problem: Problem, grid: Grid, end: float, kappa: float) -> Real:
    """`(times or orders, nodes)`. The solve itself reports what is not finite."""
    data = problem.conditions[grid.index].data
    assert isinstance(data, FormulaData | CoefficientData)
    variables: dict[str, Real | float] = {"t": sample_times(end)[:, None]}
    if isinstance(data, CoefficientData):
        variables = {"n": np.arange(float(_ORDERS))[:, None], "kappa": kappa}
    values = data.expression(**variables, **wall_variables(problem.scene, grid.nodes))
    return np.nan_to_num(values, posinf=0, neginf=0)
