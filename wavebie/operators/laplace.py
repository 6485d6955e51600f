"""The Laplace operators, which hold every singularity but a logarithm."""

from __future__ import annotations

import math

import numpy as np

from wavebie.arrays import Real
from wavebie.geometry.grid import Grid
from wavebie.operators.couplings import Functionals, couple, laplace_parts
from wavebie.operators.facing import correct_thin_wedges
from wavebie.operators.logrule import kress_rule
from wavebie.physics.boundary import Condition


def fold(grid: Grid, column: Real, odd: bool) -> Real:
    """The matrix of a convolution in `ξ` that acts on nodal values, even or odd if mirrored."""
    i, j = np.ogrid[: grid.count, : grid.count]
    matrix = column[(i - j) % grid.period]
    return matrix if grid.curve.closed else matrix + (-1) ** odd * column[i + j + 1]


def hypersingular(grid: Grid) -> Real:
    """Maue's form `D S D`, with `S` the single layer of `-ln r / 2π` and `D` the derivative in `ξ`.

    It needs only distances, so it serves corners and open curves as well.
    """
    highest, slope = highest_mode(grid), derivative(grid)
    matrix = slope.T @ logarithm(grid) @ slope / (2 * math.pi) - np.outer(highest, highest)
    matrix = (matrix + matrix.T) / 2
    if grid.curve.closed:
        # A constant is nearly a null vector at low frequencies, which magnifies its rounding.
        matrix[np.diag_indices(grid.count)] -= matrix.sum(axis=1)
    return matrix


def logarithm(grid: Grid) -> Real:
    """`∫ ln|x - y(ξ)| g(ξ) dξ` at the nodes, by Kress's rule, for `g` that is even if mirrored."""
    r = _distances(grid, grid)
    np.fill_diagonal(r, grid.nodes.weight)
    matrix = np.log(r) + fold(grid, kress_rule(grid.period).weights, odd=False)
    correct_thin_wedges(matrix, grid)
    return matrix


def highest_mode(grid: Grid) -> Real:
    """The mode that the derivative loses, times the root of its eigenvalue `π/2` in Maue's form."""
    return math.sqrt(math.pi / 2 / grid.count) * (-1.0) ** np.arange(grid.count)


def hypersingular_between(a: Grid, b: Grid) -> Real:
    """Maue's form between two curves. Across a narrow gap it needs half the nodes of the kernel."""
    scale = a.side * b.side / (2 * math.pi)
    return scale * derivative(a).T @ np.log(_distances(a, b)) @ derivative(b)


def _distances(a: Grid, b: Grid) -> Real:
    x, y = a.nodes, b.nodes
    return abs((x.anchor[:, None] - y.anchor) + (x.offset[:, None] - y.offset))


def derivative(grid: Grid) -> Real:
    """`d/dξ` of the trigonometric interpolant of nodal values that are odd if mirrored."""
    symbol = 2j * math.pi * np.fft.rfftfreq(grid.period)
    return fold(grid, np.fft.irfft(symbol, grid.period), odd=True)


def hypersingular_of_the_paper(grid: Grid) -> Real:
    """The weights `T_j` for the cotangent, and the trapezoid rule for the smooth remainder.

    For a periodic curve with evenly spaced parameter values.
    """
    count, functionals = grid.count, Functionals.on(grid.nodes, Condition())
    kernel = laplace_parts(*couple(functionals[:, None], functionals))[0]
    step = 2 * math.pi / count
    cosecant = np.append(0, step**2 / (8 * math.pi * np.sin(step * np.arange(1, count) / 2) ** 2))
    cotangent_rule = np.fft.irfft(-math.pi * np.fft.rfftfreq(count), count)
    u = grid.positions / count
    first, second, third = (grid.curve.arcs[0].at(u, order) / count**order for order in (1, 2, 3))
    schwarzian = third / first - 1.5 * (second / first) ** 2
    np.fill_diagonal(kernel, (schwarzian.real - step**2 / 2) / (12 * math.pi))
    return kernel + fold(grid, cotangent_rule - cosecant, odd=False)


def double_layer_trace(grid: Grid) -> Real:
    """The double layer's limit from the wave's side of a closed curve.

    The diagonal makes it exact for a constant density, which also tames it at corners.
    """
    nodes = grid.nodes
    sources = Functionals.on(nodes, Condition())
    targets = Functionals.on(nodes, Condition("dirichlet"))
    matrix = laplace_parts(*couple(targets[:, None], sources))[0]
    np.fill_diagonal(matrix, potential_of_one(grid) - matrix.sum(axis=1))
    return matrix


def potential_of_one(grid: Grid) -> float:
    """The Laplace double layer of density 1 on a closed curve, anywhere in the wave's region."""
    return -1.0 if grid.index == grid.scene.enclosure else 0.0
