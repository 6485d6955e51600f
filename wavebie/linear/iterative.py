"""The solver for large systems: GMRES on a packed matrix, with a Schwarz preconditioner.

With damping a wave dies within the run, so the steps follow the number of its crossings and not
the frequency. Products are in single precision. The residual is then formed in double precision,
and the solve is repeated on it until it is small enough: no other iterate is ever returned.
"""

from __future__ import annotations

import math
import threading
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Index, Real, Values, to_pairs
from wavebie.compiler.vectors import LANES
from wavebie.errors import SolveError
from wavebie.kernels.pieces import Pieces
from wavebie.linear import gmres, gmres_abreast
from wavebie.linear.dense import Batch, FrequencyJob
from wavebie.linear.pace import ABREAST, GAIN, Pace
from wavebie.linear.schwarz import Factors, Schwarz, Subdomain, neighbours, subdomains
from wavebie.operators.blocks import Block
from wavebie.operators.equations import Equations
from wavebie.operators.factored import factored
from wavebie.operators.packed import PackedEquations
from wavebie.operators.product import PackedMatrix

_CYCLE = 120  # steps before a restart; half as many where larger blocks are cheap
_SINGLE = 2e-6  # of the residual, the most that one cycle can gain
_STALLED = 0.2  # a cycle that leaves this share of the residual calls for larger blocks
_WORST_GUESS = 1.0  # of the right-hand side, for the residual of a guess
_ROUNDING = 2e-14  # of the unknowns' norm: the residual that the matrix's own rounding leaves
# A preconditioner serves within this share of the damping, or so many radians across the scene,
# and for at most so many frequencies on either side.
_SHARED, _RADIANS, _MOST_SHARED = 0.8, 2.0, 2


class _Room:
    """The storage of one thread. `schwarz` holds the level that it used last."""

    def __init__(self, equations: PackedEquations, pace: Pace) -> None:
        self.matrix = PackedMatrix(equations, pace.is_lean)
        self.most = _CYCLE if pace.is_lean else _CYCLE // 2
        self.schwarz: dict[int, Schwarz] = {}
        self._krylov = gmres.Krylov.of(pace.size, self.most)

    @cached_property
    def _abreast(self) -> gmres_abreast.Krylov:
        return gmres_abreast.Krylov.of(self.matrix.size, self.most)

    def cycle(self, factors: Factors, rhs: Values, gain: float) -> tuple[Values, int]:
        """What one cycle of GMRES makes of a right-hand side or of pairs, and its steps."""
        x, matrix = np.empty_like(rhs), self.matrix
        if rhs.ndim == 1:
            return x, gmres.gmres(matrix.rough, factors, self._krylov, rhs, gain, x)
        return x, gmres_abreast.gmres(matrix.abreast[0], factors, self._abreast, rhs, gain, x)


class Prepared:
    """Packed equations, and the subdomains of each level once they are asked for."""

    def __init__(self, equations: PackedEquations) -> None:
        self.equations = equations
        self.pace = Pace(equations.size, len(equations.laplace), equations.symmetric)
        self.across = math.hypot(*np.ptp(to_pairs(equations.positions), axis=0))
        self._levels: dict[int, tuple[list[Subdomain], list[Block]]] = {}
        self._links: Index | None = None
        self._lock, self._own = threading.Lock(), threading.local()

    @property
    def room(self) -> _Room:
        """This thread's."""
        if not hasattr(self._own, "room"):
            self._own.room = _Room(self.equations, self.pace)
        return self._own.room

    def preconditioner(self, level: int) -> Factors:
        """For this thread's matrix, as it is filled now."""
        with self._lock:
            if level not in self._levels:
                parts = self._subdomains(level)
                self._levels[level] = parts, [Block.of(self.equations, p.unknowns) for p in parts]
        room = self.room
        if level not in room.schwarz:
            room.schwarz.clear()
            symmetric = self.equations.symmetric
            room.schwarz[level] = Schwarz(room.matrix.rough, *self._levels[level], symmetric)
        room.schwarz[level].update()
        return room.schwarz[level].factors

    def _subdomains(self, level: int) -> list[Subdomain]:
        if (count := self.pace.subdomains(level)) == 1:
            return [Subdomain(*[np.arange(self.equations.size)] * 2)]
        positions = self.equations.positions
        self._links = neighbours(positions) if self._links is None else self._links
        return subdomains(positions, self._links, count, 3 + level)


class IterativeJob(FrequencyJob[Prepared]):
    """`steps` is a guess at those of one solve on level 0, and `highest` is the last level that
    there is the memory for. One above the top stands for a factorisation in double precision."""

    def __init__(self, equations: Equations, reach: int, steps: float, highest: int) -> None:
        super().__init__(equations, reach)
        self.steps, self.highest = steps, highest

    def prepare(self, pieces: Pieces) -> Prepared:
        return Prepared(PackedEquations(factored(self.equations), pieces, self.reach))

    def solve(self, prepared: Prepared, batch: Batch) -> Complex:
        rhs = batch.rhs.reshape(*batch.rhs.shape[:2], -1)
        unknowns = (
            np.zeros_like(rhs) if batch.guess is None else batch.guess.reshape(rhs.shape).copy()
        )
        groups = _groups(batch.modes.k, prepared.across)
        filling = prepared.room.matrix.each(batch.modes, np.concatenate(groups).tolist())
        steps, lowest = self.steps, 0
        for group in groups:
            level = prepared.pace.best(steps, len(group), rhs.shape[2], self.highest)
            solver = _Solver(prepared, max(level, lowest), self.highest)
            for mode, _ in zip(group.tolist(), filling, strict=False):
                solver.next_matrix()
                for first in range(0, rhs.shape[2], LANES):
                    at = mode, slice(None), slice(first, first + LANES)
                    solver.improve(rhs[at], unknowns[at], batch.allowed[mode])
            if solver.level > level:
                lowest = min(solver.level, prepared.pace.top)
            elif solver.level < prepared.pace.top:
                steps = solver.steps * GAIN**solver.level / solver.solves
        return unknowns.reshape(batch.rhs.shape)


def _groups(k: Complex, across: float) -> list[Index]:
    """Runs of frequencies that can share a preconditioner, each with its middle one first."""

    def following(first: int) -> int:
        close = abs(k[first + 1 :] - k[first]) <= max(_SHARED * k[first].real, _RADIANS / across)
        return int(close[:_MOST_SHARED].cumprod().sum())

    groups, start = [], 0
    while start < len(k):
        middle = start + following(start)
        stop = middle + following(middle) + 1
        groups.append(np.r_[middle, start:middle, middle + 1 : stop])
        start = stop
    return groups


def _norm(x: Values) -> float:
    """For pairs, the largest of any lane."""
    if x.ndim == 1:
        return math.sqrt(np.vdot(x, x).real)
    return math.sqrt(np.einsum("ij,ij->j", x, x).reshape(2, LANES).sum(axis=0).max())


def _to_pairs(columns: Complex) -> Real:
    out = np.zeros((len(columns), 2, LANES))
    out[:, 0, : columns.shape[1]], out[:, 1, : columns.shape[1]] = columns.real, columns.imag
    return out.reshape(len(columns), -1)


def _to_columns(pairs: Real) -> Complex:
    return pairs[:, :LANES] + 1j * pairs[:, LANES:]


class _Solver:
    """Solves with the matrix as it is filled, on higher levels if it stalls."""

    def __init__(self, prepared: Prepared, level: int, highest: int) -> None:
        self._prepared, self.level, self._highest = prepared, level, highest
        self.steps = self.solves = 0
        self._factors: Factors | None = None
        self._exact: tuple[Complex, Index] | None = None

    def next_matrix(self) -> None:
        self._exact = None
        if self.level >= self._prepared.pace.top:
            self._factors = None

    def improve(self, rhs: Complex, x: Complex, allowed: float) -> None:
        """Turn the guesses `x` into solutions, for up to `LANES` columns."""
        if (count := rhs.shape[1]) < ABREAST:
            for n in range(count):
                x[:, n] = self._solve(rhs[:, n].copy(), x[:, n].copy(), allowed)
            return
        # On one scale, the largest residual speaks for all.
        sizes = np.sqrt((rhs.real**2 + rhs.imag**2).sum(axis=0))
        scales = np.divide(1, sizes, out=np.zeros(count), where=sizes != 0)
        found = self._solve(_to_pairs(rhs * scales), _to_pairs(x * scales), allowed)
        x[:] = _to_columns(found)[:, :count] * sizes

    def _solve(self, rhs: Values, x: Values, allowed: float) -> Values:
        self.solves += 1
        pace, room = self._prepared.pace, self._prepared.room
        matrix, size = room.matrix, _norm(rhs)
        residual = rhs - matrix(x) if x.any() else rhs
        if not (left := _norm(residual)) < _WORST_GUESS * size:
            x, residual, left = np.zeros_like(rhs), rhs, size
        while left > (target := max(allowed * size, _ROUNDING * _norm(x))):
            if self.level > pace.top:
                return self._directly(rhs)
            self._factors = self._factors or self._prepared.preconditioner(self.level)
            step, steps = room.cycle(self._factors, residual, max(0.8 * target / left, _SINGLE))
            self.steps += steps
            better = residual - matrix(step)
            now = _norm(better)
            slow = steps == room.most and not pace.is_lean
            slow &= self.level < min(pace.top, self._highest)
            if slow or not now <= max(_STALLED * left, target):
                self._raise_level(left / size)
            if now < left:
                x, residual, left = x + step, better, now
        return x if np.isfinite(left) else np.full_like(x, np.nan)

    def _directly(self, rhs: Values) -> Values:
        from scipy.linalg import lapack  # slow to import

        if self._exact is None:
            self._prepared.room.schwarz.clear()
            self._exact = lapack.zgetrf(self._prepared.room.matrix.whole(), overwrite_a=True)[:2]
        if rhs.ndim == 1:
            return lapack.zgetrs(*self._exact, rhs)[0]
        return _to_pairs(lapack.zgetrs(*self._exact, _to_columns(rhs))[0])

    def _raise_level(self, reached: float) -> None:
        if self.level >= self._highest:
            raise SolveError(
                f"the iterative solver stalled at a residual of {reached:.0e}, and there is no "
                "memory for a direct solve; allow more with --max-memory, or use fewer nodes"
            )
        self.level, self._factors = self.level + 1, None
