"""The Laplace operators, which hold every singularity but a logarithm."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.geometry.nodes.grid import Grid
from wavebie.green.plane.couplings import couple, laplace_part
from wavebie.green.plane.matrices.facing import in_thin_wedges
from wavebie.green.plane.matrices.logrule import kress_rule
from wavebie.operators.functionals import Functionals
from wavebie.operators.layers import derivative, fold

_VALUES = 1 << 16  # in one temporary array
_HELD = 200_000_000  # values between the two derivatives of Maue's form
_FFT_FROM = 400  # nodes; on fewer a product of matrices is the quicker


def hypersingular(grid: Grid) -> Real:
    """Maue's form `D S D`, with `S` the single layer of `-ln r / 2π` and `D` the derivative in `ξ`.

    It needs only distances, so it serves corners and open curves as well.
    """
    matrix = np.vstack([rows for _, rows in hypersingular_rows(grid)])
    matrix = (matrix + matrix.T) / 2
    if grid.curve.closed:
        # A constant is nearly a null vector at low frequencies, which magnifies its rounding.
        matrix[np.diag_indices(grid.count)] -= matrix.sum(axis=1)
    return matrix


def hypersingular_rows(grid: Grid) -> Iterator[tuple[int, Real]]:
    """The same in slabs, each with its first row. A huge one is never held whole."""
    count, highest = grid.count, highest_mode(grid)
    for group in np.array_split(np.arange(count), -(-(count**2) // _HELD)):
        first, held = int(group[0]), np.empty((len(group), count))
        for rows, values in _logarithm_rows(grid):
            held[:, rows] = times_derivative(values, grid)[:, first : first + len(group)].T
        for rows in _slabs(count, len(group)):
            values = times_derivative(held[rows], grid) / (2 * math.pi)
            yield first + rows.start, values - np.outer(highest[group[rows]], highest)
        del held


def logarithm(grid: Grid) -> Real:
    """`∫ ln|x - y(ξ)| g(ξ) dξ` at the nodes, by Kress's rule, for `g` that is even if mirrored."""
    return np.vstack([values for _, values in _logarithm_rows(grid)])


def _logarithm_rows(grid: Grid) -> Iterator[tuple[slice, Real]]:
    weights, wedges = kress_rule(grid.period).weights, list(in_thin_wedges(grid))
    for rows in _slabs(grid.count, grid.count):
        r = _distances(grid, grid, rows)
        np.fill_diagonal(r[:, rows], grid.nodes.weight[rows])
        values = np.log(r) + fold(grid, weights, odd=False, rows=rows)
        for missing in wedges:
            missing.add_to(values, rows.start)
        yield rows, values


def highest_mode(grid: Grid) -> Real:
    """The mode that the derivative loses, times the root of its eigenvalue `π/2` in Maue's form."""
    return math.sqrt(math.pi / 2 / grid.count) * (-1.0) ** np.arange(grid.count)


def hypersingular_between(a: Grid, b: Grid) -> Real:
    """Maue's form between two curves. Across a narrow gap it needs half the nodes of the kernel."""
    return times_derivative(times_derivative(np.log(_distances(b, a)), a).T, b) / (2 * math.pi)


def _distances(a: Grid, b: Grid, rows: slice = slice(None)) -> Real:
    x, y = a.nodes, b.nodes
    apart = (x.anchor[rows, None] - y.anchor) + (x.offset[rows, None] - y.offset)
    return np.sqrt(apart.real**2 + apart.imag**2)


def _slabs(width: int, rows: int) -> list[slice]:
    step = rows if width < _FFT_FROM else max(_VALUES // width, 16)
    return [slice(start, min(start + step, rows)) for start in range(0, rows, step)]


def times_derivative(rows: Real, grid: Grid) -> Real:
    """`rows @ derivative(grid)`: minus the derivative of each row, as even if mirrored."""
    if grid.count < _FFT_FROM:
        return rows @ derivative(grid)
    whole = rows if grid.curve.closed else np.hstack([rows, rows[:, ::-1]])
    length, symbol = _quick_symbol(grid.period, grid.count)
    return np.fft.irfft(np.fft.rfft(whole, length) * symbol, length)[:, : grid.count]


@lru_cache(maxsize=8)
def _quick_symbol(period: int, count: int) -> tuple[int, Complex]:
    """A length for the FFT, and the symbol that gives the first `count` values of `-d/dξ`.

    A period with a large prime factor takes longer than a padded one with none.
    """
    symbol = -2j * math.pi * np.fft.rfftfreq(period)
    if pow(2 * 3 * 5 * 7 * 11 * 13, period.bit_length(), period) == 0:
        return period, symbol
    lags = np.arange(1 - period, count)
    length = min(odd << (len(lags) // odd).bit_length() for odd in (1, 3, 5, 9, 15))
    column = np.zeros(length)
    column[lags] = np.fft.irfft(symbol, period)[lags]
    return length, np.fft.rfft(column)


def hypersingular_of_the_paper(grid: Grid) -> Real:
    """The weights `T_j` for the cotangent, and the trapezoid rule for the smooth remainder.

    For a periodic curve with evenly spaced parameter values.
    """
    count, functionals = grid.count, Functionals.on(grid.nodes, charges=False)
    kernel = laplace_part(*couple(functionals[:, None], functionals))
    step = 2 * math.pi / count
    cosecant = np.append(0, step**2 / (8 * math.pi * np.sin(step * np.arange(1, count) / 2) ** 2))
    cotangent_rule = np.fft.irfft(-math.pi * np.fft.rfftfreq(count), count)
    u = grid.positions / count
    first, second, third = (grid.curve.arcs[0].at(u, order) / count**order for order in (1, 2, 3))
    schwarzian = third / first - 1.5 * (second / first) ** 2
    np.fill_diagonal(kernel, (schwarzian.real - step**2 / 2) / (12 * math.pi))
    return kernel + fold(grid, cotangent_rule - cosecant, odd=False)
