"""The matrix of packed equations at one frequency: its products, and blocks on its diagonal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from wavebie.arrays import Complex, Index, Real, aligned
from wavebie.kernels.families import Wavenumbers
from wavebie.kernels.table import Table
from wavebie.operators import loops
from wavebie.operators.loops import Floats
from wavebie.operators.media import kernels_in
from wavebie.operators.packed import Group, PackedEquations

_STRIPS = 16  # in one piece of a lean matrix


class Block:
    """What it takes to form the matrix between some rising `unknowns`, at any frequency."""

    def __init__(self, equations: PackedEquations, unknowns: Index) -> None:
        self.unknowns, stencils = unknowns, equations.stencils
        slot = np.full(equations.size, -1)
        slot[unknowns] = np.arange(len(unknowns))
        slots = np.where(equations.live, slot[equations.unknowns], -1)
        rows = np.flatnonzero(slots >= 0)
        apart = (np.diff(rows) != 1) | (np.diff(slots[rows]) != 1)
        apart |= np.diff(equations.strips[rows // loops.HEIGHT, 1]) != 0
        starts = np.flatnonzero(np.append(True, apart))
        lengths = np.diff(starts, append=len(rows))
        self.runs = np.stack([rows[starts], slots[rows[starts]], lengths], axis=1)
        self.in_order = bool((np.diff(slots[rows]) > 0).all())
        chosen = np.flatnonzero((stencils.rows >= 0) & (slots[stencils.rows] >= 0))
        self.targets = stencils.rows[chosen]
        read = np.zeros(len(stencils.rows), bool)
        read[chosen[:, None] + np.arange(2 * stencils.reach + 1)] = True
        numbers = np.where(read, np.cumsum(read) - 1, -1)
        self.chosen = np.stack([chosen, slots[self.targets], numbers[chosen]], axis=1)
        nodes = stencils.nodes[read]
        inside = slots[nodes] >= 0
        self.columns = slots[nodes][
            np.maximum.accumulate(np.where(inside, np.arange(len(nodes)), inside.argmax()))
        ]
        self.factors = inside * stencils.signs[read] * equations.trial[nodes]
        self.half = np.zeros((len(nodes), len(unknowns) + loops.LANES), np.float32)
        loops.interpolation(
            stencils.runs, stencils.weights, numbers, slots, equations.trial, self.half
        )
        used = self.half[:, : len(unknowns)] != 0
        ends = used.argmax(axis=1), len(unknowns) - used[:, ::-1].argmax(axis=1)
        self.spans = np.where(used.any(axis=1), ends, [[len(unknowns)], [0]]).T.copy()


class PackedMatrix:
    """One thread's storage for the matrices of some equations, filled anew for each frequency.

    If `lean`, it holds single precision alone, and a precise product fills it again piece by piece.
    """

    def __init__(self, equations: PackedEquations, lean: bool = False) -> None:
        self._equations, self.size = equations, equations.size
        self._lean, floats = lean, 2 * len(equations.laplace)
        piece = 2 * _STRIPS * loops.HEIGHT * int(equations.strips[:, 2].max())
        self._high, self._low = (
            aligned((n,), np.float32) for n in (floats, piece if lean else floats)
        )
        self._stencils = np.empty((2, *equations.stencils.terms.shape[1:]))
        self._table = aligned(
            (max(max(g.kernels.size, g.log_factors.size) for g in equations.groups),)
        )
        self._work = aligned((loops.WORK * loops.CHUNK,))
        rows, slots = len(equations.trial), len(equations.stencils.rows) + 2 * loops.LANES
        self._vectors = [
            (*aligned((2, 2, rows), kind), aligned((3, 2, slots), kind))
            for kind in (float, np.float32)
        ]
        for _, _, steps in self._vectors:
            steps[:] = 0
        self._rough_weights = equations.stencils.weights.astype(np.float32)

    def each(self, modes: Wavenumbers, order: Iterable[int]) -> Iterator[PackedMatrix]:
        """Itself, filled for one of the modes after another."""
        equations, tables = self._equations, []
        for group in equations.groups:
            family = kernels_in(group.medium, modes, equations.c)
            assert isinstance(family, Wavenumbers)
            kernels = group.kernels.coarse(Table(family))
            logs = group.log_factors.coarse(Table(family, log_factors=True))
            tables.append((family.k**2, kernels, logs))
        for mode in order:
            s = complex(modes.k[mode] * equations.c)
            self._kernels = [
                (complex(square[mode]), kernels[mode]) for square, kernels, _ in tables
            ]
            for _ in self._fill():
                pass
            for group, (square, _, logs) in zip(equations.groups, tables, strict=True):
                self._fill_stencils(group, complex(square[mode]), logs[mode])
            self._rough_stencils = self._stencils.astype(np.float32)
            self._test, self._diagonal = equations.test.astype(complex), equations.diagonal(s)
            for absorption, rows in equations.absorbing.items():
                self._test[rows] *= absorption.at(np.array([s]))
            both = np.stack([self._test, equations.trial])
            self._factors = np.stack([both.real, both.imag], axis=1).astype(np.float32)
            yield self

    def _fill(self) -> Iterator[tuple[Index, Floats, Floats]]:
        """Fill runs of strips, and yield each with its entries."""
        equations = self._equations
        diagonal = np.zeros(len(equations.weights), complex)
        for group, (square, kernels) in zip(equations.groups, self._kernels, strict=True):
            at_zero = group.kernels.at_zero(kernels, equations.weights[group.rows])
            diagonal[group.rows] = (at_zero * equations.self_coupling[group.rows]).sum(axis=1)
            table = group.kernels.fine(kernels, self._table), group.kernels.scale, square
            own = equations.strips[group.strips]
            step = _STRIPS if self._lean else len(own)
            for strips in (own[first : first + step] for first in range(0, len(own), step)):
                start = 2 * strips[0, 3]
                entries = self._high[start:], self._low[0 if self._lean else start :]
                given = equations.points, equations.laplace, diagonal
                loops.fill(strips, *given, *table, *entries, self._work)
                yield strips, *entries

    def _fill_stencils(self, group: Group, square: complex, logs: Complex) -> None:
        stencils = self._equations.stencils
        loops.fill_stencils(
            stencils.terms,
            group.stencils.start,
            group.stencils.stop,
            group.log_factors.fine(logs, self._table),
            group.log_factors.scale,
            square,
            self._stencils,
            self._work,
        )

    def __call__(self, x: Complex) -> Complex:
        """The product with `x (size,)`, in the precision of `x`."""
        equations, stencils = self._equations, self._equations.stencils
        rough = x.dtype == np.complex64
        local, traces, steps = self._vectors[rough]
        traces[:] = steps[1:] = 0
        loops.spread(x, equations.unknowns, equations.trial, local)
        held = [(equations.strips, self._high, None if rough else self._low)]
        for strips, high, low in self._fill() if self._lean and not rough else held:
            loops.multiply(strips, high, low, local, traces)
        weights = self._rough_weights if rough else stencils.weights
        loops.interpolate(stencils.runs, weights, local, steps[1])
        values = self._rough_stencils if rough else self._stencils
        loops.correct(stencils.nodes, stencils.signs, stencils.rows, values, local, steps, traces)
        out = np.empty_like(x)
        loops.collect(traces, equations.unknowns, self._test, self._diagonal, x, out)
        return out

    def whole(self) -> Complex:
        """In double precision, and slowly."""
        out = np.eye(self.size, dtype=complex)
        for row in out:
            row[:] = self(row)
        return out.T

    def block(self, block: Block, lower: bool = False) -> Complex:
        """In single precision. With `lower`, the entries above the diagonal may be wrong."""
        equations, size = self._equations, len(block.unknowns)
        test, trial = self._factors

        def half(rows: Real, columns: Real) -> Complex:
            out = np.zeros((size, size), np.complex64)
            loops.gather(
                equations.strips, self._high, block.runs, rows, columns, out.view(np.float32)
            )
            return out

        out = half(test, trial)
        if lower and block.in_order:
            out.flat[:: size + 1] *= 2
        else:
            out += (out if equations.symmetric else half(trial, test)).T
        out.flat[:: size + 1] += self._diagonal[block.unknowns]
        loops.gather_stencils(
            self._rough_stencils,
            block.chosen,
            self._test[block.targets],
            block.columns,
            block.factors,
            block.half,
            block.spans,
            np.zeros((2, size + loops.LANES), np.float32),
            lower,
            out.view(np.float32),
        )
        return out
