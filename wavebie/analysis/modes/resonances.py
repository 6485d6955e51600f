"""Every resonance in a range of frequencies, under the tolerance contract.

The range is searched on more and more nodes, until the last searches agree.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from wavebie.analysis.modes.comparison import Comparison, compare
from wavebie.analysis.modes.contour import NODES
from wavebie.analysis.modes.free_problem import (
    blind_spots,
    check_request,
    choose_sector,
    keeps_its_energy,
    whole_from,
    without_drives,
)
from wavebie.analysis.modes.mode_files import Mode, Modes
from wavebie.analysis.modes.search import Search, search
from wavebie.analysis.modes.sector import (
    Sector,
    Tile,
    cover,
    crossing_time,
    fewest_tiles,
    largest_wavenumber,
)
from wavebie.analysis.modes.shapes import mode_shapes
from wavebie.case.load import dump_document
from wavebie.case.model import DEFAULT_TOLERANCE, Case
from wavebie.errors import ResourceError
from wavebie.physics.spectrum import Spectrum
from wavebie.planning import heuristics, thresholds
from wavebie.planning.costs import Cost
from wavebie.planning.meshing import Meshing
from wavebie.planning.outputs import Outputs
from wavebie.planning.setup import Setup
from wavebie.runtime.clock import duration
from wavebie.runtime.memory import default_budget, format_size
from wavebie.solver.engine import Engine, Options
from wavebie.solver.loop import Refinement, refine

_OVERSAMPLING = 1.7  # a pulse is weak at the top of its band, but a mode there is not
_STEP = 1.3  # the least ratio of the nodes of two searches
_COMPARED, _MOST_SEARCHES = 3, 7  # searches that give one error, and in all
# Refinement ends after these seconds, as for a solve, or so many times the first three searches.
_PATIENCE, _TIMES_THE_FIRST = 80.0, 5.0
_MOST_DOUBTS = 3  # comparisons in a row that disagree on the count
_OPTIMISM = 1.5  # on the rate so far, which rises where convergence is exponential
_STALLED = 1e-10  # an error below this that no longer falls is rounding
_BYTES_PER_ENTRY = 400  # a batch of matrices, and the distances and factors behind them
_FLOPS = 1e11  # of a fast core, in a factorisation
_LONGEST = 6 * 3600.0  # seconds; a search that must take longer is a slip, unless a limit allows it
_MORE_NODES = "raise the least Q, or round sharp tips"
_MORE_MEMORY = "more nodes do not fit in memory, so raise --max-memory"
_MORE_TIME = (
    "a further search would take too long, so give a longer --time-limit or a shorter range"
)


def find_modes(
    case: Case,
    low: float,
    high: float,
    min_q: float | None = None,
    shapes: bool = True,
    budget: int | None = None,
    progress: Callable[[str, int, int], None] = lambda *_: None,
    time_limit: float | None = None,
) -> Modes:
    """The resonances from the frequency `low` to `high`, with `Q >= min_q`.

    `time_limit` is in seconds of one core. The three searches that give an error are always made.
    """
    problem, tolerance = without_drives(case.problem), case.tolerance or DEFAULT_TOLERANCE
    check_request(low, high, min_q, time_limit)
    low, high = float(low), float(high)
    budget = budget or default_budget()
    # No grid has under two nodes a wavelength across the scene; this spares laying out a huge one.
    _require_room(2 * high * crossing_time(problem), budget)
    # However loose the tolerance, spurious eigenvalues are known by a field that is nearly zero.
    aim = min(tolerance, DEFAULT_TOLERANCE)
    free = replace(
        case, problem=problem, M=(None,) * len(case.M), tolerance=aim, method="frequency"
    )
    nowhere = Outputs(np.zeros(0, complex), np.zeros(0), None)
    no_signal = Spectrum((), 0.0, 0.0)
    ends = np.array([low or high, high])
    setup = Setup(replace(free, harmonic=ends), nowhere, 0.0, 0.0, 0.0, no_signal, no_signal)
    # Refuse before the range is laid out, which is slow where it is far too long.
    least = _meshing(setup, 2 * math.pi * high / problem.c)
    third = sum(least.counts(_level(least)))
    _require_room(third, budget)
    _require_time(third, fewest_tiles(problem, 2 * math.pi * low, 2 * math.pi * high), time_limit)
    sector, notes = choose_sector(problem, low, high, min_q)
    tiles = list(cover(problem, sector))
    unsure, (least_q, shallow) = blind_spots(sector, tiles), whole_from(sector)
    meshing = _meshing(setup, largest_wavenumber(problem, sector))
    engine = Engine(free, Options(workers=1, max_memory=budget, progress=progress))
    work = _Searches(setup, meshing, sector, tiles, engine, tolerance, time_limit)
    refine(work, engine)
    searches, comparisons, cure = work.searches, work.comparisons, work.cure
    best = min(reversed(range(len(comparisons))), key=lambda i: comparisons[i].error)
    found, finest = comparisons[best], searches[best + 2]
    closed = keeps_its_energy(problem)
    rows = zip(found.values.tolist(), found.errors.tolist(), found.groups, strict=True)
    modes = tuple(_mode(s, error, len(group), closed) for s, error, group in rows)
    if any(case.M):
        notes.append("M is ignored: the search chooses its own nodes")
    stored = None
    if shapes and modes:
        try:
            stored = mode_shapes(free, finest, found.groups, closed, budget, progress)
        except ResourceError as error:  # the list is worth having without them
            notes.append(str(error))
    return Modes(
        case.title,
        dump_document(case.document),
        (low if sector.low == 2 * math.pi * low else sector.low / (2 * math.pi), high),
        None if closed else least_q,
        modes,
        tolerance,
        not (len(found.doubtful) or unsure),
        finest.discretisation.size,
        (*case.notes, *notes, *shallow, *unsure, *_warnings(found, modes, tolerance, closed, cure)),
        stored,
    )


@dataclass
class _Searches(Refinement[int]):
    """An attempt is the number of a search. Each has more nodes than the one before."""

    setup: Setup
    meshing: Meshing
    sector: Sector
    tiles: list[Tile]
    engine: Engine
    tolerance: float
    time_limit: float | None
    searches: list[Search] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)
    cure: str = _MORE_NODES
    clock: list[float] = field(default_factory=lambda: [time.thread_time()])

    def first(self, limit: float | None) -> list[int]:
        return list(range(_COMPARED))

    def cost(self, step: int) -> Cost:
        unknowns = sum(self._counts(step))
        return Cost(_seconds(unknowns, len(self.tiles)), _BYTES_PER_ENTRY * unknowns**2)

    def run(self, step: int) -> float:
        grid, searches = self.meshing.discretise(self._counts(step)), self.searches
        _require_room(grid.size * _STEP ** max(_COMPARED - 1 - step, 0), self.engine.budget)
        report = partial(self.engine.advance, f"contours on {grid.size} unknowns")
        searches.append(search(grid, self.sector, self.tiles, self.setup.tolerance, step, report))
        self.clock.append(time.thread_time())
        self.tiles = self.tiles if searches[-1].uncounted else searches[-1].tiles or self.tiles
        if len(searches) >= _COMPARED:
            safety = thresholds.SAFETY * heuristics.junction_safety_factor(self.setup)
            self.comparisons.append(compare(searches[-_COMPARED:], self.sector, safety))
        return self.cost(step).seconds

    def after(self, step: int, limit: float | None) -> list[int]:
        errors = [each.error for each in self.comparisons]
        if not errors or step + 1 == _MOST_SEARCHES or _is_over(errors, self.tolerance):
            return []
        if _is_too_long(self.clock, self.time_limit):
            self.cure = _MORE_TIME
            return []
        size = self.meshing.discretise(self._counts(step + 1)).size
        if _BYTES_PER_ENTRY * size**2 > self.engine.budget:
            self.cure = _MORE_MEMORY
            return []
        return [step + 1]

    def _counts(self, step: int) -> tuple[int, ...]:
        return self.meshing.counts(_level(self.meshing) * (step - 1))


def _meshing(setup: Setup, wavenumber: float) -> Meshing:
    return Meshing(setup, heuristics.demand(setup, _OVERSAMPLING * wavenumber))


def _level(meshing: Meshing) -> int:
    """The steps of the meshing from one search to the next."""
    return math.ceil(math.log(_STEP) / math.log(min(meshing.steps)) - 1e-9)


def _is_over(errors: list[float], tolerance: float) -> bool:
    """Whether the tolerance is met, or out of reach of the searches that are left."""
    if errors[-1] <= tolerance or len(errors) < 2:
        return errors[-1] <= tolerance
    if math.inf in errors[-2:]:
        return errors[-_MOST_DOUBTS:] == [math.inf] * _MOST_DOUBTS
    left = _MOST_SEARCHES - 2 - len(errors)
    return errors[-1] * min(errors[-1] / errors[-2], 1) ** (_OPTIMISM * left) > tolerance


def _is_too_long(clock: list[float], limit: float | None) -> bool:
    """Whether one more search would outlast patience. `clock` was read before and after each."""
    expected = clock[-1] - clock[0] + _STEP**3 * (clock[-1] - clock[-2])
    return expected > (limit or max(_PATIENCE, _TIMES_THE_FIRST * (clock[3] - clock[0])))


def _require_room(unknowns: float, budget: int) -> None:
    if (needed := _BYTES_PER_ENTRY * min(unknowns, 1e9) ** 2) > budget:
        raise ResourceError(
            f"the search needs {format_size(int(needed))} or more, and may use "
            f"{format_size(budget)}; lower the top of the range, or check that it is in the "
            "units of c and the curves"
        )


def _seconds(unknowns: int, tiles: float) -> float:
    return tiles * NODES * 8 / 3 * unknowns**3 / _FLOPS


def _require_time(unknowns: int, tiles: float, limit: float | None) -> None:
    if (seconds := _seconds(unknowns, tiles)) > max(_LONGEST, limit or 0):
        raise ResourceError(
            f"the search would take {duration(seconds)} or more; shorten the range, check that it "
            "is in the units of c and the curves, or give a --time-limit as long as that"
        )


def _mode(s: complex, error: float, multiplicity: int, closed: bool) -> Mode:
    decay = -s.real
    if closed or decay <= error * abs(s):
        # Setting the decay to zero moves the value, unless zero is known to be right.
        moved = abs(decay / s)
        decay, error = 0.0, max(error, moved) if closed else error + moved
    quality = s.imag / (2 * decay) if decay else math.inf
    return Mode(s.imag / (2 * math.pi), decay, quality, multiplicity, error)


def _warnings(
    found: Comparison, modes: tuple[Mode, ...], tolerance: float, closed: bool, cure: str
) -> list[str]:
    warnings, worst = [], max((mode.error_estimate for mode in modes), default=0.0)
    if len(found.doubtful):
        first, last = np.sort(found.doubtful.imag)[[0, -1]] / (2 * math.pi)
        warnings.append(
            f"a resonance may be missing or false at frequencies from {first:.4g} "
            f"to {last:.4g}, where the searches disagree; {cure}"
        )
    elif worst > tolerance:
        cause = f"the nodes limit it; {cure}, or" if worst > _STALLED else "rounding limits it;"
        warnings.append(
            f"the error is {worst:.1e}, above the tolerance {tolerance:g}: {cause} loosen the "
            "tolerance"
        )
    if not closed and (lasting := [mode.error_estimate for mode in modes if not mode.decay]):
        warnings.append(
            f"a decay of 0 is one below the error: Q is then above {0.5 / max(lasting):.0e}"
        )
    return warnings
