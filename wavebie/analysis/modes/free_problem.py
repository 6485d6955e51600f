"""A problem left to ring on its own, and the range in which its resonances can be sought."""

from __future__ import annotations

import math
from dataclasses import replace
from numbers import Real

from wavebie.analysis.modes.sector import Sector, SingularMaterial, Tile, cover, crossing_time
from wavebie.errors import CaseError, InputError
from wavebie.fields.ground import needs_nodes
from wavebie.physics.problem import Problem
from wavebie.runtime.clock import check_time_limit

DEFAULT_Q = 5.0
LOWEST_Q = 0.5
"""Below it a resonance dies within a sixth of a period, and the kernel's branch cut is near."""
# A mode grows by exp(decay × crossing time) across the scene, and rounding grows with it.
_USUAL_GROWTH, _MOST_GROWTH = 6.0, 16.0
_POLE_MARGIN, _Q_STEP = 1.3, 1.15  # closer to a pole, surface waves need ever more nodes
_SHARPEST_WALL = 300.0  # a Q; a pole above it is as good as on the axis
_LONGEST_WAVE = 1e-2  # radians across the scene, where a search "from 0" starts
_SMALLEST_SCENE = 1e-3  # radians; below it rounding in k² hides a hard room from its matrix


def without_drives(problem: Problem) -> Problem:
    """With no source and no data. Refuses a scene that has no discrete resonances to list."""
    if problem.tables:
        raise CaseError(
            "a table of measured values says nothing about a field that decays, so it has no "
            "resonances to list; describe the material by a model, or by a table of 'absorption'"
        )
    ground = problem.ground
    if ground and ground.condition.admittance:
        raise CaseError(
            "an endless absorbing ground gives the response a branch cut, and resonances cannot be "
            "counted over it; make the ground hard, with an absorbing patch under the scene"
        )
    problem.scene.validate()
    quiet = problem.with_conditions(lambda condition: replace(condition, data=None))
    free = replace(quiet, sources=(), initial=None, in_turn=False)
    if not (free.scene.curves or any(needs_nodes(free, edge) for edge in free.network().edges)):
        raise CaseError("there is no curve, and so nothing to resonate; add one")
    return free


def keeps_its_energy(problem: Problem) -> bool:
    """Whether it is a lossless room of hard and soft walls, so that no mode decays."""
    absorbs = any(condition.admittance for condition in problem.conditions_in_force)
    return not (problem.scene.exterior or absorbs) and all(m.is_lossless for m in problem.media)


def _clear_of_poles(problem: Problem, sector: Sector) -> float:
    """The least Q, from the sector's own, that keeps well away from the poles of every material."""
    min_q = sector.min_q
    if not any(callable(each.admittance) for each in problem.conditions_in_force):
        return min_q
    while min_q < _SHARPEST_WALL and not _is_clear(
        problem, replace(sector, min_q=min_q / _POLE_MARGIN)
    ):
        min_q = math.ceil(min_q * _Q_STEP)
    return min_q


def _is_clear(problem: Problem, sector: Sector) -> bool:
    try:
        list(cover(problem, sector))
    except SingularMaterial:
        return False
    return True


def check_request(low: float, high: float, min_q: float | None, time_limit: float | None) -> None:
    check_time_limit(time_limit)
    if not (isinstance(low, Real) and isinstance(high, Real) and 0 <= low < high < math.inf):
        raise InputError(
            f"the frequencies from {low!r} to {high!r} are no range; give two finite numbers that "
            "rise, from 0 or more"
        )
    if min_q is not None and not (isinstance(min_q, Real) and LOWEST_Q <= min_q < math.inf):
        raise InputError(f"the least Q must be a finite number from {LOWEST_Q}, not {min_q!r}")


def choose_sector(
    problem: Problem, low: float, high: float, min_q: float | None
) -> tuple[Sector, list[str]]:
    """What to search for a range of frequencies, and notes on how that differs from it."""
    crossing, notes = crossing_time(problem), []
    start, stop = 2 * math.pi * low, 2 * math.pi * high
    if stop * crossing <= _SMALLEST_SCENE:
        raise InputError(
            f"at the frequency {high:g} the scene is {high * crossing:.1g} wavelengths across; "
            "check that the range is in the units of c and the curves"
        )
    if start * crossing < _SMALLEST_SCENE:
        radians = 0.0 if low else _LONGEST_WAVE * min(1, stop * crossing)
        start = max(radians, _SMALLEST_SCENE) / crossing
        notes += [f"the search starts at the frequency {start / (2 * math.pi):.3g}"] * bool(low)
    if keeps_its_energy(problem):
        return Sector(start, stop, math.inf), notes
    if min_q is None:
        sector = Sector(start, stop, DEFAULT_Q, _USUAL_GROWTH / crossing)
    elif (growth := stop * crossing / 2) / min_q > _MOST_GROWTH:
        raise InputError(
            f"a resonance with Q = {min_q:g} at the frequency {high:g} dies away long before it "
            "crosses the scene, and is lost in rounding; raise the least Q to "
            f"{math.ceil(growth / _MOST_GROWTH)}, or lower the top of the range"
        )
    else:
        sector = Sector(start, stop, float(min_q))
        if _is_clear(problem, sector):
            return sector, notes
    clear_q = _clear_of_poles(problem, sector)
    return replace(sector, clear_q=clear_q if clear_q > sector.min_q else 0.0), notes


def whole_from(sector: Sector) -> tuple[float, list[str]]:
    """The Q from which the search reaches every resonance, and a note if that is not the least."""
    if (first := 2 * sector.min_q * sector.max_decay) >= sector.high:
        return sector.min_q, []
    sure_q = math.ceil(sector.high / (2 * sector.max_decay))
    return sure_q, [
        f"the scene is large, so the search ends at a decay of {sector.max_decay:.4g}: above the "
        f"frequency {first / (2 * math.pi):.4g} the list is whole only from Q = {sure_q:g}"
    ]


def blind_spots(sector: Sector, tiles: list[Tile]) -> list[str]:
    """A warning of where a resonance may have been missed though the search reached it."""
    if not (singular := [each for each in tiles if each.singular]):
        return []
    low = max(min(each.low for each in singular), sector.low)
    high = min(max(each.high for each in singular), sector.high)
    return [
        f"resonances may be missing at frequencies from {low / (2 * math.pi):.4g} to "
        f"{high / (2 * math.pi):.4g}, where a wall's own resonances keep them from being counted; "
        f"the list is whole from Q = {max(whole_from(sector)[0], sector.clear_q):g}, and a least "
        "Q of that accepts it"
    ]
