"""The unknowns of whole curves, which results hold in another layout than the solver's.

There the curves follow one another, each with its `μ` along `ν` or its charges. A result of a pulse
holds only the densities. Those of all other problems hold the solver's unknowns as they are.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from wavebie.arrays import Index, Real, Values
from wavebie.fields.discretisation import Discretisation


def to_stored(discretisation: Discretisation, unknowns: Values) -> Values:
    """`(modes, size[, shots])` as a result of tones holds them."""
    order, scale = _layout(discretisation)
    return (unknowns[:, order].swapaxes(1, -1) * scale).swapaxes(1, -1)


def from_stored(discretisation: Discretisation, stored: Values) -> Values:
    """The inverse of `to_stored`."""
    order, scale = _layout(discretisation)
    return (stored.swapaxes(1, -1) / scale).swapaxes(1, -1)[:, np.argsort(order)]


def from_densities(discretisation: Discretisation, densities: Sequence[Values]) -> Values:
    """The unknowns `(..., size)` of whole curves, from the density that each shows."""
    parts = [
        densities[each.on.edge.spans[0].curve] / discretisation.shown(each)
        for each in discretisation.equations.densities
    ]
    return np.concatenate(parts, axis=-1)


def _layout(discretisation: Discretisation) -> tuple[Index, Real]:
    """Which unknown each stored one is, and by what that is multiplied."""
    problem, runs = discretisation.problem, discretisation.equations.densities
    if not problem.has_whole_curves:
        return np.arange(discretisation.size), np.ones(discretisation.size)
    by_curve = sorted(runs, key=lambda each: each.on.edge.spans[0].curve)
    signs = [np.full(each.on.grid.count, -1 if each.is_dipole else 1) for each in by_curve]
    order = np.concatenate([np.r_[runs[each]] for each in by_curve])
    return order, math.sqrt(problem.density) * np.concatenate(signs)
