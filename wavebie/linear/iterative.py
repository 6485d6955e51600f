"""The solver for large systems: GMRES on a packed matrix, with a Schwarz preconditioner.

With damping a wave dies within the run, so the steps follow the number of its crossings and not
the frequency. This groups the frequencies and chooses a preconditioner; `refinement` solves.
"""

from __future__ import annotations

import math
import threading

import numpy as np

from wavebie.arrays import Complex, Index, Real, column_norms, to_pairs
from wavebie.compiler.programs import Program
from wavebie.errors import SolveError
from wavebie.kernels.pieces import Pieces
from wavebie.linear import gmres, refinement
from wavebie.linear.dense import Batch, FrequencyJob
from wavebie.linear.pace import GAIN, Pace
from wavebie.linear.refinement import Iteration, Vectors
from wavebie.linear.schwarz import Schwarz, Subdomain, neighbours, subdomains
from wavebie.operators.blocks import Block
from wavebie.operators.equations import Equations, row_scales
from wavebie.operators.factored import factored
from wavebie.operators.packed import PackedEquations
from wavebie.operators.product import PackedMatrix

_CYCLE = 120  # steps before a restart; half as many where larger blocks are cheap
# A preconditioner serves within this share of the damping, or so many radians across the scene,
# and for at most so many frequencies on either side.
_SHARED, _RADIANS, _MOST_SHARED = 0.8, 2.0, 2


class Prepared:
    """Packed equations, and the subdomains of each level once they are asked for."""

    def __init__(self, equations: PackedEquations) -> None:
        self.equations = equations
        self.pace = Pace(equations.size, len(equations.laplace), equations.symmetric)
        self.across = math.hypot(*np.ptp(to_pairs(equations.positions), axis=0))
        self._levels: dict[int, tuple[list[Subdomain], list[Block]]] = {}
        self._links: Index | None = None
        self._lock, self._own = threading.Lock(), threading.local()

    def room(self) -> _Room:
        """This thread's."""
        if not hasattr(self._own, "room"):
            self._own.room = _Room(self.equations, self.pace)
        return self._own.room

    def level(self, level: int) -> tuple[list[Subdomain], list[Block]]:
        with self._lock:
            if level not in self._levels:
                parts = self._subdomains(level)
                self._levels[level] = parts, [Block.of(self.equations, p.unknowns) for p in parts]
        return self._levels[level]

    def _subdomains(self, level: int) -> list[Subdomain]:
        if (count := self.pace.subdomains(level)) == 1:
            return [Subdomain(*[np.arange(self.equations.size)] * 2)]
        positions = self.equations.positions
        self._links = neighbours(positions) if self._links is None else self._links
        return subdomains(positions, self._links, count, 3 + level)


class _Room:
    """The storage of one thread. `schwarz` holds the level that it used last."""

    def __init__(self, equations: PackedEquations, pace: Pace) -> None:
        self.matrix = PackedMatrix(equations, pace.is_lean)
        self.schwarz: dict[int, Schwarz] = {}
        self._most = _CYCLE if pace.is_lean else _CYCLE // 2
        self._krylov = gmres.Krylov.of(pace.size, self._most)
        self._shaped = np.zeros((3, pace.size), complex)
        residual, step, image = self._shaped.view(float).reshape(3, -1)
        self.vectors = Vectors(residual, step, image, np.zeros(1))

    def iteration(self, prepared: Prepared, level: int, patient: bool) -> Iteration:
        """Unless it is `patient`, a cycle that takes all its steps counts as a stall."""
        matrix, (residual, step, image) = self.matrix, self._shaped
        if level not in self.schwarz:
            self.schwarz.clear()
            symmetric = prepared.equations.symmetric
            self.schwarz[level] = Schwarz(matrix.rough, *prepared.level(level), symmetric)
        schwarz = self.schwarz[level]
        given = matrix.rough, schwarz.factors
        return Iteration(
            matrix.mode,
            matrix.assemble,
            schwarz.update,
            Program.of((gmres.gmres, *given, self._krylov, residual, self.vectors.gain, step)),
            matrix.product(step, image),
            self._most + patient,
            np.zeros(2, int),
        )


class IterativeJob(FrequencyJob[Prepared]):
    """`steps` is a guess at those of one solve on level 0, and `highest` is the last level that
    there is the memory for. One above the top stands for a factorisation in double precision."""

    def __init__(self, equations: Equations, reach: int, steps: float, highest: int) -> None:
        super().__init__(equations, reach)
        self.steps, self.highest = steps, highest

    def prepare(self, pieces: Pieces) -> Prepared:
        return Prepared(PackedEquations(factored(self.equations), pieces, self.reach))

    def solve(self, prepared: Prepared, batch: Batch) -> Complex:
        by_row = row_scales(self.equations, batch.modes)
        rhs: Complex = np.atleast_3d(batch.rhs) * by_row[..., None]
        guess = np.zeros_like(rhs) if batch.guess is None else batch.guess.reshape(rhs.shape)
        # Scale each right-hand side to norm 1, so that its squares cannot overflow or underflow.
        sizes = np.maximum(column_norms(rhs)[:, None], np.finfo(float).tiny)
        scales = rhs.any(axis=1, keepdims=True) / sizes
        room = prepared.room()
        room.matrix.tabulate(batch.modes, by_row)
        given, found = (_to_reals(each * scales) for each in (rhs, guess))
        stalled = self._iterate(prepared, room, batch, given, found)
        unknowns = found.view(complex).swapaxes(1, 2) * sizes
        for mode in stalled:
            room.schwarz.clear()
            room.matrix.fill(mode)
            unknowns[mode] = np.linalg.solve(room.matrix.whole(), rhs[mode])
        return unknowns.reshape(batch.rhs.shape)

    def _iterate(
        self, prepared: Prepared, room: _Room, batch: Batch, rhs: Real, x: Real
    ) -> list[int]:
        """Returns the modes that are left for a direct solve."""
        pace, groups = prepared.pace, _groups(batch.modes.k, prepared.across)
        columns, allowed = batch.rhs[0, 0].size, np.array(batch.allowed, float)
        steps, lowest, stalled = self.steps, 0, []
        # The first group shows how many steps the others will take.
        for some in filter(None, (groups[:1], groups[1:])):
            order = np.concatenate(some)
            firsts = np.isin(order, [group[0] for group in some])
            level = max(pace.best(steps, len(order) / len(some), columns, self.highest), lowest)
            while len(order):
                patient = pace.is_lean or level >= min(pace.top, self.highest)
                iteration = room.iteration(prepared, level, patient)
                anew = firsts[-len(order) :] | (level == pace.top)
                done = refinement.solve(iteration, room.vectors, order, anew, rhs, x, allowed)
                if done == len(order):
                    if level < pace.top:
                        steps = GAIN**level * iteration.tally[0] / iteration.tally[1]
                elif level >= self.highest:
                    raise SolveError(
                        "the iterative solver stalled short of its residual, and there is no "
                        "memory for a direct solve; allow more with --max-memory, or use fewer "
                        "nodes"
                    )
                elif level < pace.top:
                    level = lowest = level + 1
                else:
                    stalled.append(int(order[done]))
                    done += 1
                order = order[done:]
                del iteration  # it holds the factors, whose room the next level needs
        return stalled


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


def _to_reals(columns: Complex) -> Real:
    """From `(modes, size, columns)` to the layout of `refinement.solve`."""
    return np.ascontiguousarray(columns.swapaxes(1, 2)).view(float)
