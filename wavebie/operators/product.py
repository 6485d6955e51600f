"""The matrix of packed equations at one frequency."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Index, Values, aligned
from wavebie.compiler.loops import Bound
from wavebie.compiler.pairs import PAIR
from wavebie.kernels.families import Wavenumbers
from wavebie.operators import abreast, multiplying
from wavebie.operators.filling import HEIGHT, Work, fill, fill_stencils
from wavebie.operators.multiplying import PASS, Matrix
from wavebie.operators.packed import PackedEquations

_STRIPS = 16  # in one piece of a lean matrix


class PackedMatrix:
    """One thread's storage for the matrices of some equations, filled anew for each frequency.

    If `lean`, it holds single precision alone, and a precise product fills it again piece by piece.
    """

    def __init__(self, equations: PackedEquations, lean: bool = False) -> None:
        self._equations, self.size = equations, equations.size
        self._lean, floats = lean, 2 * len(equations.laplace)
        piece = 2 * _STRIPS * HEIGHT * int(equations.strips[:, 2].max())
        self._high, self._low = (
            aligned((n,), np.float32) for n in (floats, piece if lean else floats)
        )
        table = max(max(g.kernels.size, g.log_factors.size) for g in equations.media)
        self._work = Work.of(table, equations.stencils.terms.shape[1])
        self._test, self._diagonal = equations.test.astype(complex), np.zeros(self.size, complex)
        self.rough, self._precise = self._in_precision(np.float32), self._in_precision(float)

    def _in_precision(self, kind: type) -> Matrix:
        equations, stencils = self._equations, self._equations.stencils
        layers, traces = aligned((2, 2 * len(equations.trial)), kind)
        return Matrix(
            equations.strips,
            self._high,
            equations.unknowns,
            equations.trial,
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

    @cached_property
    def abreast(self) -> tuple[Matrix, Matrix]:
        """The rough and the precise matrix, with work space for `LANES` vectors."""

        def widened(matrix: Matrix) -> Matrix:
            kind = matrix.layers.dtype.type
            layers, traces = aligned((2, PAIR * len(matrix.unknowns)), kind)
            steps = aligned((2, len(matrix.rows), PAIR), kind)
            return replace(matrix, layers=layers, traces=traces, steps=steps)

        return widened(self.rough), widened(self._precise)

    def each(self, modes: Wavenumbers, order: Iterable[int]) -> Iterator[PackedMatrix]:
        """Itself, filled for one of the modes after another."""
        equations, fill_ins = self._equations, []
        self._pieces: list[tuple[Bound, Index, int, int]] = []
        for each in equations.media:
            given, strips = (
                (each.group, each.tables(modes, equations.c), self._work),
                each.group.strips,
            )
            stencils = self._precise.stencils, self.rough.stencils
            fill_ins.append(Bound(fill_stencils, *given, *stencils))
            low = self._low[0 if self._lean else 2 * strips[0, 3] :]
            fills, step = (
                Bound(fill, *given, self._high, low),
                _STRIPS if self._lean else len(strips),
            )
            self._pieces += [(fills, strips, n, n + step) for n in range(0, len(strips), step)]
        for mode in order:
            self._mode = mode
            for stencils_of in fill_ins:
                stencils_of(mode)
            for fills, _, first, last in self._pieces:
                fills(mode, first, last)
            s = complex(modes.k[mode] * equations.c)
            self._diagonal[:] = equations.diagonal(s)
            for absorption, rows in equations.absorbing.items():
                self._test[rows] = equations.test[rows] * absorption.at(np.array([s]))
            yield self

    def __call__(self, x: Values) -> Values:
        """The product in double precision, with a complex `x (size,)` or pairs `(size, PAIR)`."""
        out = np.empty_like(x)
        loops, matrix = (multiplying, self._precise) if x.ndim == 1 else (abreast, self.abreast[1])
        if not self._lean:
            loops.product(matrix, self._low, x, out)
            return out
        loops.spread(matrix, x)
        for fills, strips, first, last in self._pieces:
            fills(self._mode, first, last)
            loops.multiply(
                matrix, strips[first:last], self._high[2 * strips[first, 3] :], self._low
            )
        loops.finish(matrix, x, out)
        return out

    def whole(self) -> Complex:
        """In double precision, and slowly."""
        out = np.eye(self.size, dtype=complex)
        for row in out:
            row[:] = self(row)
        return out.T
