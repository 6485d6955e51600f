"""The values that double layers take at the vertices.

At each vertex, in each region, the `μ` that arrives equals the `μ` that leaves; otherwise the
field would have infinite energy. That one rule covers corners, free tips, junctions of screens, a
hard edge that meets a soft one, and three media at a point.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Real
from wavebie.operators.densities import Coupling, Density
from wavebie.physics.media import Medium


@dataclass(frozen=True, eq=False)
class EndValues:
    """`count` unknowns, and for each double layer `μ` at its ends as `(end, unknown, factor)`."""

    count: int
    terms: dict[Coupling, list[tuple[int, int, float]]]


def end_values(
    densities: Sequence[Density], media: Sequence[Medium], free: Collection[int]
) -> EndValues:
    """A basis of the end values that obey the rule. At `free` vertices a mirror image obeys it."""
    meeting: dict[int, list[tuple[Density, int]]] = defaultdict(list)
    for density in densities:
        for end, vertex in enumerate(density.on.edge.ends or () if density.is_dipole else ()):
            meeting[vertex].append((density, end))
    count, terms = 0, defaultdict(list)
    for vertex, ends in meeting.items():
        layers = [
            (column, end, coupling, float(np.sign(coupling.trial)))
            for column, (density, end) in enumerate(ends)
            for coupling in density.couplings
            if coupling.trial is not None
        ]
        regions = sorted({coupling.region for _, _, coupling, _ in layers})
        balance = np.zeros((len(regions), len(ends)))
        for column, end, coupling, sign in layers if vertex not in free else ():
            balance[regions.index(coupling.region), column] += sign if end else -sign
        for values in _null_space(balance):
            energy = sum(values[i] ** 2 / media[c.region].nominal_density for i, _, c, _ in layers)
            for column, end, coupling, sign in layers:
                if values[column]:
                    terms[coupling].append((end, count, sign * values[column] / math.sqrt(energy)))
            count += 1
    return EndValues(count, dict(terms))


def _null_space(matrix: Real) -> list[Real]:
    """By Gauss-Jordan elimination, which is exact here: stored unknowns depend on this basis."""
    matrix = matrix.copy()
    pivots: list[int] = []
    for column in range(matrix.shape[1]):
        row = len(pivots)
        if len(candidates := row + np.flatnonzero(abs(matrix[row:, column]) > 1e-9)):
            matrix[[row, candidates[0]]] = matrix[[candidates[0], row]]
            lead = matrix[row] / matrix[row, column]
            matrix -= np.outer(matrix[:, column], lead)
            matrix[row] = lead
            pivots.append(column)
    basis: list[Real] = []
    for column in sorted(set(range(matrix.shape[1])) - set(pivots)):
        vector = np.zeros(matrix.shape[1])
        vector[column], vector[pivots] = 1, -matrix[: len(pivots), column]
        basis.append(vector)
    return basis
