"""The solver for large systems: GMRES on a packed matrix, with a Schwarz preconditioner.

With damping a wave dies within the run, so the steps follow the number of its crossings and not
the frequency. This groups the frequencies and chooses a preconditioner; `refinement` solves.
"""

from __future__ import annotations

import math
import threading

import numpy as np

from wavebie.arrays import Complex, Index, column_norms, to_pairs
from wavebie.errors import SolveError
from wavebie.geometry.graph.network import OUTER
from wavebie.linear.blocks import DiagonalBlock
from wavebie.linear.dense import Batch, FrequencyJob
from wavebie.linear.iterative_cost import GAIN, IterativeCost
from wavebie.linear.refinement import PackedForm, ThreadWorkspace
from wavebie.linear.schwarz import Subdomain, neighbours, subdomains
from wavebie.operators.modes import FrequencyModes
from wavebie.operators.system import EdgeSystem

# Frequencies share a preconditioner if they differ from its own by less than this share of the
# damping, or by so many radians across the scene. At most so many on either side do.
_SHARED, _RADIANS, _MOST_SHARED = 0.8, 2.0, 2


class SharedSetUp:
    """What all threads share: the packed equations, and the subdomains of each level in use."""

    def __init__(self, equations: PackedForm) -> None:
        self.equations = equations
        self.cost = IterativeCost(equations.size, equations.entries, equations.symmetric)
        self.diameter = math.hypot(*np.ptp(to_pairs(equations.positions), axis=0))
        self._levels: dict[int, tuple[list[Subdomain], list[DiagonalBlock]]] = {}
        self._links: Index | None = None
        self._lock, self._local = threading.Lock(), threading.local()

    def workspace(self) -> ThreadWorkspace:
        """That of the calling thread."""
        if not hasattr(self._local, "workspace"):
            self._local.workspace = ThreadWorkspace(self.equations, self.cost.omits_low_part)
        return self._local.workspace

    def level(self, level: int) -> tuple[list[Subdomain], list[DiagonalBlock]]:
        with self._lock:
            if level not in self._levels:
                parts = self._subdomains(level)
                self._levels[level] = (
                    parts,
                    [self.equations.block(p.unknowns) for p in parts],
                )
        return self._levels[level]

    def _subdomains(self, level: int) -> list[Subdomain]:
        if (count := self.cost.subdomains(level)) == 1:
            return [Subdomain(*[np.arange(self.equations.size)] * 2)]
        positions = self.equations.positions
        self._links = neighbours(positions) if self._links is None else self._links
        return subdomains(positions, self._links, count, 3 + level)


class IterativeJob(FrequencyJob[SharedSetUp]):
    """GMRES, with a preconditioner on the level that `IterativeCost` finds quickest.

    `steps` is a guess at the steps of one solve on level 0. `highest` is the last level that fits
    in memory; one above the top stands for a direct solve in double precision.
    """

    def __init__(
        self, equations: EdgeSystem, stencil_radius: int, steps: float, highest: int
    ) -> None:
        super().__init__(equations, stencil_radius)
        self.steps, self.highest = steps, highest

    def prepare(self, band: FrequencyModes) -> SharedSetUp:
        packed = self.equations.greens[OUTER].packed
        assert packed
        return SharedSetUp(packed(self.equations, band, self.stencil_radius))

    def solve(self, prepared: SharedSetUp, batch: Batch) -> Complex:
        by_row = self.equations.row_scales(batch.modes)
        columns: Complex = np.atleast_3d(batch.rhs) * by_row[..., None]
        guess = np.zeros_like(columns) if batch.guess is None else np.atleast_3d(batch.guess)
        # Scale each right-hand side to norm 1, so that its squares stay in range.
        norms = np.maximum(column_norms(columns)[:, None], np.finfo(float).tiny)
        scales = columns.any(axis=1, keepdims=True) / norms
        rhs, x = (np.ascontiguousarray((each * scales).mT) for each in (columns, guess))
        workspace = prepared.workspace()
        workspace.matrix.tabulate(batch.modes, by_row)
        stalled = self._iterate(prepared, workspace, batch, rhs, x)
        unknowns = x.mT * norms
        for mode in stalled:
            workspace.free_preconditioner()
            workspace.matrix.fill(mode)
            unknowns[mode] = np.linalg.solve(workspace.whole_matrix(), columns[mode])
        return unknowns.reshape(batch.rhs.shape)

    def _iterate(
        self,
        shared: SharedSetUp,
        workspace: ThreadWorkspace,
        batch: Batch,
        rhs: Complex,
        x: Complex,
    ) -> list[int]:
        """Turn the guesses `x (modes, shots, size)` into solutions.

        Returns the modes that are left for a direct solve.
        """
        k = batch.modes.s / self.equations.media[OUTER].c
        cost, groups = shared.cost, _groups(k, shared.diameter)
        steps, lowest, stalled = self.steps, 0, []
        # The first group is solved alone, and its steps choose the level for the others.
        for some in filter(None, (groups[:1], groups[1:])):
            modes, leaders = np.concatenate(some).tolist(), {int(group[0]) for group in some}
            best = cost.best(steps, len(modes) / len(some), rhs.shape[1], self.highest)
            level = max(best, lowest)
            workspace.set_subdomains(*shared.level(level))
            for mode in modes:
                workspace.matrix.fill(mode)
                workspace.outdated |= mode in leaders or level == cost.top
                while not workspace.solve(
                    rhs[mode], x[mode], float(batch.allowed[mode]), self._may_restart(cost, level)
                ):
                    if level >= self.highest:
                        raise SolveError(
                            "the iterative solver stalled short of its residual, and there is no "
                            "memory for a direct solve; allow more with --max-memory, or use "
                            "fewer nodes"
                        )
                    if level >= cost.top:
                        stalled.append(mode)
                        break
                    level = lowest = level + 1
                    workspace.set_subdomains(*shared.level(level))
            if level < cost.top:
                steps = GAIN**level * workspace.steps_per_solve
        return stalled

    def _may_restart(self, cost: IterativeCost, level: int) -> bool:
        """GMRES restarts only if larger blocks do not fit in memory, or would add much to it."""
        return cost.omits_low_part or level >= min(cost.top, self.highest)


def _groups(k: Complex, diameter: float) -> list[Index]:
    """Runs of frequencies that can share a preconditioner, each with its middle one first."""

    def following(first: int) -> int:
        close = abs(k[first + 1 :] - k[first]) <= max(_SHARED * k[first].real, _RADIANS / diameter)
        return int(close[:_MOST_SHARED].cumprod().sum())

    groups, start = [], 0
    while start < len(k):
        middle = start + following(start)
        stop = middle + following(middle) + 1
        groups.append(np.r_[middle, start:middle, middle + 1 : stop])
        start = stop
    return groups
