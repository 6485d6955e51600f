"""The solver for large systems: GMRES on a packed matrix, with a Schwarz preconditioner.

With damping a wave dies within the run, so the steps follow the number of its crossings and not
the frequency. Products are in single precision. The residual is then formed in double precision,
and the solve is repeated on it until it is small enough: no other iterate is ever returned.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence

import numpy as np

from wavebie.arrays import Complex, Index, to_pairs
from wavebie.errors import SolveError
from wavebie.kernels.pieces import Pieces
from wavebie.linear.dense import Batch, FrequencyJob
from wavebie.linear.gmres import Operator, gmres
from wavebie.linear.pace import Pace
from wavebie.linear.schwarz import Factorised, Schwarz, Subdomain, Symmetric, neighbours, subdomains
from wavebie.operators.equations import Equations
from wavebie.operators.factored import factored
from wavebie.operators.packed import PackedEquations
from wavebie.operators.product import Block, PackedMatrix

_CYCLE = 120  # steps before a restart; half as many where larger blocks are cheap
_SINGLE = 2e-6  # of the residual, the most that one cycle can gain
_STALLED = 0.2  # a cycle that leaves this share of the residual calls for larger blocks
_ROUNDING = 2e-14  # of the unknowns' norm: the residual that the matrix's own rounding leaves
# A preconditioner serves within this share of the damping, or so many radians across the scene,
# and for at most so many frequencies on either side.
_SHARED, _RADIANS, _MOST_SHARED = 0.8, 2.0, 2


class Prepared:
    """Packed equations, and the subdomains of each level once they are asked for."""

    def __init__(self, equations: PackedEquations) -> None:
        self.equations = equations
        self.pace = Pace(equations.size, len(equations.laplace))
        self.across = math.hypot(*np.ptp(to_pairs(equations.positions), axis=0))
        self._levels: dict[int, tuple[list[Subdomain], list[Block]]] = {}
        self._links: Index | None = None
        self._lock, self._own = threading.Lock(), threading.local()

    @property
    def matrix(self) -> PackedMatrix:
        """This thread's."""
        if not hasattr(self._own, "matrix"):
            self._own.matrix = PackedMatrix(self.equations, self.pace.is_lean)
        return self._own.matrix

    def preconditioner(self, level: int) -> Operator:
        """For the matrix as it is filled now."""
        with self._lock:
            if level not in self._levels:
                parts = self._subdomains(level)
                self._levels[level] = parts, [Block(self.equations, p.unknowns) for p in parts]
        parts, blocks = self._levels[level]
        if len(parts) == 1 and self.equations.symmetric:
            return Symmetric(self.matrix.block(blocks[0], lower=True))
        if len(parts) == 1:
            return Factorised(self.matrix.block(blocks[0]))
        return Schwarz(parts, map(self.matrix.block, blocks))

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
        super().__init__(equations if isinstance(equations, Sequence) else (), reach)
        self.equations, self.steps, self.highest = equations, steps, highest

    def prepare(self, pieces: Pieces) -> Prepared:
        return Prepared(PackedEquations(factored(self.equations), pieces, self.reach))

    def solve(self, prepared: Prepared, batch: Batch) -> Complex:
        rhs = batch.rhs.reshape(*batch.rhs.shape[:2], -1)
        unknowns, groups = np.zeros_like(rhs), _groups(batch.modes.k, prepared.across)
        filling = prepared.matrix.each(batch.modes, np.concatenate(groups).tolist())
        steps, lowest = self.steps, 0
        for group in groups:
            level = prepared.pace.best(steps, len(group), rhs.shape[2], self.highest)
            solver = _Solver(prepared, max(level, lowest), self.highest)
            for mode, _ in zip(group.tolist(), filling, strict=False):
                solver.next_matrix()
                for column in range(rhs.shape[2]):
                    unknowns[mode, :, column] = solver(rhs[mode, :, column], batch.allowed[mode])
            if solver.level > level:
                lowest = min(solver.level, prepared.pace.top)
            elif solver.level < prepared.pace.top:
                steps = solver.steps * 1.4**solver.level / (len(group) * rhs.shape[2])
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


class _Solver:
    """Solves with the matrix as it is filled, on higher levels if it stalls."""

    def __init__(self, prepared: Prepared, level: int, highest: int) -> None:
        self._prepared, self.level, self._highest, self.steps = prepared, level, highest, 0
        self._precondition: Operator | None = None

    def next_matrix(self) -> None:
        if self.level >= self._prepared.pace.top:
            self._precondition = None

    def __call__(self, rhs: Complex, allowed: float) -> Complex:
        pace = self._prepared.pace
        matrix, size = self._prepared.matrix, float(np.linalg.norm(rhs))
        x, residual, left = np.zeros_like(rhs), rhs, size
        while left > (target := max(allowed * size, _ROUNDING * float(np.linalg.norm(x)))):
            if self.level > pace.top:
                return np.linalg.solve(matrix.whole(), rhs)
            self._precondition = self._precondition or self._prepared.preconditioner(self.level)
            gain = max(0.8 * target / left, _SINGLE)
            most = _CYCLE if pace.is_lean else _CYCLE // 2
            step, steps = gmres(matrix, self._precondition, residual, gain, most)
            self.steps += steps
            better = residual - matrix(step)
            now = float(np.linalg.norm(better))
            if not now <= max(_STALLED * left, target) or (
                steps == most and self.level < min(pace.top, self._highest) and not pace.is_lean
            ):
                self._raise_level(left / size)
            if now < left:
                x, residual, left = x + step, better, now
        return x if np.isfinite(left) else np.full_like(x, np.nan)

    def _raise_level(self, reached: float) -> None:
        if self.level >= self._highest:
            raise SolveError(
                f"the iterative solver stalled at a residual of {reached:.0e}, and there is no "
                "memory for a direct solve; allow more with --max-memory, or use fewer nodes"
            )
        self.level, self._precondition = self.level + 1, None
