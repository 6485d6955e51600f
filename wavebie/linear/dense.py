"""The frequency method's solve: one dense system for each frequency."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from wavebie.arrays import Complex, Mask, Real
from wavebie.kernels.families import Wavenumbers
from wavebie.kernels.pieces import Pieces
from wavebie.kernels.table import Table
from wavebie.linear.factorise import solve_deflated, solve_system
from wavebie.operators.matrices import BoundaryMatrices
from wavebie.operators.walls import Wall

Prepared = TypeVar("Prepared")
_PREPARING = threading.Lock()
_SMALL_ROOM = 0.2  # radians across; in a larger one rounding is amplified less than a hundredfold


@dataclass(frozen=True, eq=False)
class Batch:
    """Some frequencies, their right-hand sides, and the relative error that each may have."""

    modes: Wavenumbers
    rhs: Complex
    allowed: Real


class FrequencyJob(ABC, Generic[Prepared]):
    """Solves batches. It travels light, and does its set-up once wherever it lands."""

    def __init__(self, walls: Sequence[Wall], reach: int) -> None:
        self.walls, self.reach = tuple(walls), reach
        self._prepared: Prepared | None = None

    def __call__(self, batch: Batch) -> Complex:
        """The unknowns, `(frequencies, nodes)`."""
        with _PREPARING:
            if self._prepared is None:
                self._prepared = self.prepare(batch.modes.pieces)
        # A grid far too coarse may overflow; the measured error then says so.
        with np.errstate(all="ignore"):
            try:
                return self.solve(self._prepared, batch)
            except np.linalg.LinAlgError:
                return np.full_like(batch.rhs, np.nan)

    @abstractmethod
    def prepare(self, pieces: Pieces) -> Prepared:
        """Whatever does not depend on the frequency."""

    @abstractmethod
    def solve(self, prepared: Prepared, batch: Batch) -> Complex: ...


class DenseJob(FrequencyJob[BoundaryMatrices]):
    """LU factorisation of the whole matrix."""

    def prepare(self, pieces: Pieces) -> BoundaryMatrices:
        return BoundaryMatrices(self.walls, pieces, self.reach)

    def solve(self, prepared: BoundaryMatrices, batch: Batch) -> Complex:
        tables = Table(batch.modes), Table(batch.modes, log_factors=True)
        unknowns, step = np.empty_like(batch.rhs), modes_at_once(prepared.size)
        for start in range(0, len(unknowns), step):
            run = slice(start, start + step)
            matrices = prepared.assemble(*tables, run)
            room = self._small_room(batch.modes.k[run])
            if room.any():
                of_one = matrices @ room
                of_one[:, room] = (prepared.assemble(*tables, run, whole=False) @ room)[:, room]
            for i, (matrix, rhs) in enumerate(zip(matrices, batch.rhs[run], strict=True)):
                unknowns[start + i] = (
                    solve_deflated(matrix, rhs, room, of_one[i])
                    if room.any()
                    else solve_system(matrix, rhs)
                )
        return unknowns

    def _small_room(self, k: Complex) -> Mask:
        """The nodes of an enclosure that is not soft, if it is far smaller than some wavelength.

        The Laplace part of its matrix takes a constant to zero, and the rest to `k²` times the
        area, which rounding in their sum would swamp.
        """
        scene = self.walls[0].grid.scene
        small = abs(k).min() * scene.size < _SMALL_ROOM
        chosen = [small and w.grid.index == scene.enclosure and not w.soft for w in self.walls]
        return np.repeat(chosen, [wall.grid.count for wall in self.walls])


def modes_at_once(size: int) -> int:
    """How many matrices of this order to assemble together: few, so that they stay in the cache."""
    return int(np.clip(1e5 / size**2, 8, 32)) if size < 800 else 4 if size < 4000 else 1
