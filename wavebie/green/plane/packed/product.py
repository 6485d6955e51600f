"""The matrix of packed equations at one frequency."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from wavebie.arrays import Complex, Real, aligned
from wavebie.compiler.pairs import PAIR
from wavebie.green.plane.packed.filling import (
    CoarseTables,
    FillWorkspace,
    MediumGroup,
    fill,
    fill_stencils,
)
from wavebie.linear.multiplying import HEIGHT, PASS, Matrix, product
from wavebie.operators.media import Factor
from wavebie.operators.modes import FrequencyModes

if TYPE_CHECKING:
    from wavebie.green.plane.packed.equations import PackedEquations

_STRIPS = 16  # that are filled at a time, where the low part is not stored


class PackedMatrix:
    """One thread's storage for the matrices of some equations, filled anew for each frequency.

    If it `omits_low`, which halves its memory, only the high part of each entry is stored. A
    product in double precision then fills it again, a few strips at a time.
    """

    def __init__(self, equations: PackedEquations, omits_low: bool = False) -> None:
        self._equations, self.size = equations, equations.size
        self._omits_low, floats = omits_low, 2 * equations.entries
        piece = 2 * _STRIPS * HEIGHT * int(equations.strips[:, 2].max())
        self._high, self._low = (
            aligned((n,), np.float32) for n in (floats, piece if omits_low else floats)
        )
        table = max(max(g.kernels.size, g.log_factors.size) for g in equations.media)
        self._work = FillWorkspace.of(table, equations.stencils.terms.shape[1])
        self._test, self._diagonal = equations.test.astype(complex), np.zeros(self.size, complex)
        self._trial_factor = np.ones(len(equations.trial), complex)
        self.rough, self._precise = self._in_precision(np.float32), self._in_precision(float)

    def _in_precision(self, kind: type) -> Matrix:
        equations, stencils = self._equations, self._equations.stencils
        layers, traces = aligned((2, 2 * len(equations.trial)), kind)
        return Matrix(
            equations.strips,
            self._high,
            equations.unknowns,
            equations.trial,
            self._trial_factor,
            self._test,
            self._diagonal,
            aligned((*stencils.terms.shape[:2], PAIR), kind),
            stencils.runs,
            stencils.weights.astype(kind),
            stencils.nodes,
            stencils.signs,
            stencils.rows,
            layers,
            traces,
            aligned((2, 2, len(stencils.rows) + PASS), kind),
            aligned((HEIGHT * PAIR,), kind),
        )

    def tabulate(self, modes: FrequencyModes, row_scales: Real) -> None:
        """Prepare to `fill` the matrix for any of these modes.

        Its equations are multiplied by `row_scales (modes, size)`.
        """
        equations, s = self._equations, modes.s
        self._tests = equations.test * self._by_row(equations.test_factors, s)
        self._tests *= row_scales[:, equations.unknowns]
        self._trial_factors = self._by_row(equations.trial_factors, s)
        self._diagonals = row_scales * equations.diagonal(modes)
        self._tables = [each.tables(modes) for each in equations.media]

    def _by_row(self, factors: list[tuple[Factor, slice]], s: Complex) -> Complex:
        """`(frequencies, rows)`; 1 in the rows that have no factor."""
        values = {factor: factor.at(s) for factor in {factor for factor, _ in factors}}
        out = np.ones((len(s), len(self._test)), complex)
        for factor, rows in factors:
            out[:, rows] = values[factor][:, None]
        return out

    def fill(self, mode: int) -> None:
        """For this one of the tabulated modes."""
        self._mode, self._trial_factor[:] = mode, self._trial_factors[mode]
        self._test[:], self._diagonal[:] = self._tests[mode], self._diagonals[mode]
        for each, tables in zip(self._equations.media, self._tables, strict=True):
            group, stencils = each.group, (self._precise.stencils, self.rough.stencils)
            fill_stencils(group, tables, mode, self._work, *stencils)
            if self._omits_low:
                for _ in self._fill_in_pieces(group, tables):
                    pass
            else:
                low = self._low[2 * group.strips[0, 3] :]
                fill(group, tables, mode, self._work, self._high, low, 0, len(group.strips))

    def _fill_in_pieces(
        self, group: MediumGroup, tables: CoarseTables
    ) -> Iterator[tuple[int, int]]:
        """Yields the range of the matrix's strips whose low parts are held at the moment."""
        count, before = len(group.strips), int(group.strips[0, 0]) // HEIGHT
        for first in range(0, count, _STRIPS):
            last = min(first + _STRIPS, count)
            fill(group, tables, self._mode, self._work, self._high, self._low, first, last)
            yield before + first, before + last

    def multiply(self, x: Complex, out: Complex) -> None:
        """`out = matrix @ x`, in double precision."""
        if not self._omits_low:
            product(self._precise, 0, len(self._equations.strips), self._low, x, out)
            return
        for each, tables in zip(self._equations.media, self._tables, strict=True):
            for first, last in self._fill_in_pieces(each.group, tables):
                product(self._precise, first, last, self._low, x, out)
