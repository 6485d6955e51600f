"""From searches on rising numbers of nodes to resonances with multiplicities and errors."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from wavebie.analysis.modes.search import Search, groups
from wavebie.analysis.modes.sector import Sector
from wavebie.arrays import Complex, Index, Real

# An error with two powers of the nodes has a turning point, where two searches agree by chance.
# The change one step earlier is then several times the error. The limit spares fast convergence.
_EARLIER_STEP, _MOST_LUCK = 1 / 6, 1000.0
_ROUNDING = 2e-13  # of the kernels, which all searches share
_SAME = 1e-3  # of |s|; eigenvalues of two searches that are further apart do not confirm each other
_FAINT, _STEADY = 0.1, 0.6  # a faint field that falls by more than this with the nodes is an error


@dataclass(frozen=True, eq=False)
class Comparison:
    """The finer search's resonances, as groups of its pairs that cannot be told apart."""

    groups: list[Index]
    values: Complex
    errors: Real
    doubtful: Complex
    """Where the two searches disagree on whether there is one, or one could not count."""

    @property
    def error(self) -> float:
        return math.inf if len(self.doubtful) else float(self.errors.max(initial=0.0))


def compare(searches: list[Search], sector: Sector, safety: float) -> Comparison:
    """Of three searches. The error is `safety` times the last change in each eigenvalue."""
    coarsest, coarse, fine = searches
    s, before = fine.pairs.values, coarse.pairs.values
    near = np.flatnonzero(sector.holds(s, _SAME / 2))
    partner, change = _partners(s[near], before)
    earlier = np.append(coarse.strength, math.inf)[partner]
    unsteady = fine.strength[near] < np.minimum(_FAINT, _STEADY * earlier)
    wanted = before[sector.holds(before)]
    doubtful = [
        s[near][(change > _SAME) | unsteady],
        wanted[_partners(wanted, s)[1] > _SAME],
        np.array([tile.centre for tile in coarse.uncounted + fine.uncounted], complex),
    ]
    earlier_change = _EARLIER_STEP * _partners(s[near], coarsest.pairs.values)[1]
    change = np.clip(earlier_change, change, _MOST_LUCK * change)
    error = np.minimum(safety * change + _ROUNDING, 1.0)
    reach = np.minimum(error, _SAME) * abs(s[near])
    sets = groups(abs(s[near, None] - s[near]) <= reach[:, None] + reach)
    means = np.array([s[near[each]].mean() for each in sets], complex)
    errors = np.array(
        [(error[i] + abs(s[near[i]] / mean - 1)).max() for i, mean in zip(sets, means, strict=True)]
    )
    kept = np.flatnonzero(sector.holds(means, np.minimum(errors, _SAME)))
    kept = kept[np.argsort(means[kept].imag)]
    return Comparison(
        [near[sets[i]] for i in kept], means[kept], errors[kept], np.concatenate(doubtful)
    )


def _partners(values: Complex, others: Complex) -> tuple[Index, Real]:
    """One to one, the nearest of the others and its relative distance; else -1 and infinity."""
    distances = abs(others / values[:, None] - 1)
    # Capped, so that one with no partner does not shift all the other pairs.
    rows, columns = linear_sum_assignment(np.minimum(distances, 2 * _SAME))
    partner, change = np.full(len(values), -1), np.full(len(values), math.inf)
    partner[rows], change[rows] = columns, distances[rows, columns]
    return partner, change
