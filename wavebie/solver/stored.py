"""The series on which a result holds its densities.

If the walls fall silent long before the run ends, a shorter period holds the same densities with no
wrap-around. It is an ordinary series up to its end, after which its sum repeats and grows.
"""

from __future__ import annotations

import math
from dataclasses import replace

from wavebie.methods.continuation import Continuation, Part
from wavebie.methods.expansion import Expansion
from wavebie.methods.frequency import Frequencies
from wavebie.methods.ringing import FILLED, MARGIN, ROUND_FILLED
from wavebie.solver.solution import Solution

_LARGE = 1 << 20  # values, below which the run's own series is stored however long it is
_SHORTER = 0.5  # of the run's frequencies
_DIGITS = 30.0  # e-folds down to rounding
_MARGINS = 10  # in the band at least, so that adding one hardly moves a filter


def as_stored(solution: Solution) -> Solution:
    """With unknowns at the modes of its transforms, which may be shorter ones."""
    series = _shorter(solution.primary) if solution.check.continuation else None
    other = _shorter(solution.check) if series else None
    primary, check = _on(solution.primary, series if other else None), _on(solution.check, other)
    return replace(solution, primary=primary, check=check)


def from_stored(expansion: Expansion, plan: Frequencies) -> Expansion:
    """An expansion on a shorter series, as one for the whole run."""
    series = expansion.transform
    if not isinstance(series, Frequencies):
        raise TypeError(series)
    continuation = Continuation((Part(series, ROUND_FILLED),), None)
    return replace(expansion, transform=plan, continuation=continuation)


def _shorter(expansion: Expansion) -> Frequencies | None:
    plan, continuation = expansion.transform, expansion.continuation
    if not (continuation and continuation.is_brief and isinstance(plan, Frequencies)):
        return None
    if not continuation.signal:  # it was stored before
        return continuation.parts[0].series
    origin, end = continuation.support(_DIGITS)
    # A signal that outlasts the run has been faded out, and a shorter series would not do the same.
    if end >= plan.end or plan.count * expansion.discretisation.size < _LARGE:
        return None
    period = max((end - origin) / FILLED, 2 * math.pi * _MARGINS * MARGIN / plan.top)
    count = math.ceil(plan.count * period / plan.period) + MARGIN
    shorter = replace(plan, origin=origin, end=end, period=period, count=count)
    return shorter if count < _SHORTER * plan.count else None


def _on(expansion: Expansion, series: Frequencies | None) -> Expansion:
    if not (continuation := expansion.continuation):
        return expansion
    moved = replace(expansion, transform=series or expansion.transform)
    unknowns = moved.by_mode if continuation.signal or not series else expansion.unknowns
    return replace(moved, unknowns=unknowns, continuation=None)
