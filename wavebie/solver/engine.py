"""Runs one discretisation: within the memory budget, on the workers, and resumably."""

from __future__ import annotations

import hashlib
import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.case.load import dump_document
from wavebie.case.model import Case
from wavebie.compiler import notices
from wavebie.errors import ResourceError
from wavebie.estimate.measure import ErrorEstimator, Measurement
from wavebie.estimate.shots import ShotEstimator
from wavebie.fields.discretisation import Discretisation
from wavebie.fields.expansion import Expansion
from wavebie.linear.dense import Batch, DenseJob, FrequencyJob
from wavebie.linear.iterative import IterativeJob
from wavebie.linear.skeleton import SkeletonJob
from wavebie.planning import costs
from wavebie.planning.compiling import SOLVER_LOOPS, direct_solve_loss
from wavebie.planning.costs import Cost
from wavebie.planning.setup import Setup
from wavebie.results.model import Allocate
from wavebie.runtime.checkpoint import Checkpoint
from wavebie.runtime.memory import default_budget, format_size, reuse_freed_memory
from wavebie.runtime.workers import LocalWorkers, Workers, default_workers, open_workers
from wavebie.solver.pulses.incident import FreeWaves
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.tones import Tones
from wavebie.version import __version__


@dataclass(frozen=True)
class Options:
    """How to run a case. Only a limit on memory or time can change the resolution."""

    workers: int | None = None
    scheduler: str | None = None
    max_memory: int | None = None
    checkpoint: Path | None = None
    """A folder for finished frequencies. Whoever has saved the result clears it."""
    allocate: Allocate | None = None
    """Where the snapshots go; by default into memory."""
    progress: Callable[[str, int, int], None] = lambda stage, done, total: None
    notify: Callable[[str], None] = lambda message: None
    deadline: float | None = None
    """The reading of `time.monotonic()` by which the result should be written."""


DEFAULTS = Options()
PRIOR_SECONDS = 1.0
"""Of the cost model. Shorter work says little about the machine's pace."""


class OutOfTime(Exception):
    """The deadline has come during work that can be done without."""


class Engine:
    """The resources of one run."""

    def __init__(self, case: Case, options: Options, workers: Workers | None = None) -> None:
        self.case, self.options, self._workers = case, options, workers
        self.budget = options.max_memory or default_budget()
        self.cores = options.workers or default_workers()
        self.reserved = 0.0
        """Bytes of the budget that the outputs take."""
        self.deadline, self._margin = options.deadline, -math.inf
        self._checkpoint = Checkpoint(options.checkpoint) if options.checkpoint else None
        self._lost_uncompiled = 0.0

    @classmethod
    @contextmanager
    def open(cls, case: Case, options: Options) -> Iterator[Engine]:
        """Opens the workers, and saves the finished work if the run is interrupted."""
        reuse_freed_memory()
        with (
            open_workers(options.workers, options.scheduler, options.notify) as workers,
            notices.sent_to(options.notify),
        ):
            engine = cls(case, options, workers)
            try:
                yield engine
            except KeyboardInterrupt:
                if engine._checkpoint:
                    engine._checkpoint.flush()
                raise
        # Not after an interruption: the resumed run must choose the same solver.
        if engine._lost_uncompiled > costs.LOADING and case.solver == "auto":
            SOLVER_LOOPS.record_loss(engine._lost_uncompiled)

    @property
    def width(self) -> int:
        """How many tasks can run at once."""
        return max(1, self._workers.count) if self._workers else self.cores

    @property
    def seconds_left(self) -> float:
        return math.inf if self.deadline is None else self.deadline - time.monotonic()

    def pace(self, began: float, modelled: float) -> float:
        """Seconds on the clock for one of the cost model, given those `modelled` since `began`."""
        spent = time.monotonic() - began + PRIOR_SECONDS / self.cores
        return spent / (modelled + PRIOR_SECONDS)

    @contextmanager
    def interruptible(self, margin: float) -> Iterator[None]:
        """Within the block, solves raise `OutOfTime` once only so many seconds are left."""
        self._margin = margin
        try:
            yield
        finally:
            self._margin = -math.inf

    def advance(self, stage: str, done: int, total: int) -> None:
        """Report progress, at a point where the work may be dropped."""
        self.options.progress(stage, done, total)
        if self.seconds_left < self._margin and done < total:
            raise OutOfTime

    def fits(self, cost: Cost) -> bool:
        return cost.memory() + self.reserved <= self.budget

    def require(self, cost: Cost, what: str, cure: str) -> None:
        """Refuse work that cannot fit, before anything is allocated for it."""
        if not self.fits(cost):
            need = format_size(int(min(cost.memory() + self.reserved, 1e30)))
            raise ResourceError(
                f"{what} needs about {need} of memory, and {format_size(self.budget)} may be used; "
                f"{cure}, or allow more with --max-memory"
            )

    def threads(self, cost: Cost) -> int:
        """How many local workers the budget has room for."""
        room = (self.budget - self.reserved - cost.memory(0)) / max(cost.each, 1)
        return int(max(1, min(self.cores, room)))

    def estimator(self, setup: Setup) -> Callable[[Expansion, Expansion, float], Measurement]:
        if setup.problem.in_turn:
            return ShotEstimator([self._estimator(shot) for shot in setup.shots])
        return self._estimator(setup)

    def _estimator(self, setup: Setup) -> ErrorEstimator:
        problem, free = setup.problem, None
        if problem.ground and (problem.has_plane_waves or problem.initial):
            free = FreeWaves(setup, (), math.inf, reflected=True)
        elif not (problem.ground or problem.scene.curves):
            free = FreeWaves(setup, (), math.inf)  # nothing scatters, so this is the scale
        return ErrorEstimator(setup, self.threads(Cost(0, 0, each=costs.EVALUATION_THREAD)), free)

    def solve_frequencies(
        self,
        discretisation: Discretisation,
        plan: Frequencies | Tones,
        solver: str,
        stencil_radius: int,
        cost: Cost,
        stage: str,
        accuracy: Callable[[Complex], Real],
        guess: Complex | None = None,
        job: FrequencyJob[Any] | None = None,
        rhs: Complex | None = None,
    ) -> Complex:
        """The unknowns `(frequencies, size[, shots])`, solving only what no checkpoint holds.

        `accuracy` gives, from the right-hand sides, the relative error that each solve may have.
        `job` is the one for these arguments, if it was set up ahead. `rhs` replaces the problem's.
        """
        rhs = discretisation.right_hand_side(plan) if rhs is None else rhs
        unknowns, allowed = np.zeros(rhs.shape, complex), accuracy(rhs)
        if not rhs.any():
            return unknowns
        key, saved = self._resume(discretisation, plan, solver, rhs)
        for index, row in saved.items():
            unknowns[index] = row
        # A few frequencies are still shared among all workers.
        indices, batch = np.arange(plan.count), min(cost.batch, max(plan.count // self.width, 1))
        runs = [slice(start, start + batch) for start in indices[::batch]]
        runs = [run for run in runs if not all(index in saved for index in indices[run].tolist())]
        modes = plan.modes()
        batches = [
            Batch(
                modes[run],
                rhs[run],
                allowed[run],
                None if guess is None else guess[run],
            )
            for run in runs
        ]
        done = plan.count - sum(len(batch.rhs) for batch in batches)
        self.advance(stage, done, plan.count)
        job = job or self.job(solver, discretisation, stencil_radius, cost)
        if solver != "iterative":
            self._lost_uncompiled += direct_solve_loss(discretisation.size, cost.seconds)
        elif self.options.scheduler and (seconds := SOLVER_LOOPS.seconds_to_repay()):
            notices.tell(notices.ON_WORKERS)
            SOLVER_LOOPS.record_loss(seconds)  # this process cannot see the workers' cache
        with self._workers_for(cost) as workers:
            for number, rows in workers.run(job, batches):
                unknowns[runs[number]] = rows
                if self._checkpoint:
                    self._checkpoint.save(key, indices[runs[number]], rows)
                done += len(rows)
                self.advance(stage, done, plan.count)
        return unknowns

    def can_work_ahead(self, cost: Cost) -> bool:
        """Whether there are cores and memory here to set one such solve up during another."""
        spare = self.budget - self.reserved - cost.memory(self.cores)
        return self.cores > 1 and not self.options.scheduler and spare > 2 * cost.shared

    def job(
        self, solver: str, discretisation: Discretisation, stencil_radius: int, cost: Cost
    ) -> FrequencyJob[Any]:
        if solver == "dense" or not discretisation.size:
            return DenseJob(discretisation.equations, stencil_radius)
        if own := cost.iterative:
            room = (self.budget - self.reserved - cost.memory(0)) / self.threads(cost)
            levels = (n for n in range(own.top + 2) if own.matrix + own.memory(n) <= room)
            return IterativeJob(
                discretisation.equations, stencil_radius, cost.steps, max(levels, default=0)
            )
        return SkeletonJob(discretisation.equations, stencil_radius)

    def _workers_for(self, cost: Cost) -> AbstractContextManager[Workers]:
        """Those that are open, unless the budget has room only for fewer local ones."""
        if self._workers and (self.options.scheduler or self.threads(cost) == self.cores):
            return nullcontext(self._workers)
        return LocalWorkers(self.threads(cost))

    @cached_property
    def _fingerprint(self) -> str:
        return __version__ + dump_document(self.case.document)

    def _resume(
        self, discretisation: Discretisation, plan: Frequencies | Tones, solver: str, rhs: Complex
    ) -> tuple[str, dict[int, Complex]]:
        """The digest of everything that determines these unknowns, and the rows saved under it."""
        if not self._checkpoint:
            return "", {}
        grids = discretisation.arcs, discretisation.ground_span, discretisation.problem.cuts
        inputs = self._fingerprint, plan, solver, grids, rhs.shape
        key = hashlib.sha256(repr(inputs).encode()).hexdigest()
        damaged = self._checkpoint.damaged
        saved = self._checkpoint.load(key)
        if self._checkpoint.damaged > damaged:
            self.options.notify("part of the checkpoint is damaged; that work is done again")
        if saved:
            self.options.notify(
                f"resuming: {len(saved)} of {plan.count} frequencies on {rhs.shape[1]} unknowns "
                "are done"
            )
        return key, saved
