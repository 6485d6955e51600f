"""Whether a run should compile loops that no earlier run has compiled.

It should if they save it more time than compiling takes. Mid-sized runs never do, so each adds the
time that it lost to a tally beside the cache. Once that would have paid for compiling, the next run
that gains anything compiles. A user then loses at most as much time as compiling takes.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from wavebie.compiler.cache import holds_code
from wavebie.compiler.loops import cache_of
from wavebie.compiler.notices import always_compiles
from wavebie.green.plane.packed.filling import fill
from wavebie.green.plane.potentials.frames import add_sources
from wavebie.linear.gmres import gmres

_TALLY = "seconds-lost.txt"
_ITERATIVE_FROM = 200  # Unknowns from which the iterative solver is quicker than a direct solve.
_ITERATIVE_SAVING = 0.6  # Rough fraction of a direct solve's time that the iterative solver saves.


@dataclass(frozen=True)
class LoopGroup:
    """Loops that are used together. `loops` are the slowest to compile, and stand for all."""

    loops: tuple[Callable[..., Any], ...]
    compile_seconds: float

    def seconds_to_repay(self) -> float:
        """What a run must save by these loops for it to compile them; 0 if they are on disk."""
        if always_compiles() or all(holds_code(cache_of(loop).existing()) for loop in self.loops):
            return 0.0
        return max(self.compile_seconds - self._lost(), 0.0)

    def record_loss(self, seconds: float) -> None:
        """Note that a run took `seconds` longer without these loops."""
        if self.seconds_to_repay() and (folder := cache_of(self.loops[0]).create()):
            # Runs that end at the same moment may overwrite each other, which only delays it.
            with suppress(OSError):
                (folder / _TALLY).write_text(f"{self._lost() + seconds:.2f}")

    def _lost(self) -> float:
        with suppress(OSError, ValueError):
            if folder := cache_of(self.loops[0]).existing():
                return max(0.0, float((folder / _TALLY).read_text()))
        return 0.0


SOLVER_LOOPS = LoopGroup((gmres, fill), compile_seconds=8.0)
SNAPSHOT_LOOPS = LoopGroup((add_sources,), compile_seconds=2.5)


def solver_seconds(solver: str) -> float:
    """What choosing this solver adds for compiling."""
    return SOLVER_LOOPS.seconds_to_repay() if solver == "iterative" else 0.0


def direct_solve_loss(size: int, seconds: float) -> float:
    """Roughly what the iterative solver would have saved of a direct solve of `seconds`."""
    return _ITERATIVE_SAVING * seconds if size >= _ITERATIVE_FROM else 0.0
