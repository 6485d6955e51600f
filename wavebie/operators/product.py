"""The matrix of packed equations at one frequency."""

from __future__ import annotations

from typing import Any

import numpy as np

from wavebie.arrays import Complex, Index, Real, aligned
from wavebie.compiler.pairs import PAIR
from wavebie.compiler.programs import Program, run
from wavebie.kernels.families import Wavenumbers
from wavebie.operators import multiplying
from wavebie.operators.filling import HEIGHT, Work, fill, fill_stencils, select
from wavebie.operators.media import Factor
from wavebie.operators.multiplying import PASS, Matrix
from wavebie.operators.packed import PackedEquations

_STRIPS = 16  # in one piece of a lean matrix


class PackedMatrix:
    """One thread's storage for the matrices of some equations, filled anew for each frequency.

    If `lean`, it holds single precision alone, and a precise product fills it again piece by piece.
    """

    def __init__(self, equations: PackedEquations, lean: bool = False) -> None:
        self._equations, self.size = equations, equations.size
        self.mode = np.zeros(1, np.intp)
        self._lean, floats = lean, 2 * len(equations.laplace)
        piece = 2 * _STRIPS * HEIGHT * int(equations.strips[:, 2].max())
        self._high, self._low = (
            aligned((n,), np.float32) for n in (floats, piece if lean else floats)
        )
        table = max(max(g.kernels.size, g.log_factors.size) for g in equations.media)
        self._work = Work.of(table, equations.stencils.terms.shape[1])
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

    def tabulate(self, modes: Wavenumbers, row_scales: Real) -> None:
        """From now on, `assemble` fills it for that one of these modes which is in `mode`.

        Its equations are multiplied by `row_scales (modes, size)`.
        """
        equations, s = self._equations, modes.k * self._equations.c
        test = equations.test * self._by_row(equations.test_factors, s)
        test *= row_scales[:, equations.unknowns]
        diagonal = row_scales * np.array([*map(equations.diagonal, s.tolist())])
        calls: list[tuple[Any, ...]] = [
            (select, self.mode, test, self._test),
            (select, self.mode, diagonal, self._diagonal),
        ]
        if equations.trial_factors:
            by_row = self._by_row(equations.trial_factors, s)
            calls.append((select, self.mode, by_row, self._trial_factor))
        self._pieces: list[tuple[tuple[Any, ...], Index]] = []
        for each in equations.media:
            given = each.group, each.tables(modes, equations.c, self.mode), self._work
            calls.append((fill_stencils, *given, self._precise.stencils, self.rough.stencils))
            strips = each.group.strips
            step, start = (_STRIPS, 0) if self._lean else (len(strips), 2 * strips[0, 3])
            self._pieces += [
                ((fill, *given, self._high, self._low[start:], n, n + step), strips[n : n + step])
                for n in range(0, len(strips), step)
            ]
        self.assemble = Program.of(*calls, *(call for call, _ in self._pieces))

    def _by_row(self, factors: list[tuple[Factor, slice]], s: Complex) -> Complex:
        """`(frequencies, rows)`; 1 in the rows that have no factor."""
        values = {factor: factor.at(s) for factor in {factor for factor, _ in factors}}
        out = np.ones((len(s), len(self._test)), complex)
        for factor, rows in factors:
            out[:, rows] = values[factor][:, None]
        return out

    def fill(self, mode: int) -> None:
        self.mode[0] = mode
        run(self.assemble)

    def product(self, x: Complex, out: Complex) -> Program:
        """In double precision."""
        matrix = self._precise
        if not self._lean:
            return Program.of((multiplying.product, matrix, self._low, x, out))
        calls: list[tuple[Any, ...]] = [(multiplying.spread, matrix, x)]
        for call, strips in self._pieces:
            high = self._high[2 * strips[0, 3] :]
            calls += [call, (multiplying.multiply, matrix, strips, high, self._low)]
        return Program.of(*calls, (multiplying.finish, matrix, x, out))

    def whole(self) -> Complex:
        """As it is filled now, in double precision, and slowly."""
        out, (unit, image) = np.eye(self.size, dtype=complex), np.empty((2, self.size), complex)
        product = self.product(unit, image)
        for row in out:
            unit[:] = row
            run(product)
            row[:] = image
        return out.T
