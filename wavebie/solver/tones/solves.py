"""The systems of a task on one of its two grids, with test sources beside the case's own.

The case's sources may hardly excite a sharp resonance. Test sources by the walls excite all of
them, so their response shows where one is.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex
from wavebie.fields.discretisation import Discretisation
from wavebie.fields.expansion import Expansion
from wavebie.linear.amplification import amplification
from wavebie.operators.constants import HARMLESS
from wavebie.physics.signals import Tone
from wavebie.physics.sources import PointSource
from wavebie.planning.tones import heuristics as tones
from wavebie.planning.tones.task import Task
from wavebie.solver.engine import Engine
from wavebie.synthesis.tones import Tones

# Accuracy of potentials and compression, as a fraction of the tolerance. It is small because
# outputs may lie in a shadow.
_ACCURACY = 1e-4
_FINEST = 1e-14  # Finest relative accuracy asked of potentials and compression.
# Test source `n` has the phase `n²` times this many degrees, which breaks any symmetry.
_GOLDEN_ANGLE = 137.5


@dataclass(frozen=True, eq=False)
class GridSolver:
    """Its solutions are `(samples, size, columns)`: each shot, and last any test sources."""

    task: Task
    engine: Engine
    grid: Discretisation
    checking: bool
    test_points: Complex

    def opened(self) -> Callable[[Complex], Complex]:
        """A function from values of `s` to solutions. Its calls share their set-up."""
        task, engine, grid = self.task, self.engine, self.grid
        cost, stencil = task.cost(self.checking), tones.STENCIL_RADII[self.checking]
        stage = f"{'checking' if self.checking else 'solving'} on {sum(grid.counts)} nodes"
        job = engine.job(task.solver, grid, stencil, cost)

        def solve(s: Complex) -> Complex:
            plan, allowed = self._tones(s), np.full(len(s), self._accuracy)
            rhs = self.right_hand_side(s)
            given = rhs[..., 0] if rhs.shape[2] == 1 else rhs
            return engine.solve_frequencies(
                grid, plan, task.solver, stencil, cost, stage, lambda _: allowed, job=job, rhs=given
            ).reshape(rhs.shape)

        return solve

    def right_hand_side(self, s: Complex) -> Complex:
        rhs = np.atleast_3d(self.grid.right_hand_side(self._tones(s)))
        if not len(self.test_points):
            return rhs
        tests = np.broadcast_to(self._tests[:, None], (*rhs.shape[:2], 1))
        return np.concatenate([rhs, tests], axis=2)

    def expansion(self, s: Complex, solutions: Complex) -> Expansion:
        """Of the case's own sources."""
        shots = self.grid.problem.shot_axis
        unknowns = np.ascontiguousarray(solutions[..., : shots[0]] if shots else solutions[..., 0])
        return Expansion(self.grid, self._tones(s), unknowns, self._accuracy, images=False)

    def tested(self, s: Complex, solutions: Complex) -> Expansion:
        """Of the test sources."""
        unknowns = np.ascontiguousarray(solutions[..., -1])
        return Expansion(self.grid.shots[0], self._tones(s), unknowns, self._accuracy, images=False)

    @property
    def _accuracy(self) -> float:
        task = self.task
        planned = _ACCURACY * task.setup.tolerance / 10 ** len(task.history)
        planned = min(planned, task.misfit / 300)
        if not task.setup.needs_deflation:  # a light body amplifies the residual too
            gain = amplification(task.setup.problem, float(abs(task.sampling.wanted).min()))
            planned /= max(float(gain) / HARMLESS, 1.0)
        return max(planned, _FINEST)

    def _tones(self, s: Complex) -> Tones:
        return Tones.at(s, tones.TABLE_MARGINS[self.checking] * self.task.top)

    @cached_property
    def _tests(self) -> Complex:
        """Their right-hand side at the highest tone, `(size,)`. It serves for all tones."""
        grid, plan = self.grid.shots[0], self._tones(self.task.sampling.wanted[-1:])
        own = grid.right_hand_side(plan)[0]
        amplitude = float(abs(own).max()) or 1.0
        sources = tuple(
            PointSource(place, Tone(_GOLDEN_ANGLE * n**2), amplitude)
            for n, place in enumerate(self.test_points.tolist())
        )
        # The case's own sources stay, since the equations on a ground depend on them.
        both = replace(grid, problem=replace(grid.problem, sources=grid.problem.sources + sources))
        return (both.right_hand_side(plan)[0] - own) / amplitude
