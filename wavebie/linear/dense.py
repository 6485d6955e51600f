"""The frequency method's solve: one dense system for each frequency."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.linear.deflation import solve_deflated
from wavebie.operators.modes import FrequencyModes
from wavebie.operators.network_matrices import NetworkMatrices, Shared
from wavebie.operators.system import EdgeSystem

Prepared = TypeVar("Prepared")
_PREPARING = threading.Lock()


@dataclass(frozen=True, eq=False)
class Batch:
    """Some frequencies, their right-hand sides, and the relative error that each may have.

    `rhs` is `(frequencies, unknowns)`; it may have a last axis for several at once.
    """

    modes: FrequencyModes
    rhs: Complex
    allowed: Real
    guess: Complex | None = None
    """Shaped like `rhs`: where an iteration may start."""


class FrequencyJob(ABC, Generic[Prepared]):
    """Solves batches. Cheap to pickle; set up once per worker."""

    def __init__(self, equations: EdgeSystem, stencil_radius: int) -> None:
        self.equations, self.stencil_radius = equations, stencil_radius
        self._prepared: Prepared | None = None

    def __call__(self, batch: Batch) -> Complex:
        """The unknowns, shaped like `batch.rhs`."""
        prepared = self.ready(batch.modes)
        # A grid far too coarse may overflow; the measured error then says so.
        with np.errstate(all="ignore"):
            try:
                return self.solve(prepared, batch)
            except np.linalg.LinAlgError:
                return np.full_like(batch.rhs, np.nan)

    def ready(self, band: FrequencyModes) -> Prepared:
        """Do the set-up, unless it is done. The job is then too large to pickle."""
        if self._prepared is None:
            with _PREPARING:
                if self._prepared is None:
                    self._prepared = self.prepare(band)
        return self._prepared

    @abstractmethod
    def prepare(self, band: FrequencyModes) -> Prepared:
        """Whatever serves all batches of the band that this one is from."""

    @abstractmethod
    def solve(self, prepared: Prepared, batch: Batch) -> Complex: ...


class DenseJob(FrequencyJob[NetworkMatrices]):
    """LU factorisation of the whole matrix."""

    def prepare(self, band: FrequencyModes) -> NetworkMatrices:
        return NetworkMatrices(self.equations, band, self.stencil_radius)

    def solve(self, prepared: NetworkMatrices, batch: Batch) -> Complex:
        if not prepared.size:
            return batch.rhs
        shared = Shared()
        assemble = prepared.for_modes(batch.modes, shared)
        null = prepared.constants
        deflated = null.matter(batch.modes.s)
        scales = self.equations.row_scales(batch.modes)
        unknowns, step = np.empty_like(batch.rhs), modes_at_once(prepared.size)
        for start in range(0, len(unknowns), step):
            run = slice(start, start + step)
            matrices = assemble(run)
            exact = prepared.of_constants(batch.modes, shared, run) if deflated[run].any() else ()
            for i, (matrix, rhs) in enumerate(zip(matrices, batch.rhs[run], strict=True)):
                if deflated[start + i]:
                    products = (each[i] for each in exact)
                    unknowns[start + i] = solve_deflated(
                        matrix, rhs, null.vectors, null.pivots, *products
                    )
                    continue
                if (scale := scales[start + i]).min() < 1:
                    matrix *= scale[:, None]
                    rhs = (rhs.T * scale).T
                unknowns[start + i] = np.linalg.solve(matrix, rhs)
        return unknowns


def modes_at_once(size: int) -> int:
    """How many matrices of this order to assemble together: few, so that they stay in the cache."""
    return int(np.clip(1e5 / size**2, 8, 32)) if size < 800 else 4 if size < 4000 else 1
