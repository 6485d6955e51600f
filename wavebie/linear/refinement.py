"""Iterative refinement at one frequency.

A cycle of GMRES works in single precision. The residual is then formed in double precision, and the
cycle is repeated on it until it is small enough: no other iterate counts as solved.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.linear.blocks import DiagonalBlock
from wavebie.linear.gmres import Krylov, gmres
from wavebie.linear.multiplying import Matrix
from wavebie.linear.schwarz import Schwarz, Subdomain
from wavebie.operators.modes import FrequencyModes

_CYCLE = 120  # steps before a restart, or half as many where larger blocks are cheap
_SINGLE_PRECISION = 2e-6  # the smallest share of the residual that one cycle can leave
_AIM = 0.8  # of the allowed residual, since the estimate of GMRES is in single precision
_STALLED = 0.2  # a cycle that leaves this share of the residual calls for larger blocks
_ROUNDING = 2e-14  # of the unknowns' norm: the residual that the matrix's own rounding leaves


class PackedOperator(Protocol):
    """One thread's matrix, filled anew for each mode. `rough` is it in single precision."""

    rough: Matrix

    def tabulate(self, modes: FrequencyModes, row_scales: Real) -> None:
        """Prepare for these modes, with the equations times `row_scales (modes, size)`."""

    def fill(self, mode: int) -> None: ...

    def multiply(self, x: Complex, out: Complex) -> None:
        """`out = matrix @ x`, in double precision."""


class PackedForm(Protocol):
    """A system of `size` unknowns at `positions`, as a `Matrix` that stores so many `entries`."""

    size: int
    entries: int
    positions: Complex
    symmetric: bool

    def operator(self, omits_low: bool) -> PackedOperator:
        """If it `omits_low`, it stores its entries in single precision only."""

    def block(self, unknowns: Index) -> DiagonalBlock: ...


class ThreadWorkspace:
    """One thread's matrix, preconditioner and Krylov basis."""

    def __init__(self, equations: PackedForm, omits_low: bool) -> None:
        self.matrix, self._symmetric = equations.operator(omits_low), equations.symmetric
        self._krylov = Krylov.of(equations.size, _CYCLE if omits_low else _CYCLE // 2)
        self._residual, self._step, self._image = np.zeros((3, equations.size), complex)
        self._schwarz: Schwarz | None = None
        self.outdated = True
        """Whether the preconditioner is to be factorised again before its next use."""
        self._steps = self._solves = 0

    @property
    def steps_per_solve(self) -> float:
        """The mean since the subdomains were last set."""
        return self._steps / self._solves

    def set_subdomains(self, parts: Sequence[Subdomain], blocks: Sequence[DiagonalBlock]) -> None:
        if not self._schwarz or self._schwarz.parts is not parts:
            self.free_preconditioner()  # there may not be the memory for two
            self._schwarz = Schwarz(self.matrix.rough, parts, blocks, self._symmetric)
        self.outdated, self._steps, self._solves = True, 0, 0

    def free_preconditioner(self) -> None:
        self._schwarz = None

    def solve(self, rhs: Complex, x: Complex, allowed: float, may_restart: bool) -> bool:
        """Turn the guesses `x (shots, size)` into solutions with this relative residual.

        Returns False at a stall. Unless it `may_restart`, a cycle that takes all its steps is one.
        """
        return all(self._refine(*shot, allowed, may_restart) for shot in zip(rhs, x, strict=True))

    def _refine(self, rhs: Complex, x: Complex, allowed: float, may_restart: bool) -> bool:
        assert self._schwarz
        self._solves += 1
        size, residual, step = _norm(rhs), self._residual, self._step
        if not math.isfinite(size):  # the data has overflowed
            x[:] = np.nan
            return True
        residual[:], left, stalled = rhs, size, False
        if _norm(x) != 0 and not (left := self._subtract_image(x)) < size:
            residual[:], x[:], left = rhs, 0, size  # the guess is worse than none
        while left > (target := max(allowed * size, _ROUNDING * _norm(x))):
            if stalled:
                return False
            if self.outdated:
                self._schwarz.update()
                self.outdated = False
            reduction = max(_AIM * target / left, _SINGLE_PRECISION)
            steps = gmres(
                self.matrix.rough, self._schwarz.factors, self._krylov, residual, reduction, step
            )
            self._steps += steps
            now = self._subtract_image(step)
            used_up = steps == len(self._krylov.triangle) and not may_restart
            stalled = used_up or not now <= _STALLED * left
            if now < left:
                x += step
                left = now
        return True

    def whole_matrix(self) -> Complex:
        """As it is filled now, in double precision, and slowly."""
        out = np.eye(len(self._image), dtype=complex)
        for row in out:
            self.matrix.multiply(row.copy(), row)
        return out.T

    def _subtract_image(self, step: Complex) -> float:
        """Subtract `matrix @ step` from the residual, and return the norm of the rest."""
        self.matrix.multiply(step, self._image)
        self._residual -= self._image
        return _norm(self._residual)


def _norm(x: Complex) -> float:
    """A quarter of the overhead of `np.linalg.norm`, during which other threads would wait."""
    return math.sqrt(np.vdot(x, x).real)
